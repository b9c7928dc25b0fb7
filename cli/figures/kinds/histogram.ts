// A bootstrap's draws as its result holds them, with the critical values and the observed statistic.
import * as Plot from "@observablehq/plot";
import { InputError } from "../../../shared/errors.js";
import { groupBy } from "../../../shared/lists.js";
import type { BootstrapDistribution, Result, Row } from "../../../shared/result.js";
import { plainNumber } from "../../report/tables/numbers.js";
import { methodLabel } from "../../report/tables/pivot.js";
import { seriesOf } from "../../report/tables/select.js";
import { titleOf } from "../data/curves.js";
import { extentOf, within, withMinus } from "../drawing/axes.js";
import { type Pen, stroke } from "../drawing/pens.js";
import type { Figure, Panel, Request } from "../figure.js";

const BARS = "#a9c9e2";
const CRITICAL: Pen = { colour: "#444444", width: 0.8, dash: "4 3" };
const OBSERVED: Pen = { colour: "#8f2d00", width: 2 };

function panelOf(distribution: BootstrapDistribution, rows: Row[], name: string): Panel {
  const { quantity, observed, lower, upper, counts } = distribution;
  const width = (upper - lower) / counts.length;
  const bins = counts.map((count, bin) => ({ count, from: lower + bin * width, to: lower + (bin + 1) * width }));
  const critical = rows.filter(({ measure, value }) => /^q\d/.test(measure) && value !== null);
  const p = rows.find(({ measure }) => measure === "bootstrap-p-value")?.value;
  // A statistic far beyond the draws would squeeze them into a line, so it is marked at the edge.
  const reach = upper - lower || Infinity;
  const at = within([lower - reach, upper + reach], observed);
  const domain = extentOf([lower, upper, at, ...critical.map(({ value }) => value ?? NaN)]);
  const alongLine = {
    x: "value",
    text: "measure",
    frameAnchor: "top",
    rotate: -90,
    textAnchor: "end",
    dx: -12,
    dy: 4,
  } as const;
  const atEdge = { x: at, textAnchor: at < observed ? "end" : "start", fill: OBSERVED.colour } as const;
  return {
    title: `${[name, titleOf(quantity, [])].filter(Boolean).join(", ")}: observed ${withMinus(plainNumber(observed))}${p ? `, p = ${plainNumber(p)}` : ""}`,
    x: { label: "bootstrap statistic", domain },
    y: { label: "draws", domain: extentOf([0, ...counts]) },
    marks: [
      Plot.rectY(bins, { x1: "from", x2: "to", y: "count", fill: BARS }),
      Plot.ruleX(critical, { x: "value", ...stroke(CRITICAL) }),
      at === observed ? Plot.ruleX([at], stroke(OBSERVED)) : null,
      Plot.text(critical, alongLine),
      at === observed ? null : Plot.text([at < observed ? "observed →" : "← observed"], atEdge),
    ],
  };
}

export function histogram({ distributions, rows, ours, kind }: Result, { methods, quantities }: Request): Figure {
  if (kind !== "bootstrap") throw new InputError("Only a bootstrap keeps histograms. Try --kind density.");
  const bySeries = groupBy(rows, seriesOf);
  return {
    panels: distributions
      .filter(({ method, quantity }) => (methods?.includes(method) ?? true) && (quantities?.includes(quantity) ?? true))
      .map((it) => panelOf(it, bySeries.get(seriesOf(it)) ?? [], methodLabel(it.method, ours))),
    legend: [
      { ...OBSERVED, label: "observed" },
      { ...CRITICAL, label: "critical values" },
    ],
    notes: ["The draws between their 0.1% and 99.9% points, in absolute value for a two-sided test."],
    hints: [],
  };
}
