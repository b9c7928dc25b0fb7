// Ratios of the second moments of two series that are drawn together, with Monte Carlo errors by the delta method.
import { Formula } from "../messages.js";
import { type Figure, meanSquare } from "./measures.js";
import type { Moments } from "./moments/moments.js";

/** The moments of a, b, a + b and a - b. Between them they hold the joint moments of a and b, up to the fourth. */
type PairMoments = readonly [a: Moments, b: Moments, sum: Moments, difference: Moments];

export const SERIES_IN_PAIR = 4;

/** Those that compare a method with its baseline. */
export const COMPARISON_FORMULAS = [Formula.FORMULA_PRECISION_RATIO, Formula.FORMULA_MEAN_SQUARE_RATIO];

/** Writes one replication of a pair's series. */
export function setPair(series: Float64Array, first: number, a: number, b: number): void {
  series[first] = a;
  series[first + 1] = b;
  series[first + 2] = a + b;
  series[first + 3] = a - b;
}

export function pairAt(moments: (series: number) => Moments, first: number): PairMoments {
  return [moments(first), moments(first + 1), moments(first + 2), moments(first + 3)];
}

/** The share of a sum of fourth moments that may be rounding error. */
const ROUNDING = 1e-14;

/**
 * mean (a - aboutA)² / mean (b - aboutB)². With A and B for those squares, the variance of its logarithm is that of
 * A / mean A - B / mean B, over n. Nothing here assumes normal draws.
 */
function ratioAbout([a, b, sum, difference]: PairMoments, aboutA: number, aboutB: number): Figure {
  const [top, bottom] = [meanSquare(a, aboutA), meanSquare(b, aboutB)];
  const value = top.value / bottom.value;
  if (value === 0) return { value, mcse: top.mcse };

  const ab = (sum.m2 - difference.m2) / 4;
  const aab = (sum.m3 - difference.m3 - 2 * b.m3) / 6;
  const abb = (sum.m3 + difference.m3 - 2 * a.m3) / 6;
  const aabb = (sum.m4 + difference.m4 - 2 * a.m4 - 2 * b.m4) / 12;
  const [offsetA, offsetB] = [a.mean - aboutA, b.mean - aboutB];
  const covariance = aabb - a.m2 * b.m2 + 2 * offsetA * abb + 2 * offsetB * aab + 4 * offsetA * offsetB * ab;

  const divisor = (a.count - 1) * top.value * bottom.value;
  const [errorA, errorB] = [top.mcse / top.value, bottom.mcse / bottom.value];
  const apart = errorA * errorA + errorB * errorB;
  // If one series is millions of times the other, their sum says nothing of the smaller, and the worst case is taken.
  const isLost = (ROUNDING * sum.m4) / divisor > 0.01 * apart;
  const variance = apart + (isLost ? 2 * errorA * errorB : (-2 * covariance) / divisor);
  return { value, mcse: variance <= ROUNDING * apart ? 0 : value * Math.sqrt(variance) };
}

/** The variance of b over that of a. */
export function precisionRatio([a, b, sum, difference]: PairMoments): Figure {
  return ratioAbout([b, a, sum, { ...difference, m3: -difference.m3 }], b.mean, a.mean);
}

export function meanSquareRatio(pair: PairMoments): Figure {
  return ratioAbout(pair, 0, 0);
}

/** √mean(a²) over the standard deviation of b, whose divisor is n - 1. */
export function rootMeanSquareOverSd(pair: PairMoments): Figure {
  const { count, mean } = pair[1];
  const square = ratioAbout(pair, 0, mean);
  const value = Math.sqrt((square.value * (count - 1)) / count);
  return { value, mcse: square.value === 0 ? square.mcse : (value * square.mcse) / (2 * square.value) };
}
