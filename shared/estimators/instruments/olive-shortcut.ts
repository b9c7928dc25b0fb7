// A shortcut for simulations: OLIVE and its two-step GMM for N assets, in O(TN) steps. It subtracts sums of squares, so it
// suits only series of similar sizes. The literal forms are in olive.ts and olive-gmm.ts, and tests check that they agree.
import {
  addProduct,
  crossProduct,
  dot,
  gram,
  inversePositive,
  type Matrix,
  multiply,
  rowDots,
  solve,
  sumsOfSquares,
  wideCrossProduct,
  wideProduct,
} from "../../numerics/index.js";
import type { FactorStructure } from "./olive-gmm.js";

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

/** H = ZZ'X, where Z holds the returns of all the other assets. */
export function fastOliveInstruments({ returns, comovements, pooled }: OliveMoments, asset: number): Matrix {
  return addProduct(pooled, returns.column(asset), comovements.rowRange(asset, asset + 1), -1);
}

/**
 * Every asset's slopes, N × M, given each y_i'y_i. Row i solves (g'g - g_i g_i') b = (Yg)'y_i - g_i y_i'y_i, and the
 * Sherman-Morrison formula solves all N systems with one inverse.
 */
function oliveSlopes({ returns, comovements, pooled }: OliveMoments, sumsOfSquares: Matrix): Matrix {
  const inverse = inversePositive(gram(comovements), "the product of instruments and regressors");
  const rightSides = wideCrossProduct(returns, pooled).minus(comovements.timesEach(sumsOfSquares));
  const directions = multiply(comovements, inverse);
  const corrections = rowDots(directions, rightSides).overEach(rowDots(directions, comovements).scaled(-1, 1));
  return addProduct(directions.timesEach(corrections), rightSides, inverse);
}

/** `constant` is a column of ones, rotated with the periods if they have been. Its squared length is always T. */
export function fastFactorStructure(moments: OliveMoments, constant: Matrix): FactorStructure {
  const { returns } = moments;
  const periods = dot(constant, constant);
  const squares = sumsOfSquares(returns);
  const loadings = oliveSlopes(moments, squares);
  const scores = multiply(wideProduct(returns, loadings), inversePositive(gram(loadings), "the betas' cross-product"));
  const deviations = addProduct(scores, constant, crossProduct(constant, scores), -1 / periods);
  // e_i'e_i = y_i'y_i - B_i'(2 f'y_i - f'f B_i), which spares forming the T × N residuals.
  const halfExplained = rowDots(loadings, addProduct(wideCrossProduct(returns, scores), loadings, gram(scores), -0.5));
  return {
    loadings,
    scores,
    scoreCovariance: gram(deviations, 1 / periods),
    errorVariances: squares.plus(halfExplained, -2).scaled(1 / periods),
  };
}

/** H = Z V⁻¹ Z'X with V = B Sx B' + diag(w) over the other assets, inverted by Woodbury's identity (eq. 19). */
export function fastGmmInstruments(
  { returns, comovements }: OliveMoments,
  { loadings, scoreCovariance, errorVariances }: FactorStructure,
  asset: number,
): Matrix {
  // An infinite variance gives the asset no weight as its own instrument.
  const variances = errorVariances.copy();
  variances.set(asset, 0, Infinity);
  const weighted = loadings.overEach(variances);
  const precision = inversePositive(scoreCovariance, "the covariance of the estimated factors").plus(
    crossProduct(weighted, loadings),
  );
  const common = solve(precision, crossProduct(weighted, comovements), "the GMM weight");
  return wideProduct(returns, addProduct(comovements, loadings, common, -1).overEach(variances));
}
