// Showing a run, beside a pinned one, and with its cross-check and its exposure. answers.py has their data.

import { chart, formulaStyle, STYLES, swatch } from "./charts.js";
import { differences } from "./drafts.js";
import { fill, make, part, table } from "./elements.js";
import { isOptional } from "./inputs.js";

const ENGINES = { fast: "Fast engine", fipy: "FiPy model" };
const ERROR = 3; // the column of a formula's error
const MOST_CHANGES = 6;
const hiddenFormulas = new Set();
const chartHeight = () => Math.round(Math.min(Math.max(0.4 * innerHeight, 240), 440));
const muted = (text) => make("p", { class: "muted" }, text);
const warnings = (notices) => notices.map(({ text }) => make("p", { class: "warning" }, text));

// `shown` has the `run` and its `draft`, and may have a `crossCheck` and an `exposure`. `pinned` is another such.
export function showAnswer(shown, pinned) {
  const { run, crossCheck, exposure } = shown;
  part("answer").hidden = false;
  part("headlines").replaceChildren(...tiles(run.headlines, pinned?.run.headlines));
  part("pinned").hidden = !pinned;
  if (pinned) part("changes").textContent = changes(pinned.draft, shown.draft);
  showFormulas(shown, pinned);
  const loads = table(run.barricade, [1, 2]);
  fill("barricade-table", loads, loads && muted("A negative figure is too low, and so unsafe."));
  fill("gaps", ...(crossCheck ? [make("h2", {}, "Cross-check"), table(crossCheck.gaps, [1, 2, 3]), muted(crossCheck.note)] : []));
  fill("exposure", ...(exposure ? exposed(exposure) : []));
  fill("warnings", run.warnings.length && make("h2", {}, "Warnings"), ...warnings(run.warnings));
  fill("about", make("h2", {}, "This run"), shown.draft.title && make("p", {}, shown.draft.title), muted(run.description));
  showCharts(shown, pinned);
}

export function showStope({ run }) {
  showFields(run.fields, { tallest: () => chartHeight() - 10, slenderest: 12 });
}

// A headline is known by its words up to the first comma. What follows may hold numbers.
function tiles(headlines, earlier = []) {
  const kind = (label) => label.split(",")[0];
  return headlines.map(([label, value]) => {
    const was = earlier.find(([other]) => kind(other) === kind(label));
    return make("div", { class: "tile" }, make("b", {}, value), label, was && make("span", { class: "was" }, `pinned: ${was[1]}`));
  });
}

function changes(before, after) {
  const short = (text = "left out") => (text.length > 24 ? `${text.slice(0, 23)}…` : text);
  const all = differences(before, after, isOptional).map(([key, first, second]) => `${key} ${short(first)} → ${short(second)}`);
  const more = all.length > MOST_CHANGES ? `; and ${all.length - MOST_CHANGES} more` : "";
  return all.length ? `Since the pinned run: ${all.slice(0, MOST_CHANGES).join("; ")}${more}.` : "Pinned. Change an input to compare.";
}

function showFormulas(shown, pinned) {
  const [header, rows] = shown.run.formulas, nameOf = ([label]) => label.split(" ")[0];
  const named = rows.map((row) => {
    const name = nameOf(row);
    const onchange = () => {
      hiddenFormulas[box.checked ? "delete" : "add"](name);
      showCharts(shown, pinned);
    };
    const box = make("input", { type: "checkbox", checked: !hiddenFormulas.has(name), onchange });
    const was = pinned?.run.formulas[1].find((other) => nameOf(other) === name)?.[ERROR] ?? "-";
    return [make("label", {}, box, swatch(formulaStyle(shown.run.numbers[name])), row[0]), row[1].replace("vertical stress", "σᵥ"), ...row.slice(2), ...(pinned ? [was] : [])];
  });
  const { left_out: leftOut, notes } = shown.run;
  const meaning = "The error is the RMS of formula minus simulation, over that of the simulation. A negative bias means that the formula is too low.";
  fill(
    "formulas",
    table([[...header, ...(pinned ? ["error, pinned"] : [])], named], [2, 3, 4, 5, 6]),
    ...[...notes, ...(rows.length ? [meaning] : [])].map(muted),
    leftOut[1].length && make("details", {}, make("summary", {}, `Formulas that do not apply (${leftOut[1].length})`), table(leftOut)),
  );
}

export function showCharts({ run, crossCheck }, pinned) {
  const profiles = run.charts.filter(({ name }) => name !== "barricade");
  const places = { profiles: profiles.slice(0, 3), "water-charts": profiles.slice(3), "barricade-chart": run.charts.slice(profiles.length) };
  part("water").hidden = !places["water-charts"].length;
  const simulated = (answer, name) => answer?.charts.find((each) => each.name === name);
  for (const [id, charts] of Object.entries(places)) {
    const abreast = getComputedStyle(part(id)).gridAutoFlow === "column" ? charts.length : 1;
    const width = Math.floor(part(id).clientWidth / abreast) - 5;
    const drawn = charts.map((each) => {
      const [before, other] = [pinned?.run, crossCheck].map((answer) => simulated(answer, each.name));
      const all = { pinned: before?.x.label === each.x.label && before.lines.simulation, ...each.lines, other: other?.lines.simulation };
      const lines = Object.entries(all).filter(([name, points]) => points && !hiddenFormulas.has(name));
      const styled = lines.map(([name, points]) => ({ name, points, style: STYLES[name] ?? formulaStyle(run.numbers[name]), loose: name === "overburden" }));
      return chart(each, styled, width, id === "barricade-chart" ? 220 : chartHeight());
    });
    part(id).replaceChildren(...drawn);
  }
  const key = (labels) => Object.entries(labels).filter(([, label]) => label).map(([name, label]) => make("span", {}, swatch(STYLES[name]), label));
  const runs = { simulation: "Simulation", pinned: pinned && "Pinned run", other: crossCheck && ENGINES[crossCheck.engine] };
  fill("legend", ...key({ ...runs, overburden: "Overburden" }), make("span", { class: "muted" }, "at the end of filling"));
  const water = places["barricade-chart"][0]?.lines.water && "Water alone";
  part("barricade-chart").firstChild?.append(make("p", { class: "legend" }, ...key({ ...runs, water })));
}

function exposed({ description, headlines, tables, note, choices, figures, warnings: notices }) {
  return [
    make("h2", {}, "The exposed face"),
    muted(description),
    make("div", { class: "tiles" }, ...tiles(headlines)),
    ...warnings(notices),
    make("p", {}, note),
    ...tables.map((each) => table(each, each[0].length > 3 ? [1] : [1, 2])),
    ...figures.map(([src, alt]) => make("figure", {}, make("img", { src, alt }), make("figcaption", { class: "muted" }, alt))),
    make("details", {}, make("summary", {}, "What the model assumes"), make("ul", {}, ...choices.map((line) => make("li", {}, line)))),
  ];
}
