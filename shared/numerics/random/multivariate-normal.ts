import { EstimationFailure, UsageError } from "../failure.js";
import { kernels } from "../kernels/instance.js";
import { asMatrix } from "../linear/entries.js";
import { Matrix, type Numbers } from "../linear/matrix.js";
import { correlate, multiplyTransposed } from "../linear/products.js";
import { symmetricEigen } from "../linear/solve.js";

/** An eigenvalue of a correlation matrix that is this near zero is rounding error. */
const ROUNDED_ZERO = 1e-10;

/** A root R with RR' = V for a singular V, as when a correlation is 1 or a variance is 0. */
function singularRoot(covariance: Matrix): Matrix {
  const sds = covariance.diagonal().map((variance) => Math.sqrt(Math.abs(variance)));
  const { values, vectors } = symmetricEigen(covariance.map((it, i, j) => it / (sds.get(i) || 1) / (sds.get(j) || 1)));
  if (!(values[0] >= -ROUNDED_ZERO)) throw new EstimationFailure("the covariance is not positive semidefinite");
  const roots = values.map((value) => (value > ROUNDED_ZERO ? Math.sqrt(value) : 0));
  return vectors.scaleColumns(Matrix.vector(roots)).timesEach(sds);
}

/** Turns rows of independent standard normals into rows with this mean and covariance. */
export function withMoments(normals: Matrix, mean: number | Numbers | Matrix, covariance: Matrix): Matrix {
  const order = covariance.rows;
  const means = asMatrix(mean, order);
  if (means.rows !== order || means.columns !== 1)
    throw new UsageError(
      `the covariance is ${order}×${order}, so the mean must be one number, or a vector of ${order}.`,
    );
  const lower = Matrix.uninitialised(order, order);
  const isDefinite = kernels.cholesky(lower.address, covariance.address, covariance.stride, order);
  const centred = isDefinite ? correlate(normals, lower) : multiplyTransposed(normals, singularRoot(covariance));
  return mean === 0 ? centred : centred.shiftColumns(means);
}
