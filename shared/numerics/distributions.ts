// Upper tails come straight from the incomplete gamma and beta functions, never from 1 - cdf.
import betainc from "@stdlib/math-base-special-betainc";
import betaincinv from "@stdlib/math-base-special-betaincinv";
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
}

export const standardNormal: Distribution = {
  pValue: (statistic) => 2 * normalCdf(-Math.abs(statistic), 0, 1),
  criticalValue: (level) => Math.sqrt(chiSquare(1).criticalValue(level)),
};

/** The regularised upper incomplete gamma function Q(a, x). */
function upperGamma(a: number, x: number): number {
  if (x <= 1000 || x < a) return gammainc(x, a, true, true);
  // Here the library cuts this series short, and is 1% out at a = 2,000.
  let sum = 0;
  for (let k = 1, term = 1; Math.abs(term) > 1e-17 * sum; term *= (a - k++) / x) sum += term;
  return sum * exp((a - 1) * log(x) - x - gammaln(a));
}

export function chiSquare(df: number): Distribution {
  const pValue = (statistic: number): number =>
    statistic <= 0 ? 1 : statistic === Infinity ? 0 : upperGamma(df / 2, statistic / 2);
  return {
    df,
    pValue,
    criticalValue(level) {
      // The library's inverse shares that fault, so Newton's method ends the job.
      let value = 2 * gammaincinv(level, df / 2, true);
      for (let step = 0; step < 3 && value > 0 && value < Infinity; step++) {
        const slope = (pValue(value * (1 + 1e-7)) - pValue(value)) / (value * 1e-7);
        if (slope < 0) value -= (pValue(value) - level) / slope;
      }
      return value;
    },
  };
}

export function fisherF(df: number, df2: number): Distribution {
  return {
    df,
    df2,
    pValue: (statistic) => (statistic <= 0 ? 1 : betainc(df2 / (df2 + df * statistic), df2 / 2, df / 2)),
    criticalValue(level) {
      const share = betaincinv(level, df2 / 2, df / 2);
      return (df2 * (1 - share)) / (df * share);
    },
  };
}

export function studentT(df: number): Distribution {
  const square = fisherF(1, df);
  return {
    df,
    pValue: (statistic) => square.pValue(statistic * statistic),
    criticalValue: (level) => Math.sqrt(square.criticalValue(level)),
  };
}
