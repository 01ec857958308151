// Line charts, in SVG.

import { make } from "./elements.js";

// Okabe and Ito's colours, as in the report. Formulas often coincide, so no two share both colour and dashes.
const COLOURS = ["#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9"];
const DASHES = ["8 3", "2 2.5", "9 2.5 2 2.5", "4 4", "14 4"];
export const STYLES = {
  pinned: { stroke: "#b79ad6", "stroke-width": 5 },
  overburden: { stroke: "#8a8a8a", "stroke-width": 1 },
  water: { stroke: COLOURS[0], "stroke-width": 1.6 },
  simulation: { stroke: "#1a1a1a", "stroke-width": 2.6 },
  other: { stroke: "#e6007e", "stroke-width": 1.4 },
};
export const formulaStyle = (number) => ({ stroke: COLOURS[number % 6], "stroke-dasharray": DASHES[number % 5], "stroke-width": 1.6 });
export const swatch = (style) => make("svg", { class: "swatch", "aria-hidden": "true" }, make("path", { d: "M0 5H28", ...style }));

const MARGIN = { left: 44, right: 12, top: 8, bottom: 36 };

function roundSteps(low, high, most) {
  const power = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = power * [1, 2, 5, 10].find((size) => size * power * most >= high - low);
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, i) => Number(((first + i) * step).toPrecision(10)));
}

// An axis from zero, unless the values go clearly below it. Past `log_beyond`, its second half is logarithmic.
function scale({ label, end, log_beyond: bend }, values, most) {
  const [least, greatest] = values.reduce(([a, b], value) => [Math.min(a, value), Math.max(b, value)], [0, 0]);
  const high = end ? Math.max(end, greatest) : 1.05 * Math.max(greatest, -0.05 * least) || 1;
  const low = least < -0.01 * high ? 1.05 * least : 0;
  if (!bend) return { label, ticks: roundSteps(low, high, most), share: (value) => (value - low) / (high - low) };
  const decades = Math.log10(high / bend), later = [0.45, 0.85].map((share) => Number((bend * 10 ** (share * decades)).toPrecision(1)));
  return {
    label: `${label}, log beyond ${bend}`,
    ticks: [0, bend / 2, bend, ...later.filter((tick) => tick > bend && tick <= high)],
    share: (value) => (value <= bend ? value / bend : 1 + Math.log10(value / bend) / decades) / 2,
  };
}

// Each line has its `name`, `points` and `style`. One that is `loose` runs off the chart, and does not set its scale.
export function chart({ name, title, x, y }, lines, width, height) {
  const [wide, tall] = [Math.max(width - MARGIN.left - MARGIN.right, 40), height - MARGIN.top - MARGIN.bottom];
  const points = lines.filter(({ loose }) => !loose).flatMap((line) => line.points);
  const across = scale(x, points.map((point) => point[0]), Math.max(3, Math.floor(wide / 32)));
  const upward = scale(y, points.map((point) => point[1]), 7);
  const right = (value) => across.share(value) * wide;
  const down = (value) => (y.downward ? upward.share(value) : 1 - upward.share(value)) * tall;
  const text = (words, left, top, anchor, more) =>
    make("text", { x: MARGIN.left + left, y: MARGIN.top + top, "text-anchor": anchor, "dominant-baseline": "middle", ...more }, String(words));
  const grid = [...across.ticks.map((tick) => `M${right(tick)} 0V${tall}`), ...upward.ticks.map((tick) => `M0 ${down(tick)}H${wide}`)];
  const plot = make(
    "svg",
    { x: MARGIN.left, y: MARGIN.top, width: wide, height: tall, fill: "none", "stroke-linejoin": "round" },
    make("path", { d: grid.join(""), stroke: "#e6e6e6" }),
    make("path", { d: `M0 0V${tall}H${wide}`, stroke: "#1a1a1a" }),
    ...lines.map((line) => {
      const path = line.points.map(([a, b]) => `${right(a).toFixed(1)} ${down(b).toFixed(1)}`).join("L");
      const dot = line.points.length === 1 ? "m-2 0h4" : "";
      return make("path", { d: path && `M${path}${dot}`, "data-line": line.name, ...line.style });
    }),
  );
  const picture = make(
    "svg",
    { width, height, role: "img", "aria-label": `${title}: ${upward.label} and ${across.label}` },
    plot,
    ...across.ticks.map((tick) => text(tick, right(tick), tall + 11, "middle")),
    ...upward.ticks.map((tick) => text(tick, -5, down(tick), "end")),
    text(across.label, wide / 2, tall + 27, "middle"),
    text(upward.label, 8 - MARGIN.left, tall / 2, "middle", { transform: `rotate(-90 8 ${MARGIN.top + tall / 2})` }),
  );
  return make("figure", { "data-chart": name }, make("figcaption", {}, title), picture);
}
