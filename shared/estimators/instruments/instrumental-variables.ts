// Exactly identified instrumental variables. Each estimator in this folder builds its own instruments H, and ends here.
import {
  addProduct,
  columnDots,
  crossProduct,
  dot,
  EstimationFailure,
  independentColumns,
  type Matrix,
  solve,
} from "../../numerics/index.js";
import { columnNorms } from "../regression.js";

export interface InstrumentalFit {
  estimate: Matrix;
  /** The square roots of the diagonal of s²GG', where s² has divisor n - K. */
  se: Matrix;
  residuals: Matrix;
  /** G', n × K: each column holds the weights that one coefficient gives to y. */
  weights: Matrix;
}

/** Rounding errors are near 1e-16 of a column's length, so a part this small still has about six good digits. */
export const RANK_TOLERANCE = 1e-10;
/** Weights that magnify a regressor's length by more than this come from dividing by rounding error. */
const MAX_MAGNIFICATION = 1e12;

// What a failure calls the matrices Z'Z and Z'X.
export const INSTRUMENTS_CROSS_PRODUCT = "the instruments' cross-product";
export const INSTRUMENTS_BY_REGRESSORS = "the product of instruments and regressors";

export function requireOrderCondition(x: Matrix, z: Matrix): void {
  if (z.columns < x.columns) throw new EstimationFailure("there are fewer instruments than regressors");
}

/** Orthonormal columns that span the same space. If there are too few, the failure says that `name` is singular. */
export function orthonormalBasis(columns: Matrix, name: string = INSTRUMENTS_BY_REGRESSORS): Matrix {
  const { basis, dependent } = independentColumns(columns, RANK_TOLERANCE);
  if (dependent.length > 0) throw new EstimationFailure(`${name} is singular`);
  return basis;
}

/** G' for G = (H'X)⁻¹H'. G depends only on the span of H, and an orthonormal basis of that loses the fewest digits. */
export function instrumentalWeights(x: Matrix, instruments: Matrix, name: string = INSTRUMENTS_BY_REGRESSORS): Matrix {
  const h = orthonormalBasis(instruments, name);
  const weights = solve(crossProduct(h, x), h.transposed(), name).transposed();
  const magnification = columnDots(weights, weights).timesEach(columnDots(x, x)).sqrt().sum();
  if (!(magnification < MAX_MAGNIFICATION)) throw new EstimationFailure(`${name} is singular`);
  return weights;
}

/** b = Gy with G = (H'X)⁻¹H', for as many instruments as regressors. No constant is added. */
export function instrumentalFit(y: Matrix, x: Matrix, instruments: Matrix): InstrumentalFit {
  const weights = instrumentalWeights(x, instruments);
  const estimate = crossProduct(weights, y);
  const residuals = addProduct(y, x, estimate, -1);
  const variance = dot(residuals, residuals) / (x.rows - x.columns);
  return { estimate, se: columnNorms(weights, variance), residuals, weights };
}
