// The number whose distribution a figure shows, and the distribution that it should have.
import { distinct, groupBy } from "../../../shared/lists.js";
import { significanceOf } from "../../../shared/study/methods/values.js";
import { type Ordered, orderStatistic, quantile } from "../../../shared/summary/quantiles/ordered.js";
import { type Extent, extentOf, percent } from "../drawing/axes.js";
import type { Request } from "../figure.js";
import { type Draws, isEstimator, ordered } from "./draws.js";
import { NORMAL, type Reference, referenceNamed, referenceWith, tWith, UNIFORM } from "./reference.js";

export const FITTED = "normal with the same median and IQR";

/** The distribution of a test's statistic, or of an estimator's t-ratio, if the reader or the study says. */
export function nullDistribution(draws: Draws, { distribution }: Request): Reference | undefined {
  const { criticalValue, tail, df } = draws;
  const level = significanceOf(draws.level);
  if (tail === "lower" && criticalValue !== undefined && criticalValue > 0 && criticalValue < 1) {
    if (referenceWith(criticalValue, tail, level ?? 0.05) === UNIFORM) return UNIFORM;
  }
  if (distribution) return referenceNamed(distribution);
  if (df.length > 0 && criticalValue === undefined) return tWith(Number(orderStatistic(ordered(df), 0.5).toFixed(1)));
  if (criticalValue === undefined) return isEstimator(draws) ? NORMAL : undefined;
  // At a smaller level the statistic may well be the largest of several, with Bonferroni's critical value.
  const levels = level === undefined ? [0.05, 0.1] : isEstimator(draws) || level >= 0.05 ? [level] : [];
  return levels.map((size) => referenceWith(criticalValue, tail, size)).find(Boolean);
}

/** (estimate - truth) / se. A standard error of zero gives an infinite ratio, unless the estimate is right. */
export function tRatios({ estimate, se, centre = NaN }: Draws): number[] {
  return se.map((error, i) => (estimate[i] === centre ? 0 : (estimate[i] - centre) / error));
}

export function sdOf(values: readonly number[]): number {
  const finite = values.filter(Number.isFinite);
  const mean = finite.reduce((sum, value) => sum + value, 0) / finite.length;
  return Math.sqrt(finite.reduce((sum, value) => sum + (value - mean) ** 2, 0) / (finite.length - 1));
}

export const iqrOf = (sorted: Ordered): number => quantile(sorted, 0.75) - quantile(sorted, 0.25);

export interface Variable {
  label: string;
  values: number[];
  sorted: Ordered;
  reference: Pick<Reference, "name" | "support" | "quantile">;
  /** The truth, or what the data themselves gave. */
  landmark?: { label: string; at: number };
}

export function variableOf(draws: Draws, request: Request, byDefault: "estimate" | "t"): Variable | string {
  const { kind, centre, observed, se } = draws;
  const isRatio = isEstimator(draws) && (request.of ?? byDefault) === "t";
  if (isRatio && se.length === 0) return "a t-ratio needs a standard error (try --of estimate)";
  const isEstimate = isEstimator(draws) && !isRatio;
  const values = isRatio ? tRatios(draws) : isEstimate ? draws.estimate : draws.statistic;
  if (values.length === 0) return "it has an interval and no estimate (try --kind zip)";
  const sorted = ordered(values);
  const [median, spread] = [quantile(sorted, 0.5), iqrOf(sorted) / (2 * NORMAL.quantile(0.75)) || sdOf(values)];
  if (!(spread > 1e-12 * Math.abs(median) && spread < Infinity)) return "its draws do not vary";

  const own = isEstimate ? undefined : nullDistribution(draws, request);
  const reference = own ?? { ...NORMAL, name: FITTED, quantile: (p: number) => median + spread * NORMAL.quantile(p) };
  const label = isRatio ? "t-ratio" : isEstimate ? "estimate" : own === UNIFORM ? "p-value" : "statistic";
  const [name, at] = isEstimate
    ? [kind === "estimator" ? "truth" : "bootstrap's truth", centre]
    : ["observed", observed];
  return { label, values, sorted, reference, landmark: at === undefined ? undefined : { label: name, at } };
}

/** The draws within three interquartile ranges of the quartiles (Tukey's outer fences), and 99% of the reference. */
export function bulkOf({ sorted, values, reference }: Variable): Extent {
  const reach = 3 * (iqrOf(sorted) || sdOf(values));
  return extentOf([
    Math.max(sorted.at(0), quantile(sorted, 0.25) - reach),
    Math.min(sorted.at(sorted.count - 1), quantile(sorted, 0.75) + reach),
    reference.quantile(0.005),
    reference.quantile(0.995),
  ]);
}

export interface Cut {
  name: string;
  share: number;
}

export function cutOf(name: string, values: readonly number[], [lowest, highest]: Extent): Cut {
  return { name, share: values.filter((value) => value < lowest || value > highest).length / values.length };
}

export function cutNotes(cuts: Cut[], what: string = "draws"): string[] {
  const shares = [...groupBy(cuts, ({ name }) => name)].flatMap(([name, all]) => {
    const most = Math.max(...all.map(({ share }) => share));
    return most > 0
      ? `${distinct(all, ({ share }) => share).length > 1 ? "up to " : ""}${percent(most, 2)} for ${name}`
      : [];
  });
  return shares.length > 0 ? [`Tails are cut; ${what} beyond the axis: ${shares.join(", ")}.`] : [];
}

/** Names the references, and says whose each is if methods have different ones. */
export function referenceLabel(members: { draws: Draws; reference: { name: string } }[]): string {
  const byName = groupBy(members, ({ reference }) => reference.name);
  const methods = [...byName.values()].map((all) => distinct(all, ({ draws }) => draws.name).join(", "));
  const names = [...byName.keys()];
  return (new Set(methods).size === 1 ? names : names.map((name, i) => `${name} for ${methods[i]}`)).join("; ");
}
