// Each measure with its Monte Carlo standard error. docs/results.md lists the formulas.
import { exp, log } from "../numerics/elementary.js";
import type { Moments } from "./moments/moments.js";
import { countAbove, type Ordered, quantile } from "./quantiles/ordered.js";

export interface Figure {
  value: number;
  mcse: number;
}

/** The standard normal's 97.5% point. */
export const Z_95 = 1.959963984540054;

/** An MCSE that rests on fewer draws than this may easily be half its true size. */
export const FEW_DRAWS = 10;

export function mean({ count, mean, m2 }: Moments): Figure {
  return { value: mean, mcse: Math.sqrt(m2 / (count - 1)) };
}

/** Its error is sd √((kurtosis - 1) / 4n). The usual sd / √2n holds only for normal draws. */
export function standardDeviation({ count, m2, m4 }: Moments): Figure {
  const value = Math.sqrt((m2 * count) / (count - 1));
  const kurtosis = m2 > 0 ? m4 / (m2 * m2) : 1;
  // For two equally likely values the kurtosis is 1, and only the term of the next order is left.
  return { value, mcse: value * Math.sqrt(Math.max(2 / (count - 1), kurtosis - 1) / (4 * count)) };
}

/** The mean of (x - about)². */
export function meanSquare({ count, mean, m2, m3, m4 }: Moments, about: number): Figure {
  const offset = mean - about;
  const variance = m4 - m2 * m2 + 4 * offset * (m3 + offset * m2);
  return { value: m2 + offset * offset, mcse: Math.sqrt(Math.max(0, variance) / (count - 1)) };
}

export function rootMeanSquare(moments: Moments, about: number): Figure {
  const square = meanSquare(moments, about);
  const value = Math.sqrt(square.value);
  return { value, mcse: value > 0 ? square.mcse / (2 * value) : square.mcse };
}

export function share(hits: number, count: number): Figure {
  const value = hits / count;
  return { value, mcse: Math.sqrt((value * (1 - value)) / count) };
}

export function bootstrapPValue(exceedances: number, count: number): Figure {
  const value = (exceedances + 1) / (count + 1);
  return count === 0 ? { value: NaN, mcse: NaN } : { value, mcse: Math.sqrt((value * (1 - value)) / count) };
}

/** The 95% interval of Wilson (1927). */
export function wilsonInterval(hits: number, count: number): [number, number] {
  const z2 = Z_95 * Z_95;
  const centre = (hits + z2 / 2) / (count + z2);
  const half = (Z_95 * Math.sqrt((hits * (count - hits)) / count + z2 / 4)) / (count + z2);
  return [hits === 0 ? 0 : centre - half, hits === count ? 1 : centre + half];
}

/** Standard normal points from -4 to 4, with weights that add up to 1. */
const NORMAL_GRID = Array.from({ length: 64 }, (_, i) => (i - 31.5) / 8).map((z) => ({
  z,
  weight: exp((-z * z) / 2) / (8 * Math.sqrt(2 * Math.PI)),
}));

/** The sd of f(z) for a standard normal z. */
function spreadOf(f: (z: number) => number): number {
  const centre = f(0);
  let [first, second] = [0, 0];
  for (const { z, weight } of NORMAL_GRID) {
    const gap = f(z) - centre;
    first += weight * gap;
    second += weight * gap * gap;
  }
  return Math.sqrt(Math.max(0, second - first * first));
}

/**
 * The binomial error of the share below a quantile, times the slope between the order statistics at its 95% bounds.
 * Both are on the logit scale, where tails are nearly straight; on the plain scale a far quantile's error is overstated.
 * Discrete draws have steps and no slope, so theirs is the sd of the order statistic at a rank with that binomial error,
 * as in Maritz and Jarrett (1978).
 */
export function quantileError({ count, at, binError }: Ordered, probability: number): number {
  if (count < 2) return NaN;
  const logit = (share: number): number => log(share / (1 - share));
  const binomial = 1 / Math.sqrt(count * probability * (1 - probability));
  const rankAt = (errors: number): number => count / (1 + exp(-logit(probability) - errors * binomial)) - 0.5;
  const nearestRank = (errors: number): number => Math.max(0, Math.min(count - 1, Math.round(rankAt(errors))));
  const lower = Math.max(0, Math.min(count - 2, Math.floor(rankAt(-Z_95))));
  const upper = Math.min(count - 1, Math.max(lower + 1, Math.ceil(rankAt(Z_95))));
  const [low, middle, high] = [at(lower), at(nearestRank(0)), at(upper)];
  const tied = at(lower + 1) === low || at(upper - 1) === high;
  // A gap between the draws shows itself in this way even when rounding or a histogram's bins hide their ties.
  const lopsided = upper - lower >= 20 && Math.min(middle - low, high - middle) < (high - low) / 20;
  const sampling =
    tied || lopsided
      ? spreadOf((errors) => at(nearestRank(errors)))
      : (binomial * (high - low)) / (logit((upper + 0.5) / count) - logit((lower + 0.5) / count));
  const fromBins = binError?.(nearestRank(0));
  return fromBins ? Math.sqrt(sampling * sampling + fromBins * fromBins) : sampling;
}

/** From the quantile at `tail` to that at 1 - tail. The two have correlation tail / (1 - tail). */
export function quantileRange(draws: Ordered, tail: number): Figure {
  const [lower, upper] = [quantileError(draws, tail), quantileError(draws, 1 - tail)];
  return {
    value: quantile(draws, 1 - tail) - quantile(draws, tail),
    mcse: Math.sqrt(lower * lower + upper * upper - (2 * lower * upper * tail) / (1 - tail)),
  };
}

/** The share of `draws` above the null draws' quantile. Its error adds that of the estimated critical value. */
export function adjustedPower(draws: Ordered, nullDraws: Ordered, probability: number): Figure {
  if (nullDraws.count === 0) return { value: NaN, mcse: NaN };
  const powerAt = (level: number): Figure => share(countAbove(draws, quantile(nullDraws, level)), draws.count);
  const step = Math.sqrt((probability * (1 - probability)) / nullDraws.count);
  const { value, mcse } = powerAt(probability);
  const fromCriticalValue = (powerAt(probability - step).value - powerAt(probability + step).value) / 2;
  return { value, mcse: Math.sqrt(mcse * mcse + fromCriticalValue * fromCriticalValue) };
}

/**
 * The share of intervals that hold the mean of the estimates, which is the bias-eliminated coverage of Morris, White and
 * Crowther (2019). To their binomial error it adds that of the mean, which matters where the estimates are skewed.
 */
export function coverageOfMean(
  lowerEnds: Ordered,
  minusUpperEnds: Ordered,
  estimates: Moments,
): Figure & { interval: [number, number] } {
  const { count } = estimates;
  const holding = (point: number): number => count - countAbove(lowerEnds, point) - countAbove(minusUpperEnds, -point);
  const centre = mean(estimates);
  const hits = holding(centre.value);
  const { value, mcse } = share(hits, count);
  const fromMean = (holding(centre.value + centre.mcse) - holding(centre.value - centre.mcse)) / (2 * count);
  return { value, mcse: Math.sqrt(mcse * mcse + fromMean * fromMean), interval: wilsonInterval(hits, count) };
}
