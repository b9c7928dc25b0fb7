// OLS of many y on the same X. It works in an orthonormal basis of X, where the bread (X'X)⁻¹ is the identity.
import {
  columnDots,
  crossProduct,
  independentColumns,
  Matrix,
  multiply,
  residualSquares,
  solveLower,
} from "../../numerics/index.js";

/** X has n rows and K columns, and J combinations of its coefficients are reported. */
export interface FixedRegressors {
  /** Z, n × K: an orthonormal basis of X. */
  basis: Matrix;
  /** L, K × J: the reported coefficients are L'Z'y. */
  contrasts: Matrix;
  /** ZL, n × J: the reported columns of X(X'X)⁻¹. */
  weights: Matrix;
  /** The reported diagonal entries of (X'X)⁻¹. */
  bread: Matrix;
  /** K in degrees of freedom, which also counts any effects that were swept out of X and y. */
  coefficients: number;
}

/** X must have full column rank. Each column of `reported` combines its coefficients; the default is each on its own. */
export function fixRegressors(x: Matrix, reported: Matrix = Matrix.identity(x.columns)): FixedRegressors {
  const { basis } = independentColumns(x, 0);
  const contrasts = solveLower(crossProduct(x, basis), reported);
  const bread = columnDots(contrasts, contrasts);
  return { basis, contrasts, weights: multiply(basis, contrasts), bread, coefficients: basis.columns };
}

export interface FixedFit {
  estimate: Matrix;
  residuals: Matrix;
  /** The diagonal of (X'X)⁻¹ e'e / (n - K). */
  classicalVariance: Matrix;
  /** The diagonal of (X'X)⁻¹ (Σ x x' e²) (X'X)⁻¹, of White (1980). */
  whiteVariance: Matrix;
}

export function fitFixed({ basis, contrasts, weights, bread, coefficients }: FixedRegressors, y: Matrix): FixedFit {
  const coordinates = crossProduct(basis, y);
  const { residuals, squares, weightedSquares } = residualSquares(y, basis, coordinates, weights);
  return {
    estimate: crossProduct(contrasts, coordinates),
    residuals,
    classicalVariance: bread.scaled(squares / (basis.rows - coefficients)),
    whiteVariance: weightedSquares,
  };
}

/** The diagonal of A'A: a variance, when each row of A is one independent unit's part in the estimates' errors. */
export function variancesOf(influences: Matrix): Matrix {
  return columnDots(influences, influences);
}
