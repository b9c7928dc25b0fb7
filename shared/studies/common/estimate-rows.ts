// The rows that `estimate` gives for a coefficient and for a test.
import { type Distribution, standardNormal } from "../../numerics/distributions.js";
import type { Matrix } from "../../numerics/linear/matrix.js";
import type { EstimateRow } from "../../study/study.js";

export function namedRows(method: string, quantity: string, values: Record<string, number | undefined>): EstimateRow[] {
  return Object.entries(values).flatMap(([measure, value]) =>
    value === undefined ? [] : [{ method, quantity, measure, value }],
  );
}

/** For measures that are vectors over the quantities. */
export function vectorRows(
  method: string,
  quantities: readonly string[],
  measures: Record<string, Matrix>,
): EstimateRow[] {
  return quantities.flatMap((quantity, q) =>
    Object.entries(measures).map(([measure, values]) => ({ method, quantity, measure, value: values.get(q) })),
  );
}

/** The estimates and every standard error given, with the normal test of zero that `se` implies. */
export function coefficientRows(
  method: string,
  quantities: readonly string[],
  measures: Record<string, Matrix> & { estimate: Matrix; se: Matrix },
): EstimateRow[] {
  const t = measures.estimate.overEach(measures.se);
  return vectorRows(method, quantities, { ...measures, t, "p-value": t.map((value) => standardNormal.pValue(value)) });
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
  pValue: number = distribution.pValue(statistic),
): EstimateRow[] {
  const { df, df2 } = distribution;
  return namedRows(method, "model", { statistic, df, df2, "p-value": pValue });
}
