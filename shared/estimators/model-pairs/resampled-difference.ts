// A shortcut for the bootstrap without lags. Literally, a draw joins resampled factors and resampled residuals E into
// returns, and passes them to `compareAlphas` in two-regressions.ts. A test checks that the two agree.
//
// The covariance of the difference is z'z / T², for the T × N series z of alpha-difference.ts. That series has the form
// diag(c) E - DB', where D has only a few columns, so z'z follows from cross-products and neither z nor the returns are formed.
import {
  addProduct,
  addSymmetricProduct,
  cholesky,
  correlate,
  crossProduct,
  gram,
  Matrix,
  multiply,
  multiplyTransposed,
  solveLower,
} from "../../numerics/index.js";
import { pickedProducts, type PickedProducts } from "../../numerics/fused/picked-products.js";
import { FACTORS_COVARIANCE } from "../first-pass.js";
import { differenceTerms, omittedSlopes } from "./alpha-difference.js";
import type { Difference } from "./difference-tests.js";
import type { ModelPair, Overlap } from "./model-pair.js";

/** z'z = E'c²E - BH' - HB', where H = E'cD - BD'D / 2, c stands for diag(c), and B is `scale` times `coefficients`. */
function gramOfInfluence(products: PickedProducts, coefficients: Matrix, scale: number): Matrix {
  const H = addProduct(products.weighted, coefficients, products.termGram, -scale / 2);
  return addSymmetricProduct(products.gram, coefficients, H, -scale);
}

/**
 * For the returns E + X `loadings`, where E has the given `rows` of the residuals. With b the coefficients of E on X,
 * z = c (E - Xb) + yγ, so D = [cX, y] and B = [b', -γ'].
 */
export function resampledAlphaDifference(
  pair: ModelPair,
  transposedResiduals: Matrix,
  rows: Matrix,
  loadings: Matrix,
): Difference {
  const { regressors: X, precision, overlap } = pair;
  const { rows: T, columns: L } = X;
  const { contrast, alphas, influence } = differenceTerms(pair);
  const terms = {
    Z: Matrix.beside(X, influence),
    split: L,
    constant: overlap.onlyFirst,
    w: contrast,
    u: Matrix.ones(T),
  };
  const products = pickedProducts(transposedResiduals, rows, terms);
  const b = multiplyTransposed(precision, products.plain.columnRange(0, L), 1 / T);
  const slopes = omittedSlopes(pair, b.plus(loadings));
  const B = Matrix.stacked(b, slopes.scaled(-1)).transposed();
  return { estimate: crossProduct(slopes, alphas), covariance: gramOfInfluence(products, B, 1).scaled(1 / (T * T)) };
}

/**
 * For nested models, when the returns are E plus loadings on the small model alone, which cancel. Let Q = XK' have
 * Q'Q = TI, with K lower triangular, so that Q₁ spans the small model and Q₂ the rest. K times the origin, (k₁, k₂),
 * gives the intercepts' weights: c = -Q₂k₂ / T and w2 = Q₁k₁ / T - c. Then D = [cQ₁, -w2 Q₂] and B = E'Q / T.
 */
export function differenceWithoutLoadings(
  X: Matrix,
  { common }: Overlap,
  transposedResiduals: Matrix,
  rows: Matrix,
  origin?: Matrix,
): Difference {
  const T = X.rows;
  const small = 1 + common;
  const K = solveLower(cholesky(gram(X, 1 / T), FACTORS_COVARIANCE), Matrix.identity(X.columns));
  const Q = correlate(X, K);
  const k = origin ? multiply(K, origin) : K.column(0);
  const k2 = k.rowRange(small);
  const c = multiply(Q.columnRange(small), k2, -1 / T);
  const minusW2 = addProduct(c, Q.columnRange(0, small), k.rowRange(0, small), -1 / T);
  const products = pickedProducts(transposedResiduals, rows, { Z: Q, split: small, constant: 0, w: c, u: minusW2 });
  return {
    estimate: multiply(products.plain.columnRange(small), k2, -1 / T),
    covariance: gramOfInfluence(products, products.plain, 1 / T),
  };
}
