import { columnDots, dot, fitLeastSquares, Matrix } from "../numerics/index.js";

/** [1, X]. */
export function withIntercept(x: Matrix): Matrix {
  return Matrix.beside(Matrix.ones(x.rows), x);
}

/** Each column less its mean. */
export function centred(x: Matrix): Matrix {
  return x.shiftColumns(x.columnMeans(), -1);
}

/** The length of each column, with its sum of squares multiplied by `scale`. */
export function columnNorms(x: Matrix, scale: number = 1): Matrix {
  return columnDots(x, x).scaled(scale).sqrt();
}

/** √(diag(V) / divisor). */
export function standardErrors(covariance: Matrix, divisor: number = 1): Matrix {
  return covariance.diagonalRoots(1 / divisor);
}

export interface OlsFit {
  estimate: Matrix;
  /** The classical standard errors, with divisor n - K. */
  se: Matrix;
  residuals: Matrix;
  /** (X'X)⁻¹. */
  bread: Matrix;
  /** X itself, for `covariance`. */
  regressors: Matrix;
}

/** Least squares of the vector y on X, to which no constant is added. */
export function ols(y: Matrix, x: Matrix): OlsFit {
  const fit = fitLeastSquares(x, y);
  const { estimate, bread } = fit;
  const residuals = fit.residuals();
  const se = standardErrors(bread, (x.rows - x.columns) / dot(residuals, residuals));
  return { estimate, se, residuals, bread, regressors: x };
}
