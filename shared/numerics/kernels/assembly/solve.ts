import { dot } from "./cross-product";
import { multiplyAdd } from "./lanes";
import { oneColumn } from "./multiply";

/** A pivot this small beside its column's size is rounding error: the matrix is singular. */
const SMALLEST_PIVOT = 1e-12;

/** Writes the lower Cholesky factor of A. Returns the first column that depends on the earlier ones, or -1. */
export function cholesky(out: usize, a: usize, aStride: usize, order: usize): i32 {
  const stride = order << 3;
  for (let j: usize = 0; j < order; j++) {
    const row = j << 3;
    const column = out + j * stride;
    const diagonal = a + j * aStride + row;
    for (let t: usize = 0; t < row; t += 8) store<f64>(column + t, 0);
    oneColumn(column + row, diagonal, out + row, stride, out + row, stride, 0, stride - row, j, -1);
    const pivot = load<f64>(column + row);
    if (!(pivot > SMALLEST_PIVOT * load<f64>(diagonal) && pivot < Infinity)) return i32(j);
    const root = sqrt(pivot);
    const reciprocal = 1 / root;
    store<f64>(column + row, root);
    for (let t = row + 8; t < stride; t += 8) store<f64>(column + t, load<f64>(column + t) * reciprocal);
  }
  return -1;
}

/** y += factor x, over bytes `from` to `to`. */
function addMultiple(y: usize, x: usize, factor: f64, from: usize, to: usize): void {
  const factors = f64x2.splat(factor);
  let t = from;
  // The odd row goes first, so that successive calls store and load the same pairs.
  if ((to - t) & 8) {
    store<f64>(y + t, load<f64>(y + t) + factor * load<f64>(x + t));
    t += 8;
  }
  for (; t < to; t += 16) v128.store(y + t, multiplyAdd(v128.load(y + t), v128.load(x + t), factors));
}

/** Overwrites B with L⁻¹B. */
export function solveLower(lower: usize, lowerStride: usize, order: usize, b: usize, columns: usize): void {
  const bytes = order << 3;
  for (let row: usize = 0, pivots = lower; row < bytes; row += 8, pivots += lowerStride) {
    const reciprocal = 1 / load<f64>(pivots + row);
    for (let j: usize = 0, column = b; j < columns; j++, column += bytes) {
      const solved = load<f64>(column + row) * reciprocal;
      store<f64>(column + row, solved);
      addMultiple(column, pivots, -solved, row + 8, bytes);
    }
  }
}

/** Overwrites B with L'⁻¹B. */
export function solveLowerTransposed(lower: usize, lowerStride: usize, order: usize, b: usize, columns: usize): void {
  const bytes = order << 3;
  for (let i = order; i > 0; i--) {
    const row = (i - 1) << 3;
    const diagonal = lower + (i - 1) * lowerStride + row;
    const reciprocal = 1 / load<f64>(diagonal);
    for (let j: usize = 0, entry = b + row; j < columns; j++, entry += bytes) {
      store<f64>(entry, (load<f64>(entry) - dot(diagonal + 8, entry + 8, bytes - row - 8)) * reciprocal);
    }
  }
}

/** Gaussian elimination with row pivots on [A, B], which leaves A⁻¹B in place of B. False if A is singular. */
export function solveSquare(augmented: usize, order: usize, columns: usize): bool {
  const stride = order << 3;
  const end = augmented + columns * stride;
  for (let row: usize = 0, pivots = augmented; row < stride; row += 8, pivots += stride) {
    let best = row;
    let size = 0.0;
    for (let t: usize = 0; t < stride; t += 8) {
      size = max(size, abs(load<f64>(pivots + t)));
      if (t > row && abs(load<f64>(pivots + t)) > abs(load<f64>(pivots + best))) best = t;
    }
    const pivot = load<f64>(pivots + best);
    if (!(abs(pivot) > SMALLEST_PIVOT * size)) return false;
    store<f64>(pivots + best, load<f64>(pivots + row));
    for (let column = pivots + stride; column < end; column += stride) {
      const lead = load<f64>(column + best);
      store<f64>(column + best, load<f64>(column + row));
      store<f64>(column + row, lead);
      addMultiple(column, pivots, -lead / pivot, row + 8, stride);
    }
    store<f64>(pivots + row, pivot);
  }
  for (let column = augmented + order * stride; column < end; column += stride) {
    for (let i = order; i > 0; i--) {
      const row = (i - 1) << 3;
      const pivots = augmented + (i - 1) * stride;
      const solved = load<f64>(column + row) / load<f64>(pivots + row);
      store<f64>(column + row, solved);
      addMultiple(column, pivots, -solved, 0, row);
    }
  }
  return true;
}
