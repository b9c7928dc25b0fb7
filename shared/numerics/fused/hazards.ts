import { allocate } from "../arena.js";
import { kernels } from "../kernels/instance.js";
import { Matrix, misfit } from "../linear/matrix.js";

/** base exp(Zθ), entry by entry. It is quicker than `exp`, from which it may differ in the last two bits. */
export function tilted(base: Matrix, z: Matrix, theta: Matrix): Matrix {
  if (base.rows !== z.rows || theta.rows !== z.columns) throw misfit("tilted", z, theta);
  const out = Matrix.uninitialised(z.rows, 1);
  kernels.tilt(out.address, base.address, z.address, z.stride, z.columns, theta.address, z.rows);
  return out;
}

export interface NewtonStep {
  /** V, the inverse of the information. */
  bread: Matrix;
  /** V times the score. */
  step: Matrix;
  /** Σ M[j, j] V[j, j], which is large where the information is lost in rounding, and NaN unless it is positive definite. */
  cancellation: number;
}

/** For the information M - `adjustment`, where M = Z' diag(`weights`) Z. */
export function newtonStep(z: Matrix, weights: Matrix, adjustment: Matrix, score: Matrix): NewtonStep {
  const { rows, columns } = z;
  if (weights.rows !== rows || score.rows !== columns || adjustment.stride !== 8 * columns)
    throw misfit("newtonStep", z, adjustment);
  const [bread, step] = [Matrix.uninitialised(columns, columns), Matrix.uninitialised(columns, 1)];
  const scratch = allocate(columns * (4 * columns + rows)) << 3;
  // prettier-ignore
  const cancellation = kernels.newtonStep(
    bread.address, step.address, z.address, z.stride, columns, rows, weights.address, adjustment.address, score.address, scratch,
  );
  return { bread, step, cancellation };
}
