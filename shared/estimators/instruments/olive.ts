// OLIVE, of Meng, Hu and Bai (2011). Nothing of order K × K is inverted, so the K instruments may outnumber the periods.
import { crossProduct, Matrix, multiply } from "../../numerics/index.js";
import { centred } from "../regression.js";
import {
  type InstrumentalFit,
  instrumentalFit,
  orthonormalBasis,
  requireOrderCondition,
} from "./instrumental-variables.js";

/** The paper's Y₋ᵢ: the returns of all the other assets, which are this one's instruments. */
export function otherReturns(returns: Matrix, asset: number): Matrix {
  return Matrix.beside(returns.columnRange(0, asset), returns.columnRange(asset + 1));
}

/** Columns that span H = ZZ'X. Making Z'X orthonormal keeps them distinct when one instrument dwarfs the others. */
export function oliveInstruments(x: Matrix, z: Matrix): Matrix {
  return multiply(z, orthonormalBasis(crossProduct(z, x)));
}

/**
 * b = (X'ZZ'X)⁻¹X'ZZ'y (eq. 8), with the covariance s²(X'ZZ'X)⁻¹(X'ZZ'ZZ'X)(X'ZZ'X)⁻¹ (eq. 10), for y (T × 1),
 * X (T × M) and Z (T × K). No constant is added. The estimate depends on the instruments' units.
 */
export function olive(y: Matrix, x: Matrix, z: Matrix): InstrumentalFit {
  requireOrderCondition(x, z);
  return instrumentalFit(y, x, oliveInstruments(x, z));
}

/**
 * `oliveInstruments` for the regressors [1 X] and the instruments [C Z], where C is a constant. Centring X changes no
 * span, and confines C to the first column, so the columns stay distinct however large C is.
 */
export function oliveInstrumentsWithConstant(x: Matrix, z: Matrix, constant: number): Matrix {
  const forIntercept = multiply(z, z.columnSums()).scaled(1, constant * constant * z.rows);
  return Matrix.beside(forIntercept, multiply(z, crossProduct(centred(z), centred(x))));
}
