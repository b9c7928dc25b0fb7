// A shortcut for simulations and the bootstrap: the difference between two models' intercepts from one regression on all their factors.
// The literal form is in two-regressions.ts, and a test checks that the two agree.
import { addProduct, crossProduct, gram, Matrix } from "../../numerics/index.js";
import type { Difference } from "./difference-tests.js";
import { longRunCovariance } from "../long-run-covariance.js";
import { type JointFit, type ModelPair, slopesOmittedByFirst } from "./model-pair.js";
import { sumOverRowBlocks } from "./row-blocks.js";

/**
 * The difference is d = γ'μ (Söderlind 2015, eq. 10), where γ holds the slopes on the factors that one model omits and μ
 * those factors' alphas. Its error is the mean of z_t = e_t w1_t - u_t w2_t, for each model's residuals and intercept
 * weights. That equals c_t U_t + γ'y_t, where U holds the residuals of the joint regression.
 */
interface DifferenceTerms {
  /** c = w1 - w2. */
  contrast: Matrix;
  /** μ. */
  alphas: Matrix;
  /** y = v w: each omitted factor's residuals, times the intercept weights of the model that omits it. */
  influence: Matrix;
}

export function differenceTerms({ first, second, overlap }: ModelPair): DifferenceTerms {
  const contrast = first.weights.minus(second.weights);
  const influence = first.omittedResiduals.timesEach(first.weights);
  if (overlap.onlyFirst === 0) return { contrast, alphas: first.omittedAlphas, influence };
  return {
    contrast,
    alphas: Matrix.stacked(first.omittedAlphas, second.omittedAlphas),
    influence: Matrix.beside(influence, second.omittedResiduals.timesEach(second.weights)),
  };
}

/** γ, with a row for each omitted factor. Those that the second model omits have their signs turned. */
export function omittedSlopes(pair: ModelPair, coefficients: Matrix): Matrix {
  const slopes = slopesOmittedByFirst(pair, coefficients);
  if (pair.overlap.onlyFirst === 0) return slopes;
  return Matrix.stacked(slopes, coefficients.rowRange(0, pair.overlap.onlyFirst).scaled(-1));
}

/** α - δ, whose covariance is the long-run covariance of z over T. */
export function alphaDifference(pair: ModelPair, { coefficients, residuals }: JointFit, lags: number): Difference {
  const { rows: T, columns: N } = residuals;
  const { contrast, alphas, influence } = differenceTerms(pair);
  const slopes = omittedSlopes(pair, coefficients);
  const z = (cut = (series: Matrix): Matrix => series): Matrix =>
    addProduct(cut(residuals).timesEach(cut(contrast)), cut(influence), slopes);
  const longRun = lags === 0 ? sumOverRowBlocks(T, N, (cut) => gram(z(cut), 1 / T)) : longRunCovariance(z(), lags);
  return { estimate: crossProduct(slopes, alphas), covariance: longRun.scaled(1 / T) };
}
