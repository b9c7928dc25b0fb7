// Charts as inline SVG, drawn with Observable Plot.
import * as Plot from "@observablehq/plot";
import { parseHTML } from "linkedom";
import type { BootstrapDistribution } from "../../../shared/result.js";
import { distinct } from "../tables/dimensions.js";
import { largest } from "../tables/document.js";
import { plainNumber } from "../tables/numbers.js";
import { visible } from "../plain-text.js";
import type { Panel, Point, Section } from "./chart-data.js";

/** Okabe and Ito's colours, which colour-blind readers can tell apart, and three more. */
const COLOURS = "#0072b2 #d55e00 #009e73 #cc79a7 #e69f00 #56b4e9 #000000 #7b3294 #8c6d31 #999999".split(" ");
const MAX_TICKS = 9;
const MAX_LABEL_CHARACTERS = 28;
const REFERENCE_LINE = { stroke: "#444", strokeDasharray: "4 3" };

const { document } = parseHTML("<!doctype html><html><body></body></html>");

/** Each method keeps its colour from chart to chart, as far as the colours go round. */
export function coloursOf(methods: readonly string[], everywhere: readonly string[]): string[] {
  const own = methods.map((method) => COLOURS.at(everywhere.indexOf(method)));
  const spare = COLOURS.filter((colour) => !own.includes(colour));
  return own.map((colour) => colour ?? spare.pop() ?? COLOURS[0]);
}

function svg(options: Plot.PlotOptions): string {
  return String(Plot.plot({ document, width: 380, height: 260, style: { fontSize: "11px" }, ...options }));
}

function shortened(name: unknown): string {
  const text = visible(String(name));
  return text.length > MAX_LABEL_CHARACTERS ? `${text.slice(0, MAX_LABEL_CHARACTERS - 1)}…` : text;
}

function tooltip({ method, value, lower, upper }: Point): string {
  return `${visible(method)}: ${plainNumber(value)}, from ${plainNumber(lower)} to ${plainNumber(upper)}`;
}

/** Sample sizes such as 60, 120, 240, 960 are evenly spread only on a logarithmic axis. */
function numericScale(values: number[]): Plot.ScaleOptions {
  const domain = [Math.min(...values), Math.max(...values)];
  return { type: domain[0] > 0 && domain[1] >= 10 * domain[0] ? "log" : "linear", domain, inset: 10 };
}

export function drawPanel(
  { measure, along, methods }: Section,
  { points, references }: Panel,
  colours: string[],
): string {
  const color = { type: "categorical", domain: methods, range: colours } as const;
  const figures = { label: shortened(measure), grid: true, nice: true };
  if (along === undefined) {
    const names = distinct(points, ({ method }) => method);
    return svg({
      height: 50 + 22 * names.length,
      marginLeft: 20 + 6.5 * largest(names, (name) => shortened(name).length),
      x: { ...figures, ticks: 5 },
      y: { type: "point", domain: names, label: null, tickFormat: shortened },
      color,
      marks: [
        Plot.ruleX(references, REFERENCE_LINE),
        Plot.ruleY(points, { y: "method", x1: "lower", x2: "upper", stroke: "method", strokeWidth: 2 }),
        Plot.dot(points, { y: "method", x: "value", fill: "method", title: tooltip }),
      ],
    });
  }
  const places = [...along.levels];
  const numeric = places.every((x) => typeof x === "number");
  const data = numeric ? points.sort((a, b) => Number(a.x) - Number(b.x)) : points;
  const band = { x: "x", y1: "lower", y2: "upper" };
  return svg({
    marginLeft: 52,
    marginTop: 26,
    marginBottom: 38,
    x: {
      label: shortened(along.name),
      ...(numeric ? numericScale(places) : { type: "point", domain: places, tickFormat: shortened }),
    },
    y: figures,
    color,
    marks: [
      numeric && places.length <= MAX_TICKS ? Plot.axisX(places, { text: String }) : undefined,
      Plot.ruleY(references, REFERENCE_LINE),
      numeric ? Plot.areaY(data, { ...band, z: "method", fill: "method", fillOpacity: 0.16 }) : undefined,
      Plot.ruleX(data, { ...band, stroke: "method", strokeOpacity: 0.5 }),
      numeric ? Plot.line(data, { x: "x", y: "value", stroke: "method" }) : undefined,
      Plot.dot(data, { x: "x", y: "value", fill: "method", r: 2.5, title: tooltip }),
    ],
  });
}

export function drawDistribution(
  { observed, lower, upper, counts }: BootstrapDistribution,
  criticalValues: { name: string; value: number }[],
): string {
  const width = (upper - lower) / counts.length;
  const bins = counts.map((count, bin) => ({ count, from: lower + bin * width, to: lower + (bin + 1) * width }));
  // A statistic far beyond the draws would squeeze them into a line, so that it is marked at the edge.
  const reach = upper - lower || Infinity;
  const at = Math.min(upper + reach, Math.max(lower - reach, observed));
  const label = `${at > observed ? "← " : ""}observed ${plainNumber(observed)}${at < observed ? " →" : ""}`;
  const top = { frameAnchor: "top", dy: -14 } as const;
  return svg({
    marginLeft: 52,
    marginTop: 40,
    marginBottom: 38,
    x: { label: "bootstrap statistic", inset: 6 },
    y: { label: "draws", grid: true },
    marks: [
      Plot.rectY(bins, { x1: "from", x2: "to", y: "count", fill: "#9dbfdc" }),
      Plot.ruleY([0]),
      Plot.ruleX(criticalValues, { x: "value", ...REFERENCE_LINE }),
      criticalValues.map(({ name, value }, i) =>
        Plot.text([name], { x: () => value, frameAnchor: "top", textAnchor: "start", dx: 3, dy: 14 * i }),
      ),
      at === observed ? Plot.ruleX([at], { stroke: COLOURS[1], strokeWidth: 2 }) : undefined,
      Plot.text([label], {
        x: () => at,
        ...top,
        fill: COLOURS[1],
        textAnchor: 2 * at > lower + upper ? "end" : "start",
      }),
    ],
  });
}
