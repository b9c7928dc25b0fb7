// The two-step estimator of Cragg (1983) with Froot's (1989) cluster weights, his eqs. 10 and 12:
//   b₂ = V₂A'WQ'y,  V₂ = (A'WA)⁻¹,  A = Q'X,  W = (Σ Q_g'e_g e_g'Q_g)⁻¹.
// Only the span of Q matters. With Q = [Z, E] orthonormal and Z a basis of X, A is [I; 0], and the partitioned inverse
// turns the second step into a regression, across clusters, of the OLS influences on the scores of E.
import {
  addProduct,
  type ColumnRegressions,
  crossProduct,
  independentColumns,
  Matrix,
  regressColumns,
  withScratch,
} from "../../numerics/index.js";
import { orthonormalise } from "../../numerics/linear/rank.js";
import type { ClusteredRegressors, ClusterScores } from "./cluster-covariance.js";
import { clusterDots } from "./clusters.js";
import { type FixedFit, variancesOf } from "./fixed-regressors.js";

/** A candidate adds nothing if its part orthogonal to the earlier instruments has under this share of its norm. */
const MIN_NEW_SHARE = 1e-8;

export interface ClusterInstruments {
  regressors: ClusteredRegressors;
  /** R, with the regressors. */
  count: number;
  /** The positions of the candidates that add nothing. */
  dropped: number[];
  /** E, n × (R - K): an orthonormal basis of what the instruments add to X. */
  extra: Matrix;
  /** G × K(J + R - K): for each column z of Z, z_g'[ZL, E]_g, the rate at which the scores fall as the fit rises along z. */
  scoreSlopes: Matrix;
}

/** `columns` are Z and then the candidates for further instruments. They are overwritten, since they may be large. */
export function clusterInstruments(regressors: ClusteredRegressors, columns: Matrix): ClusterInstruments {
  const { clusters, basis: z, weights } = regressors;
  const { basis, dependent } = orthonormalise(columns, MIN_NEW_SHARE);
  const extra = basis.columnRange(z.columns);
  const scored = weights.columns + extra.columns;
  const scoreSlopes = Matrix.zeros(clusters.count, z.columns * scored);
  for (let k = 0; k < z.columns; k++) {
    withScratch(() => {
      const slopes = [weights, extra].map((part) => clusterDots(clusters, part, z.column(k)));
      scoreSlopes.setBlock(0, k * scored, Matrix.beside(...slopes));
    });
  }
  const dropped = dependent.map((position) => position - z.columns);
  return { regressors, count: basis.columns, dropped, extra, scoreSlopes };
}

/** OLS, with the scores S of Z and the influences S₁ = SL. */
interface FirstStep {
  fit: FixedFit;
  scores: ClusterScores;
}

interface TwoStepFit {
  estimate: Matrix;
  /** The diagonal of V₂. */
  variance: Matrix;
  secondStep: ColumnRegressions;
}

/**
 * Regresses [S₁, 1] on S₂, the scores of E. The coefficients are [Γ, m], with W(Q'y - Ab₂) = [0; m], and the residuals
 * [U, v]. Then V₂ = U'U and b₂ = b + U'v.
 */
export function clusterTwoStep({ regressors, extra }: ClusterInstruments, { fit, scores }: FirstStep): TwoStepFit {
  const reported = fit.estimate.rows;
  const extraScores = clusterDots(regressors.clusters, extra, fit.residuals);
  const targets = Matrix.beside(scores.influences, regressors.clusters.ones);
  const secondStep = regressColumns(targets, extraScores, "the instruments' cluster covariance");
  return {
    estimate: fit.estimate.plus(secondStep.moments.block(0, reported, reported, 1)),
    variance: secondStep.moments.block(0, 0, reported, reported).diagonal(),
    secondStep,
  };
}

/**
 * The diagonal of V₂ + DV₂ + V₂D' + DV₁D' (Windmeijer 2005), which is the variance of U + SD'. D is the derivative of b₂
 * in the first step. With [F₁, F₂] the slopes of [S₁, S₂] along column k of Z, whose column sums are [L[k, :], 0],
 *   D[j, k] = (F₁[:, j] - F₂Γ_j)'(1 - v) + U_j'F₂m.
 */
export function windmeijerVariance(instruments: ClusterInstruments, first: FirstStep, second: TwoStepFit): Matrix {
  const { regressors, extra, scoreSlopes } = instruments;
  const { coefficients, residuals } = second.secondStep;
  const last = regressors.contrasts.columns;
  const products = crossProduct(scoreSlopes, residuals);
  const derivative = regressors.contrasts.map((columnSum, k, j) => {
    const start = k * (last + extra.columns);
    let entry = columnSum - products.get(start + j, last);
    for (let e = 0, row = start + last; e < extra.columns; e++, row++)
      entry += products.get(row, last) * coefficients.get(e, j) + products.get(row, j) * coefficients.get(e, last);
    return entry;
  });
  return variancesOf(addProduct(residuals.columnRange(0, last), first.scores.scores, derivative));
}

/** The diagonal of (A'(Q'ΩQ)⁻¹A)⁻¹, given the product with a root of the errors' true covariance Ω. */
export function twoStepAsymptoticVariance(instruments: ClusterInstruments, timesRoot: (a: Matrix) => Matrix): Matrix {
  const weights = timesRoot(instruments.regressors.weights);
  const { basis } = independentColumns(timesRoot(instruments.extra), 0);
  return variancesOf(addProduct(weights, basis, crossProduct(basis, weights), -1));
}
