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

/**
 * Four columns of A against two of B: eight sums and six operands fill the fifteen vector registers. Four steps share
 * their address arithmetic; the exits between them keep V8 from doing all their loads first, and spilling.
 */
// prettier-ignore
function tile4x2(
  out: usize, outStride: usize, a0: usize, aStride: usize, b0: usize, bStride: usize, bytes: usize, scale: f64,
): void {
  const a1 = a0 + aStride, a2 = a1 + aStride, a3 = a2 + aStride, b1 = b0 + bStride;
  const paired = bytes & ~15;
  let x: v128, y0: v128, y1: v128;
  let s00 = f64x2.splat(0), s10 = s00, s20 = s00, s30 = s00, s01 = s00, s11 = s00, s21 = s00, s31 = s00;
  if (paired < bytes) {
    y0 = loadSingle(b0 + paired); y1 = loadSingle(b1 + paired);
    x = loadSingle(a0 + paired); s00 = f64x2.mul(x, y0); s01 = f64x2.mul(x, y1);
    x = loadSingle(a1 + paired); s10 = f64x2.mul(x, y0); s11 = f64x2.mul(x, y1);
    x = loadSingle(a2 + paired); s20 = f64x2.mul(x, y0); s21 = f64x2.mul(x, y1);
    x = loadSingle(a3 + paired); s30 = f64x2.mul(x, y0); s31 = f64x2.mul(x, y1);
  }
  for (let t: usize = 0; t < paired; t += 64) {
    const left = paired - t;
    y0 = v128.load(b0 + t); y1 = v128.load(b1 + t);
    x = v128.load(a0 + t); s00 = multiplyAdd(s00, x, y0); s01 = multiplyAdd(s01, x, y1);
    x = v128.load(a1 + t); s10 = multiplyAdd(s10, x, y0); s11 = multiplyAdd(s11, x, y1);
    x = v128.load(a2 + t); s20 = multiplyAdd(s20, x, y0); s21 = multiplyAdd(s21, x, y1);
    x = v128.load(a3 + t); s30 = multiplyAdd(s30, x, y0); s31 = multiplyAdd(s31, x, y1);
    if (left == 16) break;
    y0 = v128.load(b0 + t, 16); y1 = v128.load(b1 + t, 16);
    x = v128.load(a0 + t, 16); s00 = multiplyAdd(s00, x, y0); s01 = multiplyAdd(s01, x, y1);
    x = v128.load(a1 + t, 16); s10 = multiplyAdd(s10, x, y0); s11 = multiplyAdd(s11, x, y1);
    x = v128.load(a2 + t, 16); s20 = multiplyAdd(s20, x, y0); s21 = multiplyAdd(s21, x, y1);
    x = v128.load(a3 + t, 16); s30 = multiplyAdd(s30, x, y0); s31 = multiplyAdd(s31, x, y1);
    if (left == 32) break;
    y0 = v128.load(b0 + t, 32); y1 = v128.load(b1 + t, 32);
    x = v128.load(a0 + t, 32); s00 = multiplyAdd(s00, x, y0); s01 = multiplyAdd(s01, x, y1);
    x = v128.load(a1 + t, 32); s10 = multiplyAdd(s10, x, y0); s11 = multiplyAdd(s11, x, y1);
    x = v128.load(a2 + t, 32); s20 = multiplyAdd(s20, x, y0); s21 = multiplyAdd(s21, x, y1);
    x = v128.load(a3 + t, 32); s30 = multiplyAdd(s30, x, y0); s31 = multiplyAdd(s31, x, y1);
    if (left == 48) break;
    y0 = v128.load(b0 + t, 48); y1 = v128.load(b1 + t, 48);
    x = v128.load(a0 + t, 48); s00 = multiplyAdd(s00, x, y0); s01 = multiplyAdd(s01, x, y1);
    x = v128.load(a1 + t, 48); s10 = multiplyAdd(s10, x, y0); s11 = multiplyAdd(s11, x, y1);
    x = v128.load(a2 + t, 48); s20 = multiplyAdd(s20, x, y0); s21 = multiplyAdd(s21, x, y1);
    x = v128.load(a3 + t, 48); s30 = multiplyAdd(s30, x, y0); s31 = multiplyAdd(s31, x, y1);
  }
  storeSums(out, s00, s10, scale);
  storeSums(out + 16, s20, s30, scale);
  storeSums(out + outStride, s01, s11, scale);
  storeSums(out + outStride + 16, s21, s31, scale);
}

// prettier-ignore
function tile2x2(
  out: usize, outStride: usize, a0: usize, aStride: usize, b0: usize, bStride: usize, bytes: usize, scale: f64,
): void {
  const a1 = a0 + aStride, b1 = b0 + bStride;
  const paired = bytes & ~15;
  let x: v128, y0: v128, y1: v128;
  let s00 = f64x2.splat(0), s10 = s00, s01 = s00, s11 = s00;
  if (paired < bytes) {
    y0 = loadSingle(b0 + paired); y1 = loadSingle(b1 + paired);
    x = loadSingle(a0 + paired); s00 = f64x2.mul(x, y0); s01 = f64x2.mul(x, y1);
    x = loadSingle(a1 + paired); s10 = f64x2.mul(x, y0); s11 = f64x2.mul(x, y1);
  }
  for (let t: usize = 0; t < paired; t += 32) {
    y0 = v128.load(b0 + t); y1 = v128.load(b1 + t);
    x = v128.load(a0 + t); s00 = multiplyAdd(s00, x, y0); s01 = multiplyAdd(s01, x, y1);
    x = v128.load(a1 + t); s10 = multiplyAdd(s10, x, y0); s11 = multiplyAdd(s11, x, y1);
    if (paired - t == 16) break;
    y0 = v128.load(b0 + t, 16); y1 = v128.load(b1 + t, 16);
    x = v128.load(a0 + t, 16); s00 = multiplyAdd(s00, x, y0); s01 = multiplyAdd(s01, x, y1);
    x = v128.load(a1 + t, 16); s10 = multiplyAdd(s10, x, y0); s11 = multiplyAdd(s11, x, y1);
  }
  storeSums(out, s00, s10, scale);
  storeSums(out + outStride, s01, s11, scale);
}

function storeSums(out: usize, first: v128, second: v128, scale: f64): void {
  const sums = f64x2.add(f64x2.shuffle(first, second, 0, 2), f64x2.shuffle(first, second, 1, 3));
  v128.store(out, f64x2.mul(sums, f64x2.splat(scale)));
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
    for (; i + 3 <= aColumns && aColumns >= 4; i += 4) {
      // Three last columns take the one before them along again.
      const first = min(i, aColumns - 4);
      tile4x2(column + (first << 3), outStride, a + first * aStride, aStride, pair, bStride, bytes, scale);
    }
    if (i + 2 <= aColumns) {
      tile2x2(column + (i << 3), outStride, a + i * aStride, aStride, pair, bStride, bytes, scale);
      i += 2;
    }
    if (i < aColumns) {
      store<f64>(column + (i << 3), scale * dot(a + i * aStride, pair, bytes));
      store<f64>(column + outStride + (i << 3), scale * dot(a + i * aStride, pair + bStride, bytes));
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
