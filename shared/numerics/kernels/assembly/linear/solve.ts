import { crossProduct, dot } from "./cross-product";
import { copy, fill } from "./elementwise";
import { multiplyAdd } from "../lanes";
import { oneColumn, twoColumns } from "./multiply";

/** A pivot this small beside its column's size is rounding error: the matrix is singular. */
const SMALLEST_PIVOT = 1e-12;

/** Divides a column by the root of its pivot, under zeros. False if the pivot is too small beside A's `diagonal`. */
function finishColumn(column: usize, row: usize, bytes: usize, diagonal: f64): bool {
  const pivot = load<f64>(column + row);
  if (!(pivot > SMALLEST_PIVOT * diagonal && pivot < Infinity)) return false;
  const root = sqrt(pivot);
  const reciprocals = f64x2.splat(1 / root);
  // Pairs are counted from the foot, where the products stored them. The last may take the pivot along.
  for (let t = bytes; t >= row + 16; t -= 16)
    v128.store(column + t - 16, f64x2.mul(v128.load(column + t - 16), reciprocals));
  fill(column, row >> 3, 0);
  store<f64>(column + row, root);
  return true;
}

/** Writes the lower Cholesky factor of A, two columns at a time. False if a column depends on the earlier ones. */
export function cholesky(out: usize, a: usize, aStride: usize, order: usize): bool {
  const stride = order << 3;
  for (let j: usize = 0; j < order; j += 2, a += 2 * aStride) {
    const row = j << 3;
    const first = out + j * stride;
    const second = first + stride;
    const paired = j + 1 < order;
    // Whole tiles reach above the diagonal, which is cleared afterwards.
    const tiled = (stride - row + 63) & ~63;
    if (paired && tiled <= stride) {
      const top = stride - tiled;
      twoColumns(first + top, stride, a + top, aStride, out + top, stride, out + row, stride, 8, tiled, j, -1);
    } else {
      oneColumn(first, a, out, stride, out + row, stride, row, stride, j, -1);
      if (paired) oneColumn(second, a + aStride, out, stride, out + row + 8, stride, row + 8, stride, j, -1);
    }
    if (!finishColumn(first, row, stride, load<f64>(a + row))) return false;
    if (!paired) break;
    addMultiple(second, first, -load<f64>(first + row, 8), row + 8, stride);
    if (!finishColumn(second, row + 8, stride, load<f64>(a + aStride + row, 8))) return false;
  }
  return true;
}

/** y += factor x, over bytes `from` to `to`. */
export function addMultiple(y: usize, x: usize, factor: f64, from: usize, to: usize): void {
  const factors = f64x2.splat(factor);
  let t = from;
  // The odd row goes first, so that successive calls store and load the same pairs.
  if ((to - t) & 8) {
    store<f64>(y + t, load<f64>(y + t) + factor * load<f64>(x + t));
    t += 8;
  }
  for (; t < to; t += 16) v128.store(y + t, multiplyAdd(v128.load(y + t), v128.load(x + t), factors));
}

/** Overwrites B with L⁻¹B, two rows at a time. An odd row goes first, so that every pass stores the same pairs. */
export function solveLower(lower: usize, lowerStride: usize, order: usize, b: usize, columns: usize): void {
  const bytes = order << 3;
  const end = b + columns * bytes;
  let row = bytes & 8;
  if (row) {
    const reciprocal = 1 / load<f64>(lower);
    for (let column = b; column < end; column += bytes) {
      const solved = load<f64>(column) * reciprocal;
      store<f64>(column, solved);
      addMultiple(column, lower, -solved, 8, bytes);
    }
    lower += lowerStride;
  }
  for (; row < bytes; row += 16, lower += 2 * lowerStride) {
    const next = lower + lowerStride;
    const firstReciprocal = 1 / load<f64>(lower + row);
    const secondReciprocal = 1 / load<f64>(next + row, 8);
    for (let column = b; column < end; column += bytes) {
      const first = load<f64>(column + row) * firstReciprocal;
      const second = (load<f64>(column + row, 8) - first * load<f64>(lower + row, 8)) * secondReciprocal;
      store<f64>(column + row, first);
      store<f64>(column + row, second, 8);
      let t = row + 16;
      if (t == bytes) continue;
      const firsts = f64x2.splat(-first);
      const seconds = f64x2.splat(-second);
      do {
        const sum = multiplyAdd(v128.load(column + t), v128.load(lower + t), firsts);
        v128.store(column + t, multiplyAdd(sum, v128.load(next + t), seconds));
      } while ((t += 16) < bytes);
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

/** out = L⁻¹B if `forward`, and then L'⁻¹ times that if `back`. */
export function solveTriangles(
  out: usize,
  lower: usize,
  lowerStride: usize,
  order: usize,
  b: usize,
  bStride: usize,
  columns: usize,
  forward: bool,
  back: bool,
): void {
  copy(out, order << 3, b, 8, bStride, order, columns);
  if (forward) solveLower(lower, lowerStride, order, out, columns);
  if (back) solveLowerTransposed(lower, lowerStride, order, out, columns);
}

/**
 * out = B'A⁻¹B for a positive definite A, where a B at address 0 stands for the identity. `scratch` has room for A and B.
 * False if A is singular.
 */
export function inverseForm(
  out: usize,
  a: usize,
  aStride: usize,
  order: usize,
  b: usize,
  bStride: usize,
  columns: usize,
  scratch: usize,
): bool {
  const stride = order << 3;
  const whitened = scratch + order * stride;
  if (!cholesky(scratch, a, aStride, order)) return false;
  if (b) copy(whitened, stride, b, 8, bStride, order, columns);
  else {
    fill(whitened, order * order, 0);
    for (let j: usize = 0; j < order; j++) store<f64>(whitened + j * (stride + 8), 1);
  }
  solveLower(scratch, stride, order, whitened, columns);
  crossProduct(out, whitened, stride, columns, whitened, stride, columns, order, 1, true);
  return true;
}

/**
 * Gaussian elimination with row pivots on [A, B], which leaves the pivots on A's diagonal. Returns the sign of the rows'
 * permutation, or 0 if A is singular: exactly or, if `nearly`, to rounding error.
 */
export function eliminate(augmented: usize, order: usize, columns: usize, nearly: bool): i32 {
  let sign = 1;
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
    if (!(abs(pivot) > (nearly ? SMALLEST_PIVOT * size : 0))) return 0;
    if (best != row) sign = -sign;
    store<f64>(pivots + best, load<f64>(pivots + row));
    for (let column = pivots + stride; column < end; column += stride) {
      const lead = load<f64>(column + best);
      store<f64>(column + best, load<f64>(column + row));
      store<f64>(column + row, lead);
      addMultiple(column, pivots, -lead / pivot, row + 8, stride);
    }
    store<f64>(pivots + row, pivot);
  }
  return sign;
}

/** Leaves A⁻¹B in place of the B of [A, B]. False if A is singular. */
export function solveSquare(augmented: usize, order: usize, columns: usize): bool {
  if (!eliminate(augmented, order, columns, true)) return false;
  const stride = order << 3;
  const end = augmented + columns * stride;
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
