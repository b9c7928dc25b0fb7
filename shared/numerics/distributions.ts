// Upper tails come straight from the incomplete gamma and beta functions, never from 1 - cdf.
import betainc from "@stdlib/math-base-special-betainc";
import betaincinv from "@stdlib/math-base-special-betaincinv";
import erfcinv from "@stdlib/math-base-special-erfcinv";
import gammainc from "@stdlib/math-base-special-gammainc";
import gammaincinv from "@stdlib/math-base-special-gammaincinv";
import gammaln from "@stdlib/math-base-special-gammaln";
import normalCdf from "@stdlib/stats-base-dists-normal-cdf";
import { exp, log } from "./elementary.js";

/** What a test statistic is compared with. The normal and Student's t are two-sided; the others use the upper tail. */
export interface Distribution {
  readonly df?: number;
  readonly df2?: number;
  pValue(statistic: number): number;
  /** The statistic whose p-value is `level`. */
  criticalValue(level: number): number;
  /** The probability of a value up to x. */
  cdf(x: number): number;
  /** The x whose cdf is `probability`. */
  quantile(probability: number): number;
}

export const standardNormal: Distribution = {
  pValue: (statistic) => 2 * normalCdf(-Math.abs(statistic), 0, 1),
  criticalValue: (level) => Math.sqrt(chiSquare(1).criticalValue(level)),
  cdf: (x) => normalCdf(x, 0, 1),
  quantile: (probability) => 0 - Math.SQRT2 * erfcinv(2 * probability),
};

/** The regularised upper incomplete gamma function Q(a, x). */
function upperGamma(a: number, x: number): number {
  if (!(x > 1000)) return gammainc(x, a, true, true);
  if (x < a) return 1 - lowerGamma(a, x);
  // Here the library cuts this series short, and is 1% out at a = 2,000.
  let sum = 0;
  for (let k = 1, term = 1; Math.abs(term) > 1e-17 * sum; term *= (a - k++) / x) sum += term;
  return sum * exp((a - 1) * log(x) - x - gammaln(a));
}

/** The regularised lower incomplete gamma function P(a, x). */
function lowerGamma(a: number, x: number): number {
  if (!(x > 1000)) return gammainc(x, a, true, false);
  if (x >= a) return 1 - upperGamma(a, x);
  // Just below x = a, the library is 5% out at a = 2,500.
  let sum = 0;
  for (let k = 1, term = 1; term > 1e-17 * sum; term *= x / (a + k++)) sum += term;
  return sum * exp(a * log(x) - x - gammaln(a + 1));
}

type Tail = (x: number) => number;

/**
 * The quantile function of a positive variable, from its two tails and a first guess at the point where one of them is p.
 * The library's inverses are good only as guesses: they lose digits, or fail, far out and at large degrees of freedom.
 */
function quantileFrom(lower: Tail, upper: Tail, guess: (p: number, isUpper: boolean) => number): Tail {
  return (probability) =>
    probability > 0.5
      ? solveTail(upper, -1, 1 - probability, guess(1 - probability, true))
      : solveTail(lower, 1, probability, guess(probability, false));
}

/** The x > 0 at which a tail that rises (`direction` 1) or falls (-1) equals p, to 14 digits. */
function solveTail(tail: Tail, direction: 1 | -1, p: number, guess: number): number {
  if (!(p > 0)) return p === 0 ? (direction > 0 ? 0 : Infinity) : NaN;
  const start = guess > 0 && guess < Infinity ? guess : 1;
  if (Number.isNaN(tail(start))) return NaN;
  const isPast = (x: number): boolean => direction * (tail(x) - p) >= 0;
  // Steps grow until they cross the answer, and bisection follows. From a good guess this takes two evaluations.
  const down = isPast(start);
  let near = start;
  let far: number;
  for (let growth = 1e-14; isPast((far = down ? near / (1 + growth) : near * (1 + growth))) === down; growth *= 16) {
    if (far === 0 || far === Infinity) return far;
    near = far;
  }
  far = Math.min(Math.max(far, Number.MIN_VALUE), Number.MAX_VALUE);
  if (near === start && Math.abs(far / near - 1) < 2e-14) return start;
  for (let step = 0; step < 64 && Math.abs(far / near - 1) > 1e-15; step++) {
    const middle = Math.sqrt(near) * Math.sqrt(far);
    if (isPast(middle) === down) near = middle;
    else far = middle;
  }
  return near;
}

export function chiSquare(df: number): Distribution {
  const pValue: Tail = (x) => (x <= 0 ? 1 : x === Infinity ? 0 : upperGamma(df / 2, x / 2));
  const cdf: Tail = (x) => (x <= 0 ? 0 : x === Infinity ? 1 : lowerGamma(df / 2, x / 2));
  const guess = (p: number, isUpper: boolean): number => 2 * gammaincinv(p, df / 2, isUpper);
  return {
    df,
    pValue,
    criticalValue(level) {
      // The library's inverse shares that fault, so Newton's method ends the job.
      let value = guess(level, true);
      for (let step = 0; step < 3 && value > 0 && value < Infinity; step++) {
        const slope = (pValue(value * (1 + 1e-7)) - pValue(value)) / (value * 1e-7);
        if (slope < 0) value -= (pValue(value) - level) / slope;
      }
      return value;
    },
    cdf,
    quantile: quantileFrom(cdf, pValue, guess),
  };
}

/** P(F ≤ x) or P(F > x), from whichever of the beta variable and its complement is smaller, and so has all its digits. */
function tailOfF(df: number, df2: number, x: number, isUpper: boolean): number {
  if (x <= 0) return Number(isUpper);
  const ratio = (df * x) / df2;
  return ratio < 1
    ? betainc(ratio / (1 + ratio), df / 2, df2 / 2, true, isUpper)
    : betainc(1 / (1 + ratio), df2 / 2, df / 2, true, !isUpper);
}

export function fisherF(df: number, df2: number): Distribution {
  const cdf: Tail = (x) => tailOfF(df, df2, x, false);
  const criticalValue = (level: number): number => {
    const share = betaincinv(level, df2 / 2, df / 2);
    return (df2 * (1 - share)) / (df * share);
  };
  const guess = (p: number, isUpper: boolean): number =>
    isUpper ? criticalValue(p) : 1 / fisherF(df2, df).criticalValue(p);
  return {
    df,
    df2,
    pValue: (statistic) => (statistic <= 0 ? 1 : betainc(df2 / (df2 + df * statistic), df2 / 2, df / 2)),
    criticalValue,
    cdf,
    quantile: quantileFrom(cdf, (x) => tailOfF(df, df2, x, true), guess),
  };
}

export function studentT(df: number): Distribution {
  const square = fisherF(1, df);
  const criticalValue = (level: number): number => Math.sqrt(square.criticalValue(level));
  const beyond: Tail = (x) => tailOfF(1, df, x * x, true) / 2;
  return {
    df,
    pValue: (statistic) => square.pValue(statistic * statistic),
    criticalValue,
    cdf: (x) => (x < 0 ? beyond(x) : 1 - beyond(x)),
    quantile(probability) {
      const tail = Math.min(probability, 1 - probability);
      const size =
        tail > 0.25 ? Math.sqrt(square.quantile(1 - 2 * tail)) : solveTail(beyond, -1, tail, criticalValue(2 * tail));
      return probability < 0.5 ? -size : size;
    },
  };
}
