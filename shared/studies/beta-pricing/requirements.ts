// What a sample must offer for each method. A requirement gives the reason that it is not met, or nothing.

export interface Dimensions {
  T: number;
  N: number;
  K: number;
  /** Coefficients: the zero-beta rate, the K premia and any characteristics. */
  P: number;
}

export type Requirement = (dimensions: Dimensions) => string | false;

export const identified: Requirement = ({ T, N, K, P }) =>
  (N < P && `${P} coefficients need at least as many assets, and N = ${N}`) ||
  (T <= K + 1 && `the first pass needs T > K + 1, and T = ${T}, K = ${K}`);

export const invertibleResiduals: Requirement = ({ T, N, K }) =>
  T <= N + K && `inverting the residual covariance needs T > N + K, and T = ${T}, N = ${N}, K = ${K}`;

export const weighted: Requirement = (dimensions) => identified(dimensions) || invertibleResiduals(dimensions);

export const overidentified: Requirement = (dimensions) =>
  weighted(dimensions) ||
  (dimensions.N <= dimensions.P && `testing the fit needs more assets than coefficients, and both are ${dimensions.N}`);

export const distinctWeightings: Requirement = (dimensions) => {
  const { N, P } = dimensions;
  return weighted(dimensions) || (N < 2 * P && `comparing OLS with GLS needs N ≥ 2P, and N = ${N}, P = ${P}`);
};

export const invertibleOmega: Requirement = (dimensions) => {
  const { T, K, P } = dimensions;
  return (
    identified(dimensions) ||
    (T <= K + P && `the estimates' covariance is singular unless T > K + P, and T = ${T}, K = ${K}, P = ${P}`)
  );
};
