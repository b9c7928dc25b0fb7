// The rows that `estimate` gives for a coefficient and for a test.
import { type Distribution, standardNormal } from "../numerics/distributions.js";
import type { EstimateRow } from "./define-study.js";

export function namedRows(method: string, quantity: string, values: Record<string, number | undefined>): EstimateRow[] {
  return Object.entries(values).flatMap(([measure, value]) =>
    value === undefined ? [] : [{ method, quantity, measure, value }],
  );
}

/** t, df (for Student's t) and the two-sided p-value of a zero coefficient. */
export function tTest(
  estimate: number,
  se: number,
  distribution: Distribution = standardNormal,
): Record<string, number | undefined> {
  return { t: estimate / se, df: distribution.df, "p-value": distribution.pValue(estimate / se) };
}

export function testRows(
  method: string,
  statistic: number,
  distribution: Distribution,
  quantity: string = "model",
): EstimateRow[] {
  const { df, df2 } = distribution;
  return namedRows(method, quantity, { statistic, df, df2, "p-value": distribution.pValue(statistic) });
}
