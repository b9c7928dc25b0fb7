import {
  addProduct,
  addProductTransposed,
  cholesky,
  crossProduct,
  EstimationFailure,
  fullRankQr,
  gram,
  Matrix,
  solveCholesky,
} from "../numerics/index.js";
import { withIntercept } from "./regression.js";

/** What a failure calls it. */
export const FACTORS_COVARIANCE = "the factors' covariance";

/** The moments of K factors over T periods, with divisor T. */
export interface FactorMoments {
  means: Matrix;
  /** T × K: the factors less their means. */
  deviations: Matrix;
  covariance: Matrix;
  /** The covariance's lower Cholesky factor. */
  root: Matrix;
}

export function factorMoments(factors: Matrix): FactorMoments {
  const means = factors.columnMeans();
  const deviations = factors.shiftColumns(means, -1);
  const covariance = gram(deviations, 1 / factors.rows);
  return { means, deviations, covariance, root: cholesky(covariance, FACTORS_COVARIANCE) };
}

/** R_t = alpha + beta f_t + e_t, fitted to each of N assets by OLS. */
export interface FirstPass {
  factors: FactorMoments;
  meanReturns: Matrix;
  alphas: Matrix;
  /** N × K. */
  betas: Matrix;
  /** T × N. */
  residuals: Matrix;
}

/** The first pass as a regression on [1, d], with d the factors' deviations. Its coefficients are [R̄, β]. */
export interface FirstPassFit {
  /** T × (K + 1). */
  regressors: Matrix;
  /** N × (K + 1). */
  coefficients: Matrix;
}

export function fitFirstPass(
  returns: Matrix,
  { deviations, root }: Pick<FactorMoments, "deviations" | "root">,
): FirstPassFit {
  const regressors = withIntercept(deviations);
  // The constant is orthogonal to the deviations, so one pass over the returns gives their means and their slopes.
  const coefficients = crossProduct(returns, regressors, 1 / returns.rows);
  coefficients.setBlock(0, 1, solveCholesky(root, coefficients.columnRange(1).transposed()).transposed());
  return { regressors, coefficients };
}

// The factors' moments are about as accurate as a QR decomposition up to these limits.
const MAX_INFLATION = 1000;
/** In standard deviations. The deviations from a larger mean are too far from orthogonal to the constant. */
const MAX_MEAN = 3;

function wellConditionedMoments(factorSeries: Matrix): FactorMoments | undefined {
  try {
    const factors = factorMoments(factorSeries);
    const { means, covariance, root } = factors;
    for (let k = 0; k < means.rows; k++) {
      const variance = covariance.get(k, k);
      const inflation = variance / (root.get(k, k) * root.get(k, k));
      if (inflation > MAX_INFLATION || Math.abs(means.get(k)) > MAX_MEAN * Math.sqrt(variance)) return undefined;
    }
    return factors;
  } catch (error) {
    if (error instanceof EstimationFailure) return undefined;
    throw error;
  }
}

function firstPassByQr(returns: Matrix, factorSeries: Matrix): FirstPass {
  const T = factorSeries.rows;
  const means = factorSeries.columnMeans();
  const deviations = factorSeries.shiftColumns(means, -1);
  const qr = fullRankQr(withIntercept(deviations), FACTORS_COVARIANCE);
  const root = qr.lower.block(1, 1, means.rows, means.rows).scaled(1 / Math.sqrt(T));
  const coefficients = qr.coefficients(returns).transposed();
  const betas = coefficients.columnRange(1);
  return {
    factors: { means, deviations, covariance: gram(deviations, 1 / T), root },
    meanReturns: returns.columnMeans(),
    alphas: addProduct(coefficients.column(0), betas, means, -1),
    betas,
    residuals: qr.residuals(returns),
  };
}

export function firstPass(returns: Matrix, factorSeries: Matrix): FirstPass {
  const factors = wellConditionedMoments(factorSeries);
  if (!factors) return firstPassByQr(returns, factorSeries);
  const { regressors, coefficients } = fitFirstPass(returns, factors);
  const [meanReturns, betas] = [coefficients.column(0), coefficients.columnRange(1)];
  return {
    factors,
    meanReturns,
    alphas: addProduct(meanReturns, betas, factors.means, -1),
    betas,
    residuals: addProductTransposed(returns, regressors, coefficients, -1),
  };
}
