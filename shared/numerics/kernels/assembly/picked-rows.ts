import { crossProduct } from "./cross-product";

/** Added to each squared weight, so that a row of weight zero can be divided by it and multiplied back. */
const FLOOR = 1e-200;

/** Lists the picked rows in order, as byte offsets, and turns `places[row]` into the row's offset in that list. */
function listDistinct(distinct: usize, places: usize, rows: usize): usize {
  let found: usize = 0;
  for (let row: usize = 0; row < rows; row++) {
    const picked = load<usize>(places + (row << 2));
    store<usize>(places + (row << 2), found << 3);
    store<usize>(distinct + (found << 2), row << 3);
    found += picked;
  }
  return found;
}

/** sums[targets[t], j] += X[t, j] scales[t]. */
function addUp(
  sums: usize,
  sumStride: usize,
  x: usize,
  xStride: usize,
  columns: usize,
  targets: usize,
  count: usize,
  scales: usize,
): void {
  const bytes = count << 3;
  let j: usize = 0;
  for (; j + 4 <= columns; j += 4, sums += 4 * sumStride, x += 4 * xStride) {
    for (let t: usize = 0; t < bytes; t += 8) {
      const target = load<usize>(targets + (t >> 1));
      const scale = load<f64>(scales + t);
      let to = sums + target;
      let from = x + t;
      store<f64>(to, load<f64>(to) + scale * load<f64>(from));
      to += sumStride;
      from += xStride;
      store<f64>(to, load<f64>(to) + scale * load<f64>(from));
      to += sumStride;
      from += xStride;
      store<f64>(to, load<f64>(to) + scale * load<f64>(from));
      to += sumStride;
      from += xStride;
      store<f64>(to, load<f64>(to) + scale * load<f64>(from));
    }
  }
  for (; j < columns; j++, sums += sumStride, x += xStride) {
    for (let t: usize = 0; t < bytes; t += 8) {
      const target = load<usize>(targets + (t >> 1));
      store<f64>(sums + target, load<f64>(sums + target) + load<f64>(scales + t) * load<f64>(x + t));
    }
  }
}

function loadTwo(first: usize, second: usize): v128 {
  return v128.load64_lane(second, v128.load64_zero(first), 1);
}

/** out[i, j] = scales[i] A[distinct[i], j], for an even number of rows. */
function gatherScaled(
  out: usize,
  stride: usize,
  a: usize,
  aStride: usize,
  columns: usize,
  distinct: usize,
  scales: usize,
): void {
  let j: usize = 0;
  for (; j + 3 <= columns; j += 3, out += 3 * stride, a += 3 * aStride) {
    for (let t: usize = 0; t < stride; t += 16) {
      const first = a + load<usize>(distinct + (t >> 1));
      const second = a + load<usize>(distinct + (t >> 1), 4);
      const scale = v128.load(scales + t);
      v128.store(out + t, f64x2.mul(scale, loadTwo(first, second)));
      v128.store(out + stride + t, f64x2.mul(scale, loadTwo(first + aStride, second + aStride)));
      v128.store(out + 2 * stride + t, f64x2.mul(scale, loadTwo(first + 2 * aStride, second + 2 * aStride)));
    }
  }
  for (; j < columns; j++, out += stride, a += aStride) {
    for (let t: usize = 0; t < stride; t += 16) {
      const pair = loadTwo(a + load<usize>(distinct + (t >> 1)), a + load<usize>(distinct + (t >> 1), 4));
      v128.store(out + t, f64x2.mul(v128.load(scales + t), pair));
    }
  }
}

/**
 * With P[t] = A[indices[t]]: gram = P' diag(w²) P and cross = [X, diag(w) Y]'P. All that meets the same row
 * of A is added first, so that each row is multiplied once. `scratch` is room for
 * (rows + 2) (columns + xColumns + yColumns + 3) + 3 count + 4 numbers. False if an index is not a row of A.
 */
export function pickedProducts(
  gram: usize,
  cross: usize,
  a: usize,
  aStride: usize,
  rows: usize,
  columns: usize,
  indices: usize,
  count: usize,
  weights: usize,
  x: usize,
  xStride: usize,
  xColumns: usize,
  y: usize,
  yStride: usize,
  yColumns: usize,
  scratch: usize,
): bool {
  const room = (rows + 2) & ~1;
  const places = scratch;
  const distinct = places + (room << 2);
  const roots = distinct + (room << 2);
  const reciprocals = roots + (room << 3);
  const targets = reciprocals + (room << 3);
  const xScales = targets + (((count + 3) & ~3) << 2);
  const yScales = xScales + (count << 3);
  const sums = yScales + (count << 3);

  memory.fill(places, 0, rows << 2);
  for (let t: usize = 0; t < count; t++) {
    const index = load<f64>(indices + (t << 3));
    if (!(index >= 0 && index < f64(rows) && index == floor(index))) return false;
    const place = places + (usize(i32(index)) << 2);
    store<usize>(targets + (t << 2), place);
    store<usize>(place, 1);
  }
  const found = listDistinct(distinct, places, rows);
  // An odd list is padded with row 0, which the products leave out.
  store<usize>(distinct + (found << 2), 0);
  const stride = ((found + 1) & ~1) << 3;

  memory.fill(roots, 0, stride);
  for (let t: usize = 0; t < count; t++) {
    const target = load<usize>(load<usize>(targets + (t << 2)));
    const weight = load<f64>(weights + (t << 3));
    store<usize>(targets + (t << 2), target);
    store<f64>(roots + target, load<f64>(roots + target) + weight * weight);
  }
  for (let t: usize = 0; t < stride; t += 16) {
    const root = f64x2.sqrt(f64x2.add(v128.load(roots + t), f64x2.splat(FLOOR)));
    v128.store(roots + t, root);
    v128.store(reciprocals + t, f64x2.div(f64x2.splat(1), root));
  }

  for (let t: usize = 0; t < count << 3; t += 8) {
    const reciprocal = load<f64>(reciprocals + load<usize>(targets + (t >> 1)));
    store<f64>(xScales + t, reciprocal);
    store<f64>(yScales + t, reciprocal * load<f64>(weights + t));
  }

  const sumColumns = xColumns + yColumns;
  const scaled = sums + sumColumns * stride;
  memory.fill(sums, 0, sumColumns * stride);
  addUp(sums, stride, x, xStride, xColumns, targets, count, xScales);
  addUp(sums + xColumns * stride, stride, y, yStride, yColumns, targets, count, yScales);
  gatherScaled(scaled, stride, a, aStride, columns, distinct, roots);
  crossProduct(cross, sums, stride, sumColumns, scaled, stride, columns, found, 1, false);
  crossProduct(gram, scaled, stride, columns, scaled, stride, columns, found, 1, true);
  return true;
}
