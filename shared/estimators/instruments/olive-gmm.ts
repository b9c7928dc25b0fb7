// The two-step GMM of Meng, Hu and Bai (2011), whose weight comes from a factor model that OLIVE fits to all the assets.
import {
  addProduct,
  addProductTransposed,
  columnDots,
  crossProduct,
  gram,
  inversePositive,
  Matrix,
  multiply,
  sandwich,
  withScratch,
} from "../../numerics/index.js";
import { centred } from "../regression.js";
import { instrumentalWeights } from "./instrumental-variables.js";
import { olive, otherReturns } from "./olive.js";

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

/** The first two steps that follow eq. 19, for T × N returns and T × M factors. No constant is added. */
export function factorStructure(returns: Matrix, factors: Matrix): FactorStructure {
  const { rows: T, columns: N } = returns;
  const loadings = Matrix.zeros(N, factors.columns);
  for (let asset = 0; asset < N; asset++) {
    withScratch(() => {
      const { estimate } = olive(returns.column(asset), factors, otherReturns(returns, asset));
      loadings.setBlock(asset, 0, estimate.transposed());
    });
  }
  const scores = multiply(returns, instrumentalWeights(loadings, loadings, "the betas' cross-product"));
  const errors = addProductTransposed(returns, scores, loadings, -1);
  return {
    loadings,
    scores,
    scoreCovariance: gram(centred(scores), 1 / T),
    errorVariances: columnDots(errors, errors).scaled(1 / T),
  };
}

/** B S B' + diag(w), N × N. With S = Sx it is the returns' covariance. */
export function impliedCovariance({ loadings, errorVariances }: FactorStructure, common: Matrix): Matrix {
  const covariance = sandwich(loadings.transposed(), common);
  errorVariances.toArray().forEach((variance, i) => covariance.set(i, i, covariance.get(i, i) + variance));
  return covariance;
}

/**
 * Eq. 20: columns that span H = ZV⁻¹Z'X for each asset, where Z holds the other returns and V is their implied covariance.
 * (The scalar in eq. 18 cancels.) One inverse A, over all the assets, serves each: without asset i it is A - a a' / a_i,
 * where a is column i of A.
 */
export function gmmInstruments(returns: Matrix, factors: Matrix): (asset: number) => Matrix {
  const structure = factorStructure(returns, factors);
  const inverse = inversePositive(impliedCovariance(structure, structure.scoreCovariance), "the GMM weight");
  const weighted = multiply(inverse, crossProduct(returns, factors));
  return (i) =>
    multiply(returns, addProduct(weighted, inverse.column(i), weighted.rowRange(i, i + 1), -1 / inverse.get(i, i)));
}
