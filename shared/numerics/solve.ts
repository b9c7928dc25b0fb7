import { EstimationFailure } from "./failure.js";
import { kernels } from "./kernels/instance.js";
import { Matrix, misfit } from "./matrix.js";
import { crossProduct, dot, gram } from "./products.js";

/**
 * The lower triangular L with LL' = A, read from A's lower triangle.
 * Throws an EstimationFailure that calls A `name` if it is singular or indefinite.
 */
export function cholesky(a: Matrix, name: string = "a matrix"): Matrix {
  if (a.rows !== a.columns) throw misfit("cholesky", a);
  const lower = Matrix.uninitialised(a.rows, a.rows);
  if (kernels.cholesky(lower.address, a.address, a.stride, a.rows) >= 0) {
    throw new EstimationFailure(`${name} is not positive definite`);
  }
  return lower;
}

function rightHandSides(operation: string, a: Matrix, b: Matrix): Matrix {
  if (a.rows !== a.columns || a.rows !== b.rows) throw misfit(operation, a, b);
  return b.copy();
}

/** L⁻¹B. */
export function solveLower(lower: Matrix, b: Matrix): Matrix {
  const x = rightHandSides("solveLower", lower, b);
  kernels.solveLower(lower.address, lower.stride, lower.rows, x.address, x.columns);
  return x;
}

/** L'⁻¹B. */
export function solveLowerTransposed(lower: Matrix, b: Matrix): Matrix {
  const x = rightHandSides("solveLowerTransposed", lower, b);
  kernels.solveLowerTransposed(lower.address, lower.stride, lower.rows, x.address, x.columns);
  return x;
}

/** (LL')⁻¹B. */
export function solveCholesky(lower: Matrix, b: Matrix): Matrix {
  const x = solveLower(lower, b);
  kernels.solveLowerTransposed(lower.address, lower.stride, lower.rows, x.address, x.columns);
  return x;
}

/** A⁻¹ for a symmetric positive definite A. */
export function inversePositive(a: Matrix, name?: string): Matrix {
  return gram(solveLower(cholesky(a, name), Matrix.identity(a.rows)));
}

/** x'A⁻¹x for a symmetric positive definite A: the Wald statistic, when A is the covariance of x. */
export function inverseQuadraticForm(a: Matrix, x: Matrix, name?: string): number {
  const whitened = solveLower(cholesky(a, name), x);
  return dot(whitened, whitened);
}

/** A⁻¹B for any square A. */
export function solve(a: Matrix, b: Matrix, name: string = "a matrix"): Matrix {
  if (a.rows !== a.columns || a.rows !== b.rows) throw misfit("solve", a, b);
  const augmented = Matrix.beside(a, b);
  if (!kernels.solveSquare(augmented.address, a.rows, augmented.columns))
    throw new EstimationFailure(`${name} is singular`);
  return augmented.columnRange(a.columns);
}

/** (X'X)⁻¹X'Y. */
export function leastSquares(x: Matrix, y: Matrix): Matrix {
  return solveCholesky(cholesky(gram(x), "the regressors' cross-product"), crossProduct(x, y));
}

export interface Eigensystem {
  /** In ascending order. */
  values: number[];
  /** Column j has unit length and belongs to values[j]. */
  vectors: Matrix;
}

export function symmetricEigen(a: Matrix): Eigensystem {
  if (a.rows !== a.columns) throw misfit("symmetricEigen", a);
  const rotated = a.copy();
  const rotations = Matrix.identity(a.rows);
  if (!kernels.symmetricEigen(rotated.address, rotations.address, a.rows)) {
    throw new EstimationFailure("the eigenvalues do not converge");
  }
  const order: number[] = [];
  for (let j = 0; j < a.rows; j++) {
    let place = j;
    for (; place > 0 && rotated.get(order[place - 1], order[place - 1]) > rotated.get(j, j); place--)
      order[place] = order[place - 1];
    order[place] = j;
  }
  const vectors = Matrix.uninitialised(a.rows, a.rows);
  order.forEach((j, place) => vectors.setBlock(0, place, rotations.column(j)));
  return { values: order.map((j) => rotated.get(j, j)), vectors };
}
