import * as bare from "../numerics/distributions.js";
import { checked, checker } from "./checked.js";
import { number, positive, probability } from "./kinds.js";

const checkPValue = checker("pValue", { statistic: number });
const checkCriticalValue = checker("criticalValue", { level: probability });
const checkCdf = checker(
  "cdf",
  { x: number },
  { instead: "cdf((x - mean) / sd) to shift or scale, and pValue for an upper tail" },
);
const checkQuantile = checker(
  "quantile",
  { probability },
  { instead: "mean + sd * quantile(probability) to shift or scale" },
);

function withChecks(distribution: bare.Distribution): bare.Distribution {
  const { pValue, criticalValue, cdf, quantile } = distribution;
  return {
    ...distribution,
    pValue: checkPValue(pValue),
    criticalValue: checkCriticalValue((level: number) => criticalValue(Number(level))),
    cdf: checkCdf((x: number) => cdf(Number(x))),
    quantile: checkQuantile((p: number) => quantile(Number(p))),
  };
}

/** The further 0 would be a non-centrality. */
const CENTRAL = { harmless: () => [0] };

export const standardNormal = withChecks(bare.standardNormal);
export const studentT = checked(
  "studentT",
  (df: number) => withChecks(bare.studentT(Number(df))),
  { df: positive },
  CENTRAL,
);
export const chiSquare = checked(
  "chiSquare",
  (df: number) => withChecks(bare.chiSquare(Number(df))),
  { df: positive },
  CENTRAL,
);
export const fisherF = checked(
  "fisherF",
  (df: number, df2: number) => withChecks(bare.fisherF(Number(df), Number(df2))),
  { df: positive, df2: positive },
  CENTRAL,
);
