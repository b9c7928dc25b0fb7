// Two factor models, seen as restrictions of the regression on all their factors. By Frisch-Waugh, that one regression
// and a few regressions among the factors give both models' intercepts and residuals.
import { addProduct, crossProduct, gram, inversePositive, Matrix, multiply } from "../../numerics/index.js";
import { FACTORS_COVARIANCE } from "../first-pass.js";

/** How many factors belong to which model. The models are nested when `onlyFirst` is zero. */
export interface Overlap {
  onlyFirst: number;
  common: number;
  onlySecond: number;
}

/** One model, and the regression g_t = μ + κ f_t + v_t of the factors that it omits on its own. */
interface Restriction {
  /** w_t = 1 - f̄'C⁻¹(f_t - f̄): any series' intercept on this model is the mean of w_t times the series. */
  weights: Matrix;
  /** μ. */
  omittedAlphas: Matrix;
  /** v, with a column for each omitted factor. */
  omittedResiduals: Matrix;
}

export interface ModelPair {
  overlap: Overlap;
  /** X, as `arrangeRegressors` orders it. */
  regressors: Matrix;
  /** The row of X at which every factor is zero, if X holds the factors less constants. Intercepts are fits there. */
  origin?: Matrix;
  /** (X'X / T)⁻¹. */
  precision: Matrix;
  first: Restriction;
  second: Restriction;
}

/** Returns regressed on all the regressors of a pair: R = XB + U. */
export interface JointFit {
  /** B, with a row for each regressor and a column for each asset. */
  coefficients: Matrix;
  residuals: Matrix;
}

/**
 * Puts a constant among factors that are in the order of `Overlap`: [only first, 1, common, only second].
 * Each model's regressors are then adjacent.
 */
export function arrangeRegressors(factors: Matrix, { onlyFirst }: Overlap): Matrix {
  return Matrix.beside(factors.columnRange(0, onlyFirst), Matrix.ones(factors.rows), factors.columnRange(onlyFirst));
}

/** A user's factors come centred, with their `origin`: X'X would lose its digits to a large mean. */
export function modelPair(regressors: Matrix, overlap: Overlap, origin?: Matrix): ModelPair {
  const { onlyFirst, common, onlySecond } = overlap;
  const moments = gram(regressors, 1 / regressors.rows);
  const precision = inversePositive(moments, FACTORS_COVARIANCE);
  const restrict = (start: number, size: number, omittedStart: number, omitted: number): Restriction => {
    const own = regressors.columnRange(start, start + size);
    const inverse = omitted === 0 ? precision : inversePositive(moments.block(start, start, size, size));
    const slopes = multiply(inverse, moments.block(start, omittedStart, size, omitted));
    const constant = onlyFirst - start;
    const ownOrigin = origin?.rowRange(start, start + size);
    return {
      weights: multiply(own, ownOrigin ? multiply(inverse, ownOrigin) : inverse.column(constant)),
      omittedAlphas:
        origin && ownOrigin
          ? crossProduct(slopes, ownOrigin).minus(origin.rowRange(omittedStart, omittedStart + omitted))
          : slopes.rowRange(constant, constant + 1).transposed(),
      omittedResiduals: addProduct(regressors.columnRange(omittedStart, omittedStart + omitted), own, slopes, -1),
    };
  };
  const firstSize = onlyFirst + 1 + common;
  return {
    overlap,
    regressors,
    origin,
    precision,
    first: restrict(0, firstSize, firstSize, onlySecond),
    second: restrict(onlyFirst, 1 + common + onlySecond, 0, onlyFirst),
  };
}

/**
 * Fits the returns `noise` + X `loadings`. OLS recovers the second term exactly, so a simulation or a bootstrap need
 * never form it.
 */
export function fitJointly({ regressors, precision }: ModelPair, noise: Matrix, loadings?: Matrix): JointFit {
  const onNoise = multiply(precision, crossProduct(regressors, noise, 1 / noise.rows));
  return {
    coefficients: loadings ? onNoise.plus(loadings) : onNoise,
    residuals: addProduct(noise, regressors, onNoise, -1),
  };
}

/** The rows of B for the factors that the first model omits: γ_g'. */
export function slopesOmittedByFirst({ overlap }: ModelPair, coefficients: Matrix): Matrix {
  return coefficients.rowRange(coefficients.rows - overlap.onlySecond);
}
