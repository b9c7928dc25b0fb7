// Which estimators a sample allows, in simulations and on data alike.
import type { ClusteredRegressors } from "../../estimators/clusters/cluster-covariance.js";
import { aggregateRegressors, type AggregateRegressors } from "../../estimators/clusters/cluster-means.js";
import { type ClusterInstruments, clusterInstruments } from "../../estimators/clusters/cluster-two-step.js";
import { polynomialTermCount, withPolynomialTerms } from "../../estimators/clusters/polynomial-terms.js";
import { Matrix } from "../../numerics/index.js";
import { withCommas } from "../../wording.js";
import type { OrReason } from "../common/left-out.js";

/** Numbers that one set of instruments may take up, out of the 268 million that a thread can hold. */
const MAX_NUMBERS = 150_000_000;

export function tooFewClusters({ clusters, coefficients }: ClusteredRegressors): string | undefined {
  if (clusters.count > coefficients) return undefined;
  return `it needs more clusters than coefficients, and G = ${clusters.count}, K = ${coefficients}`;
}

export function feasibleAggregate(regressors: ClusteredRegressors): OrReason<AggregateRegressors> {
  return tooFewClusters(regressors) ?? aggregateRegressors(regressors) ?? "the regressors' cluster means are collinear";
}

function ifEnoughClusters(instruments: ClusterInstruments): OrReason<ClusterInstruments> {
  const { count } = instruments.regressors.clusters;
  if (count > instruments.count) return instruments;
  return `it needs more clusters than instruments, and G = ${count}, R = ${instruments.count}`;
}

export function feasibleInstruments(regressors: ClusteredRegressors, candidates: Matrix): OrReason<ClusterInstruments> {
  return ifEnoughClusters(clusterInstruments(regressors, Matrix.beside(regressors.basis, candidates)));
}

/** `x` is the regressors without the constant. */
export function feasiblePolynomial(
  regressors: ClusteredRegressors,
  x: Matrix,
  degree: number,
): OrReason<ClusterInstruments> {
  const { clusters, basis } = regressors;
  const terms = polynomialTermCount(x.columns, degree);
  // This leaves room for six copies of the terms.
  if ((terms + basis.columns) * (6 * basis.rows + clusters.count * basis.columns) > MAX_NUMBERS)
    return `${withCommas(terms)} polynomial terms on ${withCommas(basis.rows)} rows do not fit in memory`;
  return ifEnoughClusters(clusterInstruments(regressors, withPolynomialTerms(basis, x, degree)));
}
