// The two-step estimator of Cragg (1983) with Froot's (1989) cluster weights, his eqs. 10 and 12:
//   b₂ = V₂A'WQ'y,  V₂ = (A'WA)⁻¹,  A = Q'X,  W = (Σ Q_g'e_g e_g'Q_g)⁻¹.
// Only the span of Q matters. With Q = [Z, E] orthonormal and Z a basis of X, A is [I; 0], and the partitioned inverse
// turns the second step into a regression, across clusters, of the OLS influences on the scores of E.
import {
  addProduct,
  cholesky,
  crossProduct,
  gram,
  independentColumns,
  Matrix,
  multiply,
  solveCholesky,
} from "../numerics/index.js";
import type { ClusteredRegressors, ClusterScores } from "./cluster-covariance.js";
import { clusterDots } from "./clusters.js";
import { type FixedFit, sumsOfSquares } from "./fixed-regressors.js";

/** A candidate adds nothing if its part orthogonal to the earlier instruments has under this share of its norm. */
const LEAST_NEW_SHARE = 1e-8;

export interface ClusterInstruments {
  regressors: ClusteredRegressors;
  /** R, with the regressors. */
  count: number;
  /** The positions of the candidates that add nothing. */
  dropped: number[];
  /** E, n × (R - K): an orthonormal basis of what the instruments add to X. */
  extra: Matrix;
  /** For each column z of Z, G × R: row g is z_g'Q_g, the rate at which the scores fall as that coefficient rises. */
  scoreSlopes: Matrix[];
}

/** The instruments are X and the columns of `candidates`. */
export function clusterInstruments(regressors: ClusteredRegressors, candidates: Matrix): ClusterInstruments {
  const { clusters, basis: z } = regressors;
  const { basis, dependent } = independentColumns(Matrix.beside(z, candidates), LEAST_NEW_SHARE);
  return {
    regressors,
    count: basis.columns,
    dropped: dependent.map((position) => position - z.columns),
    extra: basis.columnRange(z.columns),
    scoreSlopes: Array.from({ length: z.columns }, (_, k) => clusterDots(clusters, basis, z.column(k))),
  };
}

export interface TwoStepFit {
  estimate: Matrix;
  /** The diagonal of V₂. */
  variance: Matrix;
  /** The diagonal of V₂ + DV₂ + V₂D' + DV₁D' (Windmeijer 2005), where D is the derivative of b₂ in the first step. */
  windmeijerVariance(): Matrix;
}

export function clusterTwoStep(instruments: ClusterInstruments, first: FixedFit, ols: ClusterScores): TwoStepFit {
  const { regressors, extra, scoreSlopes } = instruments;
  const extraScores = clusterDots(regressors.clusters, extra, first.residuals);
  const root = cholesky(gram(extraScores), "the instruments' cluster covariance");
  const loadings = solveCholesky(root, crossProduct(extraScores, ols.influences));
  const influences = addProduct(ols.influences, extraScores, loadings, -1);
  const moments = extraScores.columnSums();

  // D[j, k] = Σ (c_j'f_gk)(m's_g) + (c_j's_g)(m'f_gk), where c_j' is row j of V₂A'W and m = W(Q'y - Ab₂).
  function windmeijerVariance(): Matrix {
    const known = regressors.basis.columns;
    const weightedMoments = solveCholesky(root, moments);
    const weightedScores = multiply(extraScores, weightedMoments);
    const combinations = Matrix.stacked(regressors.contrasts, loadings.scaled(-1));
    const derivative = Matrix.beside(
      ...scoreSlopes.map((slopes) =>
        crossProduct(combinations, crossProduct(slopes, weightedScores)).plus(
          crossProduct(influences, multiply(slopes.columnRange(known), weightedMoments)),
        ),
      ),
    );
    return sumsOfSquares(addProduct(influences, ols.scores, derivative.transposed()));
  }

  return {
    estimate: first.estimate.minus(crossProduct(loadings, moments)),
    variance: sumsOfSquares(influences),
    windmeijerVariance,
  };
}

/** The diagonal of (A'(Q'ΩQ)⁻¹A)⁻¹, given the product with a root of the errors' true covariance Ω. */
export function twoStepAsymptoticVariance(instruments: ClusterInstruments, timesRoot: (a: Matrix) => Matrix): Matrix {
  const weights = timesRoot(instruments.regressors.weights);
  const { basis } = independentColumns(timesRoot(instruments.extra), 0);
  return sumsOfSquares(addProduct(weights, basis, crossProduct(basis, weights), -1));
}
