import { EstimationFailure } from "../failure.js";
import { kernels } from "../kernels/instance.js";
import { log } from "../elementary.js";
import { largestMagnitude } from "./entries.js";
import { Matrix, misfit } from "./matrix.js";
import { columnDots, crossProduct } from "./products.js";
import { Householder } from "./qr.js";
import { cholesky, type Eigensystem, solveLower, solveLowerTransposed, symmetricEigen } from "./solve.js";

/** In a matrix whose largest entry is 1, a column whose squares sum to less than this counts as zero. */
const NEGLIGIBLE = 1e-200;

/** What to divide A by, so that its squares neither overflow nor vanish. */
function scaleOf(a: Matrix): number {
  const scale = largestMagnitude(a);
  if (!(scale < Infinity)) throw new EstimationFailure("a matrix has an entry that is not finite");
  return scale || 1;
}

export interface QrDecomposition {
  /** Orthonormal columns, as many as the rank. */
  q: Matrix;
  /** Upper triangular, with as many rows as the rank. At full column rank its diagonal is positive. */
  r: Matrix;
  rank: number;
}

/** A = QR. A column that depends on those before it, by the rule of R's lm, adds no column to Q. */
export function qr(a: Matrix): QrDecomposition {
  const householder = new Householder(a.scaled(1 / scaleOf(a)));
  const { rank, independent } = householder;
  const q = householder.basis();
  const r = crossProduct(q, a).map((value, i, j) => (j < independent[i] ? 0 : value));
  return { q, r, rank };
}

export interface SingularValueDecomposition {
  /** Orthonormal columns, one for each value. So has `v`. */
  u: Matrix;
  /** In descending order. There are as many as A has rows or columns, whichever is fewer. */
  values: number[];
  v: Matrix;
}

/** A = U diag(values) V'. */
export function svd(a: Matrix): SingularValueDecomposition {
  const { rows, columns } = a;
  if (rows < columns) {
    const { u, values, v } = svd(a.transposed());
    return { u: v, values, v: u };
  }
  const scale = scaleOf(a);
  const rotated = a.scaled(1 / scale);
  const rotations = Matrix.identity(columns);
  if (!kernels.orthogonaliseColumns(rotated.address, rotations.address, rows, columns, NEGLIGIBLE))
    throw new EstimationFailure("the singular values do not converge");
  const lengths = columnDots(rotated, rotated)
    .toArray()
    .map((squares) => (squares < NEGLIGIBLE ? 0 : Math.sqrt(squares)));
  const places = lengths.map((_, j) => j).sort((i, j) => lengths[j] - lengths[i]);
  let u = Matrix.uninitialised(rows, columns);
  const v = Matrix.uninitialised(columns, columns);
  places.forEach((j, place) => {
    u.setBlock(0, place, rotated.column(j).scaled(lengths[j] && 1 / lengths[j]));
    v.setBlock(0, place, rotations.column(j));
  });
  if (lengths.includes(0)) {
    // A zero value leaves its column of U open, and any that is orthogonal to the others will do.
    const axes = Matrix.from(rows, columns, (i, j) => Number(i === j));
    u = new Householder(Matrix.beside(u, axes)).basis().columnRange(0, columns);
  }
  return { u, values: places.map((j) => scale * lengths[j]), v };
}

/** Solves Av = λBv for a symmetric A and a positive definite B. The vectors are scaled so that V'BV = I. */
export function generalisedEigen(a: Matrix, b: Matrix): Eigensystem {
  if (a.rows !== b.rows || a.columns !== b.columns) throw misfit("generalisedEigen", a, b);
  const lower = cholesky(b, "the second matrix of an eigenproblem");
  const whitened = solveLower(lower, solveLower(lower, a).transposed());
  kernels.symmetrise(whitened.address, whitened.stride);
  const { values, vectors } = symmetricEigen(whitened);
  return { values, vectors: solveLowerTransposed(lower, vectors) };
}

export function trace(a: Matrix): number {
  if (a.rows !== a.columns) throw misfit("trace", a);
  return a.diagonal().sum();
}

/** Numbers whose product is the determinant, or undefined if A is singular: exactly or, if `nearly`, to rounding error. */
function determinantFactors(a: Matrix, nearly: 0 | 1): number[] | undefined {
  if (a.rows !== a.columns) throw misfit("a determinant", a);
  // Rows of one size make the test of the pivots independent of the variables' units.
  const sizes = Matrix.from(a.rows, 1, (i) => largestMagnitude(a.rowRange(i, i + 1)) || 1);
  const reduced = nearly ? a.overEach(sizes) : a.copy();
  const sign = kernels.eliminate(reduced.address, a.rows, a.rows, nearly);
  return sign === 0 ? undefined : [sign, ...reduced.diagonal().toArray(), ...(nearly ? sizes.toArray() : [])];
}

export function determinant(a: Matrix): number {
  if (!(largestMagnitude(a) < Infinity)) return NaN;
  return determinantFactors(a, 0)?.reduce((product, factor) => product * factor) ?? 0;
}

/** log det A, even where the determinant would overflow. It is an EstimationFailure unless that is positive. */
export function logDeterminant(a: Matrix): number {
  if (!(largestMagnitude(a) < Infinity)) return NaN;
  const factors = determinantFactors(a, 1);
  if (!factors) throw new EstimationFailure("a matrix is singular");
  if (factors.filter((factor) => factor < 0).length % 2) throw new EstimationFailure("a determinant is negative");
  return factors.reduce((sum, factor) => sum + log(Math.abs(factor)), 0);
}
