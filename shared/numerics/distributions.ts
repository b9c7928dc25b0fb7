// Upper tails come straight from the incomplete gamma and beta functions, never from 1 - cdf.
import betainc from "@stdlib/math-base-special-betainc";
import betaincinv from "@stdlib/math-base-special-betaincinv";
import gammainc from "@stdlib/math-base-special-gammainc";
import gammaincinv from "@stdlib/math-base-special-gammaincinv";
import normalCdf from "@stdlib/stats-base-dists-normal-cdf";
import normalQuantile from "@stdlib/stats-base-dists-normal-quantile";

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
  criticalValue: (level) => -normalQuantile(level / 2, 0, 1),
};

export function chiSquare(df: number): Distribution {
  return {
    df,
    pValue: (statistic) =>
      statistic <= 0 ? 1 : statistic === Infinity ? 0 : gammainc(statistic / 2, df / 2, true, true),
    criticalValue: (level) => 2 * gammaincinv(level, df / 2, true),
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
