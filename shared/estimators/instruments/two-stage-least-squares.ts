import {
  addProduct,
  cholesky,
  columnDots,
  dot,
  fitByNormalEquations,
  fitByQr,
  fullRankQr,
  inverseGram,
  type LeastSquaresFit,
  crossProduct,
  EstimationFailure,
  gram,
  type Matrix,
  multiply,
  solveCholesky,
} from "../../numerics/index.js";
import { standardErrors } from "../regression.js";
import {
  type InstrumentalFit,
  INSTRUMENTS_BY_REGRESSORS,
  INSTRUMENTS_CROSS_PRODUCT,
  requireOrderCondition,
} from "./instrumental-variables.js";

/** Fitted values whose sum of squares is under this share of their regressor's are rounding error. */
const SMALLEST_FIT = 1e-26;

/** PX, where P projects on instruments that are known to be well conditioned. */
export function firstStage(x: Matrix, instruments: Matrix): Matrix {
  const root = cholesky(gram(instruments), INSTRUMENTS_CROSS_PRODUCT);
  return multiply(instruments, solveCholesky(root, crossProduct(instruments, x)));
}

/** PX, and the regression of y on it: by the normal equations if both stages allow that, and otherwise by QR. */
function bothStages(y: Matrix, x: Matrix, instruments: Matrix): [fitted: Matrix, second: LeastSquaresFit] {
  const first = inverseGram(instruments);
  if (first) {
    const fitted = multiply(instruments, multiply(first.bread, crossProduct(instruments, x)));
    const second = fitByNormalEquations(fitted, y, first.inflation);
    if (second) return [fitted, second];
  }
  const fitted = fullRankQr(instruments, INSTRUMENTS_CROSS_PRODUCT).fitted(x);
  return [fitted, fitByQr(fitted, y, INSTRUMENTS_BY_REGRESSORS)];
}

/**
 * (X'PX)⁻¹X'Py, with the classical standard errors. No constant is added, and an exogenous regressor must be among the
 * instruments too.
 */
export function twoStageLeastSquares(y: Matrix, x: Matrix, instruments: Matrix): InstrumentalFit {
  requireOrderCondition(x, instruments);
  const [fitted, { estimate, bread }] = bothStages(y, x, instruments);
  const squares = columnDots(x, x);
  for (let j = 0; j < x.columns; j++) {
    if (bread.get(j, j) * squares.get(j) * SMALLEST_FIT > 1)
      throw new EstimationFailure(`${INSTRUMENTS_BY_REGRESSORS} is singular`);
  }
  const residuals = addProduct(y, x, estimate, -1);
  const se = standardErrors(bread, (x.rows - x.columns) / dot(residuals, residuals));
  return { estimate, se, residuals, weights: multiply(fitted, bread) };
}
