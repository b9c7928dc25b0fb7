// Kernel densities of the draws, beside the distribution that they should have.
import * as Plot from "@observablehq/plot";
import { distinct } from "../../../shared/lists.js";
import { Z_95 } from "../../../shared/summary/measures.js";
import { type Draws, ordered, select } from "../data/draws.js";
import { bulkOf, type Cut, cutNotes, cutOf, iqrOf, referenceLabel, sdOf, variableOf } from "../data/variable.js";
import { evenlySpaced, type Extent, extentOf, within } from "../drawing/axes.js";
import { curveMarks, type Pen, type Point, REFERENCE, stroke } from "../drawing/pens.js";
import type { Figure, Panel, Request } from "../figure.js";

const POINTS = 90;
const REFERENCE_QUANTILES = 1000;
const LANDMARK: Pen = { colour: "#000000", width: 0.8 };

/** Silverman's rule of thumb, as in R's bw.nrd0. */
export function bandwidthOf(values: readonly number[]): number {
  const sd = sdOf(values);
  return 0.9 * (Math.min(sd, iqrOf(ordered(values)) / 1.34) || sd) * values.length ** -0.2;
}

/** A Gaussian kernel, reflected at the ends of the support. The estimate at x is a mean, and has a mean's interval. */
export function densityAt(
  x: number,
  values: readonly number[],
  bandwidth: number,
  [from, to]: Extent,
): Required<Omit<Point, "tip">> {
  const kernel = (gap: number): number =>
    Math.abs(gap) < 8 * bandwidth ? Math.exp(-0.5 * (gap / bandwidth) ** 2) / (bandwidth * Math.sqrt(2 * Math.PI)) : 0;
  let [sum, squares] = [0, 0];
  for (const value of values) {
    const height = kernel(x - value) + kernel(x + value - 2 * from) + kernel(x + value - 2 * to);
    sum += height;
    squares += height * height;
  }
  const y = sum / values.length;
  const margin = Z_95 * Math.sqrt(Math.max(0, squares / values.length - y * y) / (values.length - 1));
  return { x, y, lower: Math.max(0, y - margin), upper: y + margin };
}

export function density(all: Draws[], request: Request): Figure {
  const { groups, legend, notes, hints } = select(all, request, {
    read: (draws) => variableOf(draws, request, "estimate"),
    scale: ({ label, landmark }) => `${label} ${landmark?.at}`,
    signature: ({ values }) => values.slice(0, 20).join(),
  });
  const cuts: Cut[] = [];
  const panels = groups.map(({ title, members }): Panel => {
    const bulk = extentOf(members.flatMap(bulkOf));
    const [{ label, landmark, key }] = members;
    // An observed statistic far beyond the draws would squeeze them into a line.
    const isFar = landmark && Math.abs(landmark.at - within(bulk, landmark.at)) > 3 * (bulk[1] - bulk[0]);
    if (isFar) {
      const whose = [key.label, title].filter(Boolean).join(", ");
      notes.push(`Beyond the axis: ${landmark.label} ${Number(landmark.at.toPrecision(3))} (${whose}).`);
    }
    const marked = landmark && !isFar ? [landmark.at] : [];
    const domain = extentOf([...bulk, ...marked]);
    const curves = members.map((member) => {
      const { values, sorted, reference, key } = member;
      cuts.push(cutOf(key.label, values, domain));
      const fitsSupport = sorted.at(0) >= reference.support[0] && sorted.at(sorted.count - 1) <= reference.support[1];
      const support: Extent = fitsSupport ? reference.support : [-Infinity, Infinity];
      const [bandwidth, [from, to]] = [bandwidthOf(values), bulkOf(member)];
      const outer = evenlySpaced(domain, POINTS / 2).filter((x) => x < from || x > to);
      const places = [...outer, ...evenlySpaced([from, to], POINTS)].sort((a, b) => a - b);
      const curve = (sample: number[], ends: Extent): Point[] =>
        places.filter((x) => x === within(ends, x)).map((x) => densityAt(x, sample, bandwidth, ends));
      // Smoothing flattens a peak, above all a chi-square's at zero, so the reference is smoothed alike.
      const half = 0.5 / REFERENCE_QUANTILES;
      const ideal = evenlySpaced([half, 1 - half], REFERENCE_QUANTILES).map(reference.quantile);
      return { pen: key, points: curve(values, support), ideal: curve(ideal, reference.support) };
    });
    const heights = curves.flatMap(({ points, ideal }) => [
      ...points.map((it) => it.upper ?? 0),
      ...ideal.map((it) => it.y),
    ]);
    return {
      title,
      x: { label, domain },
      y: { label: "density", domain: extentOf([0, ...heights]) },
      marks: curveMarks(
        curves,
        curves.map(({ ideal }) => Plot.line(ideal, { x: "x", y: "y", ...stroke(REFERENCE) })),
        Plot.ruleX(marked, stroke(LANDMARK)),
      ),
    };
  });
  const members = groups.flatMap((group) => group.members);
  const landmarks = distinct(members, ({ landmark }) => landmark?.label).filter(Boolean);
  return {
    panels,
    legend: [...legend, { ...REFERENCE, label: referenceLabel(members) }],
    notes: [
      ...(landmarks.length > 0 ? [`Vertical line: ${landmarks.join(" or ")}.`] : []),
      "Bands are pointwise 95% Monte Carlo intervals.",
      ...new Set(notes),
      ...cutNotes(cuts),
    ],
    hints,
  };
}
