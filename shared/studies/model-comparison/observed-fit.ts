import {
  arrangeRegressors,
  fitJointly,
  type JointFit,
  modelPair,
  type ModelPair,
} from "../../estimators/model-pairs/model-pair.js";
import { centred } from "../../estimators/regression.js";
import { independentColumns, Matrix } from "../../numerics/index.js";
import { type Comparison, type NestedTest, obstacleTo, tradedComparison } from "./comparison.js";
import type { Observed } from "./data.js";

export interface ObservedFit {
  pair: ModelPair;
  fit: JointFit;
  comparison: Comparison;
}

/** Both models on a user's data, with the factors taken as excess returns. */
export function fitObserved({ returns, factors, overlap, lags }: Observed): ObservedFit {
  const series = Matrix.fromColumns(factors.values);
  const origin = arrangeRegressors(series.columnMeans().scaled(-1).transposed(), overlap).transposed();
  const pair = modelPair(arrangeRegressors(centred(series), overlap), overlap, origin);
  const fit = fitJointly(pair, Matrix.fromColumns(returns.values));
  const comparison = tradedComparison(
    () => pair,
    () => fit,
    lags,
  );
  return { pair, fit, comparison };
}

/** Adds to `obstacleTo` the case of an extra factor among the assets, whose residuals are only rounding error. */
export function obstacleInData(test: NestedTest, observed: Observed): string | undefined {
  const { returns, factors } = observed;
  const obstacle = obstacleTo(test, observed);
  if (obstacle || test === "extra-alphas") return obstacle;
  const [spanned] = independentColumns(centred(Matrix.fromColumns([...factors.values, ...returns.values]))).dependent;
  if (spanned === undefined) return undefined;
  const name = [...factors.names, ...returns.names][spanned];
  return `they need residuals of full rank, and ${name} is a combination of the factors and the assets before it`;
}
