// Wald tests that a vector of differences in pricing errors is zero.
import {
  crossProduct,
  dot,
  EstimationFailure,
  inverseQuadraticForm,
  Matrix,
  symmetricEigen,
} from "../../numerics/index.js";

export interface Difference {
  /** d. */
  estimate: Matrix;
  /** V, the covariance of d. */
  covariance: Matrix;
}

const COVARIANCE = "the covariance of the differences in pricing errors";

/** Rounding leaves about 1e-16 of the largest eigenvalue where the true one is zero. */
const SMALLEST_EIGENVALUE = 1e-13;

/** d'V⁻¹d. */
export function jointStatistic({ estimate, covariance }: Difference): number {
  return inverseQuadraticForm(covariance, estimate, COVARIANCE);
}

/** d'V⁺d for a V of known rank: Σ (q_j'd)² / l_j over that many of its largest eigenvalues. */
export function reducedRankStatistic({ estimate, covariance }: Difference, rank: number): number {
  const { values, vectors } = symmetricEigen(covariance);
  const kept = values.slice(-rank);
  if (!(kept[0] > SMALLEST_EIGENVALUE * kept[rank - 1])) {
    throw new EstimationFailure(`${COVARIANCE} has a rank below ${rank}`);
  }
  const components = crossProduct(vectors.columnRange(values.length - rank), estimate);
  return dot(components, components.overEach(Matrix.vector(kept)));
}

/** d_i² / V_ii. */
export function individualStatistics({ estimate, covariance }: Difference): Matrix {
  return estimate.timesEach(estimate).overEach(covariance.diagonal());
}

export function largestIndividualStatistic(difference: Difference): number {
  const statistics = individualStatistics(difference);
  let largest = 0;
  for (let asset = 0; asset < statistics.rows; asset++) largest = Math.max(largest, statistics.get(asset));
  return largest;
}
