import {
  addProduct,
  addProductTransposed,
  cholesky,
  crossProduct,
  gram,
  Matrix,
  solveCholesky,
} from "../numerics/index.js";
import { withIntercept } from "./regression.js";

/** The moments of K factors over T periods, with divisor T. */
export interface FactorMoments {
  means: Matrix;
  /** T × K: the factors less their means. */
  deviations: Matrix;
  covariance: Matrix;
  /** The covariance's lower Cholesky factor. */
  root: Matrix;
}

function factorMoments(factors: Matrix): FactorMoments {
  const means = factors.columnMeans();
  const deviations = factors.shiftColumns(means, -1);
  const covariance = gram(deviations, 1 / factors.rows);
  return { means, deviations, covariance, root: cholesky(covariance, "the factors' covariance") };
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

export function firstPassCoefficients(returns: Matrix, factorSeries: Matrix): Omit<FirstPass, "alphas" | "residuals"> {
  const factors = factorMoments(factorSeries);
  // The constant is orthogonal to the deviations, so one pass over the returns gives their means and their slopes.
  const moments = crossProduct(returns, withIntercept(factors.deviations), 1 / returns.rows);
  const betas = solveCholesky(factors.root, moments.columnRange(1).transposed()).transposed();
  return { factors, meanReturns: moments.column(0), betas };
}

export function firstPass(returns: Matrix, factorSeries: Matrix): FirstPass {
  const { factors, meanReturns, betas } = firstPassCoefficients(returns, factorSeries);
  return {
    factors,
    meanReturns,
    alphas: addProduct(meanReturns, betas, factors.means, -1),
    betas,
    residuals: addProductTransposed(returns, withIntercept(factors.deviations), Matrix.beside(meanReturns, betas), -1),
  };
}
