// The quantiles of the draws against those of the distribution that they should have.
import * as Plot from "@observablehq/plot";
import { distinct } from "../../../shared/lists.js";
import { Z_95 } from "../../../shared/summary/measures.js";
import { quantile } from "../../../shared/summary/quantiles/ordered.js";
import { type Draws, isEstimator, select } from "../data/draws.js";
import { NORMAL } from "../data/reference.js";
import {
  bulkOf,
  type Cut,
  cutNotes,
  cutOf,
  FITTED,
  referenceLabel,
  type Variable,
  variableOf,
} from "../data/variable.js";
import { evenlySpaced, extentOf, within } from "../drawing/axes.js";
import { curveMarks, type Point, REFERENCE, stroke } from "../drawing/pens.js";
import type { Figure, Panel, Request } from "../figure.js";

const POINTS = 81;
/** A quantile with fewer draws beyond it has no interval worth the name. */
const DRAWS_IN_TAIL = 5;

/** The interval of a quantile is that between two order statistics, whose ranks follow from the binomial. */
export function quantilePoints({
  sorted,
  reference,
}: Pick<Variable, "sorted" | "reference">): Required<Omit<Point, "tip">>[] {
  const { count, at } = sorted;
  const furthest = -NORMAL.quantile(within([0.001, 0.25], DRAWS_IN_TAIL / count));
  return evenlySpaced([-furthest, furthest], POINTS).map((z) => {
    const p = NORMAL.pValue(z, "lower");
    const margin = Z_95 * Math.sqrt(count * p * (1 - p));
    const [lower, upper] = [Math.round(count * p - margin - 0.5), Math.round(count * p + margin - 0.5)];
    return {
      x: reference.quantile(p),
      y: quantile(sorted, p),
      lower: at(Math.max(0, lower)),
      upper: at(Math.min(count - 1, upper)),
    };
  });
}

export function qq(all: Draws[], request: Request): Figure {
  const hasErrors = all.filter((draws) => isEstimator(draws) && draws.isFeatured).every(({ se }) => se.length > 0);
  const { groups, legend, notes, hints } = select(all, request, {
    read: (draws) => variableOf(draws, request, hasErrors ? "t" : "estimate"),
    scale: ({ label }) => label,
    signature: ({ values }) => values.slice(0, 20).join(),
  });
  const cuts: Cut[] = [];
  const panels = groups.map(({ title, members }): Panel => {
    const whole = members.map(quantilePoints);
    const across = extentOf(whole.flat().map(({ x }) => x));
    const limits = extentOf([...across, ...members.flatMap(bulkOf)]);
    const curves = members.map(({ key, values }, i) => {
      const shown = whole[i].filter(({ y }) => y === within(limits, y));
      if (shown.length < whole[i].length) cuts.push(cutOf(key.label, values, limits));
      const points = shown.map((it) => ({ ...it, lower: within(limits, it.lower), upper: within(limits, it.upper) }));
      return { pen: key, points };
    });
    const ends = curves.flatMap(({ points }) => points.flatMap(({ lower, upper }) => [lower, upper]));
    const names = distinct(members, ({ reference }) => reference.name.replace(FITTED, "fitted normal"));
    return {
      title,
      x: { label: `quantile of ${names.length === 1 ? names[0] : "reference"}`, domain: across },
      y: { label: members[0].label, domain: extentOf([...across, ...ends]) },
      marks: curveMarks(curves, Plot.line(across, { x: Number, y: Number, ...stroke(REFERENCE) })),
    };
  });
  return {
    panels,
    legend: [...legend, { ...REFERENCE, label: referenceLabel(groups.flatMap(({ members }) => members)) }],
    notes: ["Bands are pointwise 95% Monte Carlo intervals.", ...notes, ...cutNotes(cuts)],
    hints,
  };
}
