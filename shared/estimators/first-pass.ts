import { addProduct, cholesky, crossProduct, gram, type Matrix, multiply, solveCholesky } from "../numerics/index.js";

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

export function firstPass(returns: Matrix, factorSeries: Matrix): FirstPass {
  const factors = factorMoments(factorSeries);
  const meanReturns = returns.columnMeans();
  const slopes = solveCholesky(factors.root, crossProduct(returns, factors.deviations, 1 / returns.rows).transposed());
  const betas = slopes.transposed();
  return {
    factors,
    meanReturns,
    alphas: meanReturns.minus(multiply(betas, factors.means)),
    betas,
    residuals: addProduct(returns.shiftColumns(meanReturns, -1), factors.deviations, slopes, -1),
  };
}
