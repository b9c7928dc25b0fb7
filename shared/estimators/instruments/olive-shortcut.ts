// A shortcut for simulations: OLIVE and its two-step GMM for N assets on one factor, in O(TN) steps. It subtracts sums of
// squares, so it suits only series of similar sizes. The literal forms are in olive.ts and olive-gmm.ts, and tests check
// that they agree.
import { dot, type Matrix, sumsOfSquares, wideCrossProduct, wideProduct } from "../../numerics/index.js";

/** What the OLIVE estimates of N assets share. */
interface OliveMoments {
  /** Y, T × N. */
  returns: Matrix;
  /** g = Y'x. */
  comovements: Matrix;
  /** Yg: the instrument, before an asset's own return is taken out of it. */
  pooled: Matrix;
}

export function oliveMoments(returns: Matrix, factor: Matrix): OliveMoments {
  const comovements = wideCrossProduct(returns, factor);
  return { returns, comovements, pooled: wideProduct(returns, comovements) };
}

/** h = ZZ'x, where Z holds the returns of all the other assets. */
export function fastOliveInstrument({ returns, comovements, pooled }: OliveMoments, asset: number): Matrix {
  return pooled.minus(returns.column(asset), comovements.get(asset));
}

/** y_t = B f_t + e_t, as in `factorStructure`. */
interface OneFactorStructure {
  loadings: Matrix;
  /** Sx, the variance of f_t = B'y_t / B'B, with divisor T. */
  scoreVariance: number;
  /** w, the mean of each asset's squared e_t. */
  errorVariances: Matrix;
}

/** `constant` is a column of ones, rotated with the periods if they have been. Its squared length is always T. */
export function fastFactorStructure(moments: OliveMoments, constant: Matrix): OneFactorStructure {
  const { returns, comovements: g, pooled } = moments;
  const periods = dot(constant, constant);
  const squares = sumsOfSquares(returns);
  // B_i = (y_i'Yg - g_i y_i'y_i) / (g'g - g_i²).
  const numerators = wideCrossProduct(returns, pooled).minus(g.timesEach(squares));
  const loadings = numerators.overEach(g.timesEach(g).scaled(-1, dot(g, g)));
  const scores = wideProduct(returns, loadings).scaled(1 / dot(loadings, loadings));
  const deviations = scores.minus(constant, dot(constant, scores) / periods);
  // e_i'e_i = y_i'y_i - B_i (2 f'y_i - f'f B_i), which spares forming the T × N residuals.
  const halfExplained = loadings.timesEach(wideCrossProduct(returns, scores).minus(loadings, dot(scores, scores) / 2));
  return {
    loadings,
    scoreVariance: dot(deviations, deviations) / periods,
    errorVariances: squares.minus(halfExplained, 2).scaled(1 / periods),
  };
}

/** h = Z V⁻¹ Z'x with V = B Sx B' + diag(w) over the other assets, inverted by Woodbury's identity (eq. 19). */
export function fastGmmInstrument(
  { returns, comovements }: OliveMoments,
  { loadings, scoreVariance, errorVariances }: OneFactorStructure,
  asset: number,
): Matrix {
  // An infinite variance gives the asset no weight as its own instrument.
  const variances = errorVariances.copy();
  variances.set(asset, 0, Infinity);
  const weighted = loadings.overEach(variances);
  const common = dot(weighted, comovements) / (1 / scoreVariance + dot(weighted, loadings));
  return wideProduct(returns, comovements.minus(loadings, common).overEach(variances));
}
