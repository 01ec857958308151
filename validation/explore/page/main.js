// The page's state: the draft, the one job in hand, and the answer on show.
//
// Every edit raises `edits`. An answer is current only if it came of the draft at the present count, and any
// other is dimmed and said to be of earlier inputs.

import { showAnswer, showCharts, showStope } from "./answers.js";
import { download, make, part } from "./elements.js";
import { Inputs } from "./inputs.js";
import { ask, errorsOf, job } from "./server.js";

// Milliseconds for which a run may go on under a newer input, so that a quick one ends and a drag is seen to move.
// Any job that takes longer shows its progress.
const PATIENCE = 500;
const DOING = { run: "Running", "cross-check": "Running the other engine", expose: "Bounding the strength" };

const { form, starts } = await (await fetch("setup")).json();
const inputs = new Inputs(form, edited);
let edits = 0, inHand = null, shown = null, pinned = null, start = null, waiting = null;
let errors = [], warnings = [], outcome = "";

const isCurrent = () => shown?.edits === edits;
const fileName = () => start.name.replace(/\.\w+$/, "");

function showState() {
  const earlier = shown && !isCurrent() ? " The figures are of earlier inputs." : "";
  const said = inHand ? `${DOING[inHand.name] ?? "Making the report"}…` : outcome;
  if (part("status").textContent !== said + earlier) part("status").textContent = said + earlier;
  part("answer").classList.toggle("stale", !isCurrent());
  part("results").dataset.state = inHand ? "busy" : isCurrent() ? "current" : "stale";
  const focused = document.activeElement;
  part("work").hidden = !inHand?.slow;
  part("again").hidden = !!inHand || isCurrent() || errors.some(({ keys }) => keys.length);
  if (focused.closest("#state [hidden]")) part(part("again").hidden ? "results" : "again").focus({ preventScroll: true });
  const count = isCurrent() ? shown.run.warnings.length : 0;
  Object.assign(part("to-warnings"), { hidden: !count, textContent: `${count} warning${count > 1 ? "s" : ""}` });
  for (const id of ["pin", "cross-check", "expose", "save-report"]) part(id).setAttribute("aria-disabled", !isCurrent());
}

function showNotices() {
  inputs.showNotices(errors, warnings);
  const link = (key) => make("button", { type: "button", onclick: () => inputs.goTo(key) }, "Go to it");
  part("errors").replaceChildren(...errors.map(({ text, keys }) => make("p", { class: "error" }, text, " ", keys.length > 0 && link(keys[0]))));
}

function refused(fault, words) {
  [errors, outcome] = [errorsOf(fault), words];
  showNotices();
  showState();
}

// Does a job on the present draft, in place of any other, and gives its answer to `use`, which says the outcome.
async function work(name, use) {
  clearTimeout(waiting);
  inHand?.stop.abort();
  const own = (inHand = { name, edits, draft: structuredClone(inputs.draft), stop: new AbortController(), began: performance.now() });
  const { signal } = own.stop, bar = part("work").querySelector("progress");
  bar.removeAttribute("value");
  part("stage").textContent = "";
  setTimeout(() => ((own.slow = true), showState()), PATIENCE);
  showState();

  function hear({ checked, progress }) {
    if (checked && own.edits === edits) {
      errors = [];
      if (name === "run") (warnings = checked.warnings), inputs.showSliders(checked.sliders);
      showNotices();
    } else if (progress) {
      progress.share === null ? bar.removeAttribute("value") : (bar.value = progress.share);
      part("stage").textContent = progress.label;
    }
  }

  try {
    const answer = await job(name, own.draft, signal, hear);
    if (answer.fields) await unpackFields(answer.fields);
    signal.throwIfAborted();
    outcome = use(answer, own);
  } catch (fault) {
    if (signal.aborted) return;
    if (own.edits === edits) refused(fault, name === "run" ? "No answer." : "That could not be done.");
  }
  inHand = null;
  own.edits === edits ? showState() : run();
}

function run() {
  work("run", (answer, own) => {
    shown = { run: answer, draft: own.draft, edits: own.edits };
    if (isCurrent()) (warnings = answer.warnings), showNotices();
    showAnswer(shown, pinned);
    showStope(shown);
    return `In equilibrium after ${answer.seconds.toFixed(2)} s.`;
  });
}

function edited() {
  edits++;
  const left = inHand?.name === "run" ? inHand.began + PATIENCE - performance.now() : 0;
  if (left <= 0) return run();
  clearTimeout(waiting);
  waiting = setTimeout(run, left);
  showState();
}

// A case keeps its edits while another is on show.
function begin(chosen) {
  [start, shown, errors, warnings] = [chosen, null, [], []];
  document.title = `${start.name} · stopesim`;
  part("start").selectedIndex = starts.indexOf(start);
  part("answer").hidden = true;
  part("notes").replaceChildren(...start.notes.map((note) => make("p", { class: "warning" }, note)));
  inputs.start((start.edited ??= structuredClone(start.draft)));
  showNotices();
  edits++;
  run();
}

function cancel() {
  if (!inHand) return;
  clearTimeout(waiting);
  inHand.stop.abort();
  [inHand, outcome] = [null, "Cancelled."];
  showState();
}

// A job that adds to the run on show, in the section `id`.
function addition(name, property, id) {
  work(name, (answer) => {
    shown[property] = answer;
    showAnswer(shown, pinned);
    part(id).scrollIntoView({ block: "nearest" });
    return "Done.";
  });
}

function pin(what) {
  pinned = what;
  showAnswer(shown, pinned);
  part("pin").focus();
}

const whenCurrent = (act) => () => isCurrent() && act();
part("pin").onclick = whenCurrent(() => pin({ ...shown }));
part("unpin").onclick = () => pin(null);
part("cross-check").onclick = whenCurrent(() => addition("cross-check", "crossCheck", "gaps"));
part("expose").onclick = whenCurrent(() => addition("expose", "exposure", "exposure"));
part("save-report").onclick = whenCurrent(() =>
  work(shown.crossCheck ? "checked-report" : "report", ({ page }) => {
    download(`${fileName()}-report.html`, page, "text/html");
    return "The report is in your downloads.";
  }),
);
part("save-case").onclick = () =>
  ask("case", inputs.draft).then(
    ({ text }) => download(`${fileName()}.toml`, text, "application/toml"),
    (fault) => refused(fault, "The case is not saved."),
  );
part("cancel").onclick = cancel;
part("again").onclick = run;
part("reset").onclick = () => begin(Object.assign(start, { edited: null }));
part("open").onclick = () => part("file").click();
part("file").onchange = async () => {
  const [file] = part("file").files;
  if (!file) return;
  try {
    starts.push({ name: file.name, ...(await ask("open", file)) });
    part("start").append(new Option(file.name));
    begin(starts.at(-1));
  } catch (fault) {
    // Its faults are not those of the draft on show, so they stand beside no field.
    errors = errorsOf(fault).map(({ text }) => ({ text: `${file.name}: ${text.replace(/^the file: /, "")}`, keys: [] }));
    showNotices();
  }
  part("file").value = "";
};
part("start").append(...starts.map(({ name }) => new Option(name)));
part("start").onchange = () => begin(starts[part("start").selectedIndex]);
addEventListener("pointerup", () => inHand && inHand.edits !== edits && run()); // the drag is over
addEventListener("keydown", ({ key }) => key === "Escape" && cancel());
new ResizeObserver(() => shown && showCharts(shown, pinned)).observe(part("results")); // a scroll bar counts too
begin(starts[0]);
