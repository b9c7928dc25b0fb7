// The two-step GMM of Meng, Hu and Bai (2011), whose weight comes from a factor model that OLIVE fits to all the assets.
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
import { type OliveMoments, oliveSlopes } from "./olive.js";

/** y_t = B f_t + e_t. */
export interface FactorStructure {
  /** B, N × M. */
  loadings: Matrix;
  /** T × M: f_t = (B'B)⁻¹B'y_t estimates the true factors. */
  scores: Matrix;
  /** Sx, their covariance, with divisor T. */
  scoreCovariance: Matrix;
  /** w, the mean of each asset's squared e_t. */
  errorVariances: Matrix;
}

/** `constant` is a column of ones. If the periods have been rotated, it is rotated too; its squared length stays T. */
export function factorStructure(moments: OliveMoments, constant: Matrix): FactorStructure {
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

/** H = Z V⁻¹ Z'X with V = B Sx B' + diag(w) over the other assets, inverted by Woodbury's identity. */
export function gmmInstruments(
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
