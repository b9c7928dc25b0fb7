import { loadSingle, multiplyAdd, sumOfLanes } from "./lanes";

export function dot(a: usize, b: usize, bytes: usize): f64 {
  let s0 = f64x2.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  let t: usize = 0;
  for (; t + 64 <= bytes; t += 64) {
    s0 = multiplyAdd(s0, v128.load(a + t), v128.load(b + t));
    s1 = multiplyAdd(s1, v128.load(a + t, 16), v128.load(b + t, 16));
    s2 = multiplyAdd(s2, v128.load(a + t, 32), v128.load(b + t, 32));
    s3 = multiplyAdd(s3, v128.load(a + t, 48), v128.load(b + t, 48));
  }
  for (; t + 16 <= bytes; t += 16) s0 = multiplyAdd(s0, v128.load(a + t), v128.load(b + t));
  if (t < bytes) s1 = multiplyAdd(s1, loadSingle(a + t), loadSingle(b + t));
  return sumOfLanes(f64x2.add(f64x2.add(s0, s1), f64x2.add(s2, s3)));
}

/** Four columns of A against two of B: eight sums and six operands fill the fifteen vector registers. */
function tile4x2(
  out: usize,
  outRowStep: usize,
  outColumnStep: usize,
  a0: usize,
  aStride: usize,
  b0: usize,
  bStride: usize,
  bytes: usize,
  scale: f64,
): void {
  const a1 = a0 + aStride;
  const a2 = a1 + aStride;
  const a3 = a2 + aStride;
  const b1 = b0 + bStride;
  const paired = bytes & ~15;
  let s00 = f64x2.splat(0),
    s10 = s00,
    s20 = s00,
    s30 = s00,
    s01 = s00,
    s11 = s00,
    s21 = s00,
    s31 = s00;
  if (paired < bytes) {
    const y0 = loadSingle(b0 + paired),
      y1 = loadSingle(b1 + paired);
    const x0 = loadSingle(a0 + paired),
      x1 = loadSingle(a1 + paired),
      x2 = loadSingle(a2 + paired),
      x3 = loadSingle(a3 + paired);
    s00 = f64x2.mul(x0, y0);
    s10 = f64x2.mul(x1, y0);
    s20 = f64x2.mul(x2, y0);
    s30 = f64x2.mul(x3, y0);
    s01 = f64x2.mul(x0, y1);
    s11 = f64x2.mul(x1, y1);
    s21 = f64x2.mul(x2, y1);
    s31 = f64x2.mul(x3, y1);
  }
  for (let t: usize = 0; t < paired; t += 16) {
    const y0 = v128.load(b0 + t),
      y1 = v128.load(b1 + t);
    const x0 = v128.load(a0 + t),
      x1 = v128.load(a1 + t),
      x2 = v128.load(a2 + t),
      x3 = v128.load(a3 + t);
    s00 = multiplyAdd(s00, x0, y0);
    s01 = multiplyAdd(s01, x0, y1);
    s10 = multiplyAdd(s10, x1, y0);
    s11 = multiplyAdd(s11, x1, y1);
    s20 = multiplyAdd(s20, x2, y0);
    s21 = multiplyAdd(s21, x2, y1);
    s30 = multiplyAdd(s30, x3, y0);
    s31 = multiplyAdd(s31, x3, y1);
  }
  storeSums(out, outRowStep, s00, s10, scale);
  storeSums(out + 2 * outRowStep, outRowStep, s20, s30, scale);
  storeSums(out + outColumnStep, outRowStep, s01, s11, scale);
  storeSums(out + outColumnStep + 2 * outRowStep, outRowStep, s21, s31, scale);
}

/** Two columns against two. A zero stride (and step) repeats a column, which serves an odd one. */
function tile2x2(
  out: usize,
  outRowStep: usize,
  outColumnStep: usize,
  a0: usize,
  aStride: usize,
  b0: usize,
  bStride: usize,
  bytes: usize,
  scale: f64,
): void {
  const a1 = a0 + aStride;
  const b1 = b0 + bStride;
  const paired = bytes & ~15;
  let s00 = f64x2.splat(0),
    s10 = s00,
    s01 = s00,
    s11 = s00;
  if (paired < bytes) {
    const y0 = loadSingle(b0 + paired),
      y1 = loadSingle(b1 + paired),
      x0 = loadSingle(a0 + paired),
      x1 = loadSingle(a1 + paired);
    s00 = f64x2.mul(x0, y0);
    s10 = f64x2.mul(x1, y0);
    s01 = f64x2.mul(x0, y1);
    s11 = f64x2.mul(x1, y1);
  }
  for (let t: usize = 0; t < paired; t += 16) {
    const y0 = v128.load(b0 + t),
      y1 = v128.load(b1 + t),
      x0 = v128.load(a0 + t),
      x1 = v128.load(a1 + t);
    s00 = multiplyAdd(s00, x0, y0);
    s01 = multiplyAdd(s01, x0, y1);
    s10 = multiplyAdd(s10, x1, y0);
    s11 = multiplyAdd(s11, x1, y1);
  }
  storeSums(out, outRowStep, s00, s10, scale);
  storeSums(out + outColumnStep, outRowStep, s01, s11, scale);
}

function storeSums(out: usize, step: usize, first: v128, second: v128, scale: f64): void {
  store<f64>(out, scale * sumOfLanes(first));
  store<f64>(out + step, scale * sumOfLanes(second));
}

/** out = scale A'B. If symmetric, only the lower triangle is computed, and then mirrored. */
export function crossProduct(
  out: usize,
  a: usize,
  aStride: usize,
  aColumns: usize,
  b: usize,
  bStride: usize,
  bColumns: usize,
  rows: usize,
  scale: f64,
  symmetric: bool,
): void {
  const bytes = rows << 3;
  const outStride = aColumns << 3;
  let j: usize = 0;
  for (; j + 2 <= bColumns; j += 2) {
    const column = out + j * outStride;
    const pair = b + j * bStride;
    let i: usize = symmetric ? j : 0;
    for (; i + 4 <= aColumns; i += 4)
      tile4x2(column + (i << 3), 8, outStride, a + i * aStride, aStride, pair, bStride, bytes, scale);
    for (; i < aColumns; i += 2) {
      const more = usize(i + 1 < aColumns);
      tile2x2(column + (i << 3), more << 3, outStride, a + i * aStride, more * aStride, pair, bStride, bytes, scale);
    }
  }
  if (j < bColumns) {
    for (let i: usize = symmetric ? j : 0; i < aColumns; i++) {
      store<f64>(out + j * outStride + (i << 3), scale * dot(a + i * aStride, b + j * bStride, bytes));
    }
  }
  if (symmetric) mirrorLowerTriangle(out, aColumns);
}

function mirrorLowerTriangle(matrix: usize, order: usize): void {
  for (let j: usize = 1; j < order; j++) {
    for (let i: usize = 0; i < j; i++)
      store<f64>(matrix + ((j * order + i) << 3), load<f64>(matrix + ((i * order + j) << 3)));
  }
}
