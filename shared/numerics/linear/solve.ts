import { allocate } from "../arena.js";
import { EstimationFailure } from "../failure.js";
import { kernels } from "../kernels/instance.js";
import { Matrix, misfit } from "./matrix.js";

export function notPositiveDefinite(name: string): EstimationFailure {
  return new EstimationFailure(`${name} is not positive definite`);
}

/**
 * The lower triangular L with LL' = A, read from A's lower triangle.
 * Throws an EstimationFailure that calls A `name` if it is singular or indefinite.
 */
export function cholesky(a: Matrix, name: string = "a matrix"): Matrix {
  if (a.rows !== a.columns) throw misfit("cholesky", a);
  const lower = Matrix.uninitialised(a.rows, a.rows);
  if (!kernels.cholesky(lower.address, a.address, a.stride, a.rows)) throw notPositiveDefinite(name);
  return lower;
}

function solveTriangles(operation: string, lower: Matrix, b: Matrix, forward: 0 | 1, back: 0 | 1): Matrix {
  const { rows, columns } = b;
  if (lower.rows !== rows || lower.columns !== rows) throw misfit(operation, lower, b);
  const x = Matrix.uninitialised(rows, columns);
  kernels.solveTriangles(x.address, lower.address, lower.stride, rows, b.address, b.stride, columns, forward, back);
  return x;
}

/** L⁻¹B. */
export function solveLower(lower: Matrix, b: Matrix): Matrix {
  return solveTriangles("solveLower", lower, b, 1, 0);
}

/** L'⁻¹B. */
export function solveLowerTransposed(lower: Matrix, b: Matrix): Matrix {
  return solveTriangles("solveLowerTransposed", lower, b, 0, 1);
}

/** (LL')⁻¹B. */
export function solveCholesky(lower: Matrix, b: Matrix): Matrix {
  return solveTriangles("solveCholesky", lower, b, 1, 1);
}

/** B'A⁻¹B, or without B, A⁻¹. Undefined unless the symmetric A is positive definite. */
export function inverseIfPositive(a: Matrix, b?: Matrix): Matrix | undefined {
  const { rows, columns, stride } = b ?? a;
  if (a.rows !== rows || a.columns !== rows) throw misfit("an inverse", a, b);
  const out = Matrix.uninitialised(columns, columns);
  const scratch = allocate(rows * (rows + columns)) << 3;
  const found = kernels.inverseForm(
    out.address,
    a.address,
    a.stride,
    rows,
    b ? b.address : 0,
    stride,
    columns,
    scratch,
  );
  return found ? out : undefined;
}

function inverseForm(a: Matrix, b: Matrix | undefined, name: string): Matrix {
  const out = inverseIfPositive(a, b);
  if (!out) throw notPositiveDefinite(name);
  return out;
}

/** A⁻¹ for a symmetric positive definite A. */
export function inversePositive(a: Matrix, name: string = "a matrix"): Matrix {
  return inverseForm(a, undefined, name);
}

/** x'A⁻¹x for a symmetric positive definite A: the Wald statistic, when A is the covariance of x. */
export function inverseQuadraticForm(a: Matrix, x: Matrix, name: string = "a matrix"): number {
  if (x.columns !== 1) throw misfit("inverseQuadraticForm", a, x);
  return inverseForm(a, x, name).get(0);
}

/** A⁻¹B for any square A. */
export function solve(a: Matrix, b: Matrix, name: string = "a matrix"): Matrix {
  if (a.rows !== a.columns || a.rows !== b.rows) throw misfit("solve", a, b);
  const augmented = Matrix.beside(a, b);
  if (!kernels.solveSquare(augmented.address, a.rows, augmented.columns))
    throw new EstimationFailure(`${name} is singular`);
  return augmented.columnRange(a.columns);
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
  const { address, stride, rows } = rotations;
  for (let place = 0; place < rows; place++)
    kernels.copy(vectors.address + place * stride, 0, address + order[place] * stride, 8, 0, rows, 1);
  return { values: order.map((j) => rotated.get(j, j)), vectors };
}
