// The p-value plot and the p-value discrepancy plot of Davidson and MacKinnon (1998).
import * as Plot from "@observablehq/plot";
import { Z_95 } from "../../../shared/summary/measures.js";
import { countAbove } from "../../../shared/summary/quantiles/ordered.js";
import { type Draws, isEstimator, ordered, select } from "../data/draws.js";
import { DISTRIBUTION_EXAMPLES, type Reference, tWith, UNIFORM } from "../data/reference.js";
import { nullDistribution, referenceLabel, tRatios } from "../data/variable.js";
import { extentOf } from "../drawing/axes.js";
import { band, curveMarks, type Point, REFERENCE, REFERENCE_BAND, stroke } from "../drawing/pens.js";
import type { Figure, Panel, Request } from "../figure.js";

/** Steps of 0.005, and of 0.001 within 0.01 of either end. */
const LEVELS = Array.from({ length: 1001 }, (_, i) => i)
  .filter((i) => i % 5 === 0 || i < 10 || i > 990)
  .map((i) => i / 1000);
/** Curves that keep this near the diagonal are hard to read without their discrepancies. */
const NEAR = 0.15;

/** An estimator's are those of the two-sided test of its truth. */
export function pValuesOf(draws: Draws, request: Request): { pValues: number[]; reference: Reference } | string {
  if (isEstimator(draws) && draws.se.length === 0) return "a p-value needs a standard error";
  const reference = nullDistribution(draws, request);
  if (!reference) return `its distribution is not known (give --distribution, as in ${DISTRIBUTION_EXAMPLES})`;
  const statistics = isEstimator(draws) ? tRatios(draws) : draws.statistic;
  const df = request.distribution || draws.criticalValue !== undefined ? [] : draws.df;
  const ofDraw = (i: number): Reference => (df.length > 0 ? tWith(df[i]) : reference);
  const pValues = statistics.map((statistic, i) => ofDraw(i).pValue(statistic, draws.tail));
  const varies = df.some((degrees) => degrees !== df[0]);
  return { pValues, reference: varies ? { ...reference, name: "t with each sample's df" } : reference };
}

/** The share of p-values that are at most each level. */
export function rejectionRates(pValues: readonly number[], levels: readonly number[]): Point[] {
  const sorted = ordered(pValues);
  // A bootstrap's p-value of exactly 10/200 rejects at 5%, whatever its last bit.
  return levels.map((x) => ({ x, y: 1 - countAbove(sorted, x * (1 + 1e-12)) / sorted.count }));
}

export function pValue(all: Draws[], request: Request): Figure {
  const { groups, legend, notes, hints } = select(all, request, {
    read: (draws) => pValuesOf(draws, request),
    prefers: "tests",
  });
  const { upTo = 1 } = request;
  const levels = [...LEVELS.filter((level) => level < upTo), upTo];
  const panels = groups.flatMap(({ title, members }) => {
    const rates = members.map(({ pValues }) => rejectionRates(pValues, levels));
    const count = Math.min(...members.map(({ pValues }) => pValues.length));
    function panel(isDiscrepancy: boolean): Panel {
      const less = (x: number): number => (isDiscrepancy ? x : 0);
      const exact = levels.map((x) => {
        const margin = Z_95 * Math.sqrt((x * (1 - x)) / count);
        return {
          x,
          y: x - less(x),
          lower: Math.max(0, x - margin) - less(x),
          upper: Math.min(1, x + margin) - less(x),
        };
      });
      const curves = members.map(({ key }, i) => ({
        pen: key,
        points: rates[i].map(({ x, y }) => ({ x, y: y - less(x) })),
      }));
      const heights = [
        ...exact.flatMap(({ lower, upper }) => [lower, upper]),
        ...curves.flatMap(({ points }) => points.map(({ y }) => y)),
      ];
      return {
        title,
        x: { label: "nominal level", domain: [0, upTo] },
        y: { label: isDiscrepancy ? "rejection rate − level" : "rejection rate", domain: extentOf(heights) },
        marks: curveMarks(
          curves,
          band(exact, REFERENCE_BAND.colour, 1),
          Plot.line(exact, { x: "x", y: "y", ...stroke(REFERENCE) }),
        ),
      };
    }
    if (request.discrepancy !== undefined) return panel(request.discrepancy);
    const isAlone = groups.length === 1 && members[0].draws.cell === "";
    const isNear = rates.some((points) => points.every(({ x, y }) => Math.abs(y - x) <= NEAR * upTo));
    return isAlone && isNear ? [panel(false), { ...panel(true), title: "" }] : panel(false);
  });
  const members = groups.flatMap((group) => group.members);
  const isComputed = members.some(({ reference }) => reference !== UNIFORM);
  const sources = members.map((it) => (it.reference === UNIFORM ? { ...it, reference: { name: "the study" } } : it));
  return {
    panels,
    legend: [
      ...legend,
      { ...REFERENCE, label: "exact test" },
      { ...REFERENCE_BAND, label: "its pointwise 95% Monte Carlo band" },
    ],
    notes: [
      ...(members.some(({ draws }) => isEstimator(draws)) ? ["Estimators test their true value, two-sided."] : []),
      ...(isComputed ? [`P-values are from ${referenceLabel(sources)}.`] : []),
      ...notes,
    ],
    hints,
  };
}
