import {
  cholesky,
  crossProduct,
  EstimationFailure,
  gram,
  type Matrix,
  multiply,
  solveCholesky,
} from "../../numerics/index.js";
import { type InstrumentalFit, instrumentalFit } from "./instrumental-variables.js";

/** PX, where P projects on the instruments. */
export function firstStage(x: Matrix, instruments: Matrix): Matrix {
  const root = cholesky(gram(instruments), "the instruments' cross-product");
  return multiply(instruments, solveCholesky(root, crossProduct(instruments, x)));
}

/**
 * (X'PX)⁻¹X'Py, with the classical standard errors. No constant is added, and an exogenous regressor must be among the
 * instruments too.
 */
export function twoStageLeastSquares(y: Matrix, x: Matrix, instruments: Matrix): InstrumentalFit {
  if (instruments.columns < x.columns) throw new EstimationFailure("there are fewer instruments than regressors");
  return instrumentalFit(y, x, firstStage(x, instruments));
}
