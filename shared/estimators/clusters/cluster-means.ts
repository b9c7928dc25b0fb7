import { gram, type Matrix, symmetricEigen } from "../../numerics/index.js";
import type { ClusteredRegressors } from "./cluster-covariance.js";
import { averagingWeights, clusterDots } from "./clusters.js";
import { type FixedRegressors, fixRegressors } from "./fixed-regressors.js";

/** The regression on cluster means, each counted once whatever its cluster's size. */
export interface AggregateRegressors extends FixedRegressors {
  meansOf(y: Matrix): Matrix;
}

/** The least share of a combination's variation that must lie between clusters; below it is rounding error. */
const MIN_SHARE_BETWEEN = 1e-12;

/** Undefined if the means are collinear. */
export function aggregateRegressors(regressors: ClusteredRegressors): AggregateRegressors | undefined {
  const { clusters, basis, contrasts } = regressors;
  const averaging = averagingWeights(clusters);
  const meansOf = (columns: Matrix): Matrix => clusterDots(clusters, columns, averaging);
  const means = meansOf(basis);
  const [leastShare] = symmetricEigen(gram(means, basis.rows / clusters.count)).values;
  return leastShare > MIN_SHARE_BETWEEN ? { ...fixRegressors(means, contrasts), meansOf } : undefined;
}
