// A bootstrap draw's `alphaDifference` with White's covariance, from cross-products alone: z is never formed.
import { addProduct, crossProduct, gram, Matrix, multiply } from "../numerics/index.js";
import { pickedProducts } from "../numerics/picked-products.js";
import { differenceTerms, omittedSlopes } from "./alpha-difference.js";
import type { Difference } from "./difference-tests.js";
import type { ModelPair } from "./model-pair.js";

/**
 * The returns are E + X `loadings`, where E = residuals.pickRows(rows). With b the coefficients of E on X,
 * z = c (E - Xb) + yγ = cE + DB for D = [cX, y] and B = [-b; γ], so that z'z = E'c²E + B'H + H'B, H = D'cE + D'DB / 2.
 */
export function resampledAlphaDifference(pair: ModelPair, residuals: Matrix, rows: Matrix, loadings: Matrix): Difference {
  const { regressors: X, precision } = pair;
  const T = X.rows;
  const { contrast, alphas, influence } = differenceTerms(pair);
  const D = Matrix.beside(X.timesEach(contrast), influence);
  const products = pickedProducts(residuals, rows, contrast, Matrix.beside(X, D.timesEach(contrast)));
  const minusB = multiply(precision, products.cross.rowRange(0, X.columns), -1 / T);
  const slopes = omittedSlopes(pair, loadings.minus(minusB));
  const B = Matrix.stacked(minusB, slopes);
  const half = crossProduct(B, addProduct(products.cross.rowRange(X.columns), gram(D, 0.5), B));
  return {
    estimate: crossProduct(slopes, alphas),
    covariance: products.gram.plus(half).plus(half.transposed()).scaled(1 / (T * T)),
  };
}
