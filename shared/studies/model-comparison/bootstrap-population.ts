// Söderlind (2015), section 5: rows of factors and rows of residuals are drawn apart, and joined under the null.
import { alphaDifference } from "../../estimators/model-pairs/alpha-difference.js";
import type { Difference } from "../../estimators/model-pairs/difference-tests.js";
import { firstPass } from "../../estimators/first-pass.js";
import { fitJointly, modelPair } from "../../estimators/model-pairs/model-pair.js";
import {
  differenceWithoutLoadings,
  resampledAlphaDifference,
} from "../../estimators/model-pairs/resampled-difference.js";
import { distinctRows, resampleRows, type Resampling } from "../../estimators/resampling.js";
import { EstimationFailure, Matrix, type Random } from "../../numerics/index.js";
import { pickTransposed } from "../../numerics/fused/picked-products.js";
import type { Shape } from "./comparison.js";
import type { Observed } from "./data.js";
import type { ObservedFit } from "./observed-fit.js";

export type Null = "zero-loadings" | "zero-alphas";

/** A draw's returns are its regressors times `coefficients`, plus its residuals. */
interface Regression {
  regressors: Matrix;
  /** See `ModelPair`. */
  origin?: Matrix;
  /** Absent if the returns load only on the models' common factors, which cancel from the difference. */
  coefficients?: Matrix;
  residuals: Matrix;
  /** How many of the factors that the returns load on are not in both models. */
  unsharedFactors: number;
}

export interface Population extends Regression {
  transposedRegressors: Matrix;
  transposedResiduals: Matrix;
}

export interface DrawnRows {
  factorRows: Matrix;
  residualRows: Matrix;
}

/** The first model holds, with no intercepts. */
function zeroLoadings({ returns, factors, overlap, N }: Observed, { pair }: ObservedFit): Regression {
  const { onlyFirst, common, onlySecond } = overlap;
  const own = Matrix.fromColumns(factors.values.slice(0, onlyFirst + common));
  const { betas, residuals } = firstPass(Matrix.fromColumns(returns.values), own);
  const { regressors, origin } = pair;
  if (onlyFirst === 0) return { regressors, origin, residuals, unsharedFactors: 0 };
  const coefficients = Matrix.beside(
    betas.columnRange(0, onlyFirst),
    Matrix.zeros(N),
    betas.columnRange(onlyFirst),
    Matrix.zeros(N, onlySecond),
  ).transposed();
  return { regressors, origin, coefficients, residuals, unsharedFactors: onlyFirst };
}

/** The large model holds, with no intercepts, and the extra factors lose their alphas. For nested models only. */
function zeroAlphas({ overlap, N }: Observed, { pair, fit }: ObservedFit): Regression {
  const shifts = Matrix.stacked(Matrix.zeros(1 + overlap.common), pair.first.omittedAlphas);
  return {
    regressors: pair.regressors,
    origin: pair.origin?.plus(shifts),
    coefficients: Matrix.stacked(Matrix.zeros(1, N), fit.coefficients.rowRange(1)),
    residuals: fit.residuals,
    unsharedFactors: overlap.onlySecond,
  };
}

export function populationUnder(hypothesis: Null, observed: Observed, fitted: ObservedFit): Population {
  const regression = (hypothesis === "zero-loadings" ? zeroLoadings : zeroAlphas)(observed, fitted);
  const { regressors, residuals } = regression;
  return { ...regression, transposedRegressors: regressors.transposed(), transposedResiduals: residuals.transposed() };
}

export function drawRows(random: Random, T: number, resampling: Resampling): DrawnRows {
  return { factorRows: resampleRows(random, T, resampling), residualRows: resampleRows(random, T, resampling) };
}

/** Too few leave a matrix singular, which rounding error can hide from its factorisation. */
function requireMorePeriods(rows: Matrix, count: number): void {
  // A long draw next to never repeats itself that much, so it is spared the count.
  if (rows.rows >= 4 * count + 8 || distinctRows(rows) > count) return;
  throw new EstimationFailure("the draw has too few different periods");
}

/** With m different rows of residuals, V* has a rank of at most m - 1 + `unsharedFactors`. */
export function requireFullRank({ residuals, unsharedFactors }: Population, { residualRows }: DrawnRows): void {
  requireMorePeriods(residualRows, residuals.columns - unsharedFactors);
}

/** d* and V*, from both models refitted to the draw. */
export function refit(
  { transposedRegressors, origin, coefficients, residuals, transposedResiduals }: Population,
  { factorRows, residualRows }: DrawnRows,
  { overlap, lags }: Shape,
): Difference {
  const regressors = pickTransposed(transposedRegressors, factorRows);
  requireMorePeriods(factorRows, regressors.columns - 1);
  if (lags > 0) {
    const pair = modelPair(regressors, overlap, origin);
    return alphaDifference(pair, fitJointly(pair, residuals.pickRows(residualRows), coefficients), lags);
  }
  return coefficients
    ? resampledAlphaDifference(modelPair(regressors, overlap, origin), transposedResiduals, residualRows, coefficients)
    : differenceWithoutLoadings(regressors, overlap, transposedResiduals, residualRows, origin);
}
