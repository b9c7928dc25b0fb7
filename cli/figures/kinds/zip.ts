// The zip plot of Morris, White and Crowther (2019): intervals, ranked by how strongly they reject the truth.
import * as Plot from "@observablehq/plot";
import { InputError } from "../../../shared/errors.js";
import { distinct } from "../../../shared/lists.js";
import { standardNormal, studentT } from "../../../shared/numerics/distributions.js";
import { significanceOf } from "../../../shared/study/methods/values.js";
import { wilsonInterval } from "../../../shared/summary/measures.js";
import { quantile } from "../../../shared/summary/quantiles/ordered.js";
import { type Draws, ordered, select } from "../data/draws.js";
import { type Cut, cutNotes, iqrOf } from "../data/variable.js";
import { type Extent, extentOf, percent, within } from "../drawing/axes.js";
import { type Pen, stroke } from "../drawing/pens.js";
import type { Figure, Panel, Request } from "../figure.js";

/** More would merge in print. */
const MAX_INTERVALS = 200;
const COVERS: Pen = { colour: "#a9c9e2", width: 0.8 };
const MISSES: Pen = { colour: "#8f2d00", width: 0.8 };
const TRUTH: Pen = { colour: "#000000", width: 0.8 };
const NOMINAL: Pen = { ...TRUTH, dash: "4 2" };
const COVERAGE_BAND: Pen = { colour: "#8c8c8c", width: 7 };

export interface Interval {
  lower: number;
  upper: number;
  covers: boolean;
  /** From its middle to the truth, in half-widths. For estimate ± c se this is |z| / c, and ranks as the paper's |z|. */
  distance: number;
}

/** From the one that fits the truth best. The nominal coverage is absent if the study does not say what it is. */
export function intervalsOf(draws: Draws): { intervals: Interval[]; nominal?: number } | string {
  const { estimate, se, df, criticalValue, centre: truth = NaN } = draws;
  const isOwn = draws.lower.length > 0;
  if (draws.kind !== "estimator" || !(isOwn || se.length > 0)) return "a zip plot needs confidence intervals";
  const level = significanceOf(draws.level);
  const critical = new Map(
    distinct(df.length > 0 ? df : [Infinity], Number).map((degrees) => [
      degrees,
      criticalValue ?? (degrees < Infinity ? studentT(degrees) : standardNormal).criticalValue(level ?? 0.05),
    ]),
  );
  const intervals = (isOwn ? draws.lower : se).map((_, i): Interval => {
    const margin = (critical.get(df[i] ?? Infinity) ?? NaN) * se[i];
    const [lower, upper] = isOwn ? [draws.lower[i], draws.upper[i]] : [estimate[i] - margin, estimate[i] + margin];
    const covers = isOwn ? lower <= truth && truth <= upper : Math.abs(estimate[i] - truth) <= margin;
    const distance = Math.abs(lower + upper - 2 * truth) / (upper - lower);
    return { lower, upper, covers, distance: Number.isFinite(distance) ? distance : covers ? 0 : Number.MAX_VALUE };
  });
  intervals.sort((a, b) => Number(b.covers) - Number(a.covers) || a.distance - b.distance);
  const size = level ?? (isOwn || criticalValue !== undefined ? undefined : 0.05);
  return { intervals, nominal: size && 1 - size };
}

function thinned(intervals: Interval[]): (Interval & { centile: number })[] {
  const count = Math.min(MAX_INTERVALS, intervals.length);
  return Array.from({ length: count }, (_, i) => {
    const share = (i + 0.5) / count;
    return { ...intervals[Math.floor(share * intervals.length)], centile: 100 * share };
  });
}

/** The ends, short of those more than three interquartile ranges beyond their quartiles. */
function bulkOf(intervals: Interval[]): number[] {
  const ends = intervals.flatMap(({ lower, upper }) => [lower, upper]).filter(Number.isFinite);
  if (ends.length === 0) return [];
  const sorted = ordered(ends);
  const fences: Extent = [quantile(sorted, 0.25) - 3 * iqrOf(sorted), quantile(sorted, 0.75) + 3 * iqrOf(sorted)];
  return extentOf(ends).map((end) => within(fences, end));
}

export function zip(all: Draws[], request: Request): Figure {
  if (all.some(({ kind }) => kind.startsWith("bootstrap")))
    throw new InputError(
      "A zip plot needs the intervals of a simulation, and a bootstrap has one. Try --kind density.",
    );
  const { groups, notes, hints } = select(all, request, { read: intervalsOf });
  const cuts: Cut[] = [];
  const panels = groups.flatMap(({ title, members }) => {
    const domain = extentOf(
      members.flatMap(({ intervals, draws }) => [...bulkOf(thinned(intervals)), draws.centre ?? NaN]),
    );
    return members.map(({ intervals, nominal, draws }): Panel => {
      const hits = intervals.filter(({ covers }) => covers).length;
      const [y1, y2] = wilsonInterval(hits, intervals.length).map((share) => 100 * share);
      const shown = thinned(intervals).filter(({ lower, upper }) => lower <= upper);
      const cut = shown.filter(({ lower, upper }) => lower < domain[0] || upper > domain[1]);
      cuts.push({ name: draws.name, share: cut.length / shown.length || 0 });
      // One path for each colour, with a gap after each interval, keeps the file small.
      const lines = (covering: boolean): number[][] =>
        shown
          .filter(({ covers }) => covers === covering)
          .flatMap(({ lower, upper, centile }) => [lower, upper, NaN].map((end) => [within(domain, end), centile]));
      return {
        title: `${[draws.name, title].filter(Boolean).join(", ")}: ${((100 * hits) / intervals.length).toFixed(1)}%`,
        x: { label: "interval", domain },
        y: { label: draws.lower.length > 0 ? "centile of distance" : "centile of |z|", domain: [0, 100] },
        marks: [
          Plot.rect([0], { x1: domain[0], x2: domain[1], y1, y2, fill: COVERAGE_BAND.colour }),
          Plot.line(lines(true), stroke(COVERS)),
          Plot.line(lines(false), stroke(MISSES)),
          Plot.ruleX([draws.centre], stroke(TRUTH)),
          Plot.ruleY(nominal ? [100 * nominal] : [], stroke(NOMINAL)),
        ],
      };
    });
  });
  const members = groups.flatMap((group) => group.members);
  const levels = distinct(members, ({ nominal }) => nominal && percent(nominal)).filter(Boolean);
  const isThinned = members.some(({ intervals }) => intervals.length > MAX_INTERVALS);
  return {
    panels,
    shape: "narrow",
    legend: [
      { ...COVERS, width: 3, label: "covers" },
      { ...MISSES, width: 3, label: "misses" },
      ...(levels.length > 0 ? [{ ...NOMINAL, label: `nominal ${levels.join(" or ")}` }] : []),
      { ...COVERAGE_BAND, label: "95% Monte Carlo interval of the coverage" },
    ],
    notes: [
      "Titles give the coverage. Vertical line: truth.",
      ...notes,
      ...(isThinned ? [`${MAX_INTERVALS} intervals are drawn, evenly spaced in rank.`] : []),
      ...cutNotes(cuts, "intervals that reach"),
    ],
    hints,
  };
}
