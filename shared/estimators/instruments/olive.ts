// OLIVE (Meng, Hu and Bai 2011): one asset's instruments are H = ZZ'X, where Z holds the returns of all the others.
// Nothing of order K × K is inverted, so there may be more assets than periods.
import {
  addProduct,
  gram,
  inversePositive,
  Matrix,
  multiply,
  rowDots,
  wideCrossProduct,
  wideProduct,
} from "../../numerics/index.js";
import { centred } from "../regression.js";

/** What the OLIVE estimates of N assets on M factors share. */
export interface OliveMoments {
  /** Y, T × N. */
  returns: Matrix;
  /** g = Y'X, N × M. */
  comovements: Matrix;
  /** Yg, T × M: the instruments, before an asset's own return is taken out of them. */
  pooled: Matrix;
}

export function oliveMoments(returns: Matrix, factors: Matrix): OliveMoments {
  const comovements = wideCrossProduct(returns, factors);
  return { returns, comovements, pooled: wideProduct(returns, comovements) };
}

export function oliveInstruments({ returns, comovements, pooled }: OliveMoments, asset: number): Matrix {
  return addProduct(pooled, returns.column(asset), comovements.rowRange(asset, asset + 1), -1);
}

/**
 * Every asset's slopes, N × M, given each y_i'y_i. Row i solves (g'g - g_i g_i') b = (Yg)'y_i - g_i y_i'y_i, and the
 * Sherman-Morrison formula solves all N systems with one inverse.
 */
export function oliveSlopes({ returns, comovements, pooled }: OliveMoments, sumsOfSquares: Matrix): Matrix {
  const inverse = inversePositive(gram(comovements), "the product of instruments and regressors");
  const rightSides = wideCrossProduct(returns, pooled).minus(comovements.timesEach(sumsOfSquares));
  const directions = multiply(comovements, inverse);
  const corrections = rowDots(directions, rightSides).overEach(rowDots(directions, comovements).scaled(-1, 1));
  return addProduct(directions.timesEach(corrections), rightSides, inverse);
}

/**
 * The paper's equation 8 as it stands: a constant C is one more instrument, and the returns are not centred. The M + 1
 * columns span those of Z₁Z₁'[1 X] for Z₁ = [C Z], but stay distinct however large C is.
 */
export function oliveInstrumentsWithConstant(
  returns: Matrix,
  factors: Matrix,
  constant: number,
): (asset: number) => Matrix {
  const ones = Matrix.ones(returns.rows);
  const moments = oliveMoments(returns, Matrix.beside(ones, centred(factors)));
  const shifts = Matrix.from(factors.columns + 1, 1, (j) => (j === 0 ? constant * constant * returns.rows : 0));
  return (asset) => oliveInstruments(moments, asset).shiftColumns(shifts);
}
