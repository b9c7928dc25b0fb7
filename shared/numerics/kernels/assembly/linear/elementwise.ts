// Outputs are contiguous unless they have a stride of their own. An input stride of zero repeats one column.
import { loadSingle, multiplyAdd, sumOfLanes } from "../lanes";
import { Native, ranNatively, suitsNative } from "../native";

/** From this length on, the host's wider registers repay the call. */
const HOST_BYTES: usize = 512;

/** out[i, j] = A[i, j], with A's rows `aRowStep` apart, so that it also transposes. */
export function copy(
  out: usize,
  outStride: usize,
  a: usize,
  aRowStep: usize,
  aColumnStep: usize,
  rows: usize,
  columns: usize,
): void {
  const bytes = rows << 3;
  if (rows == 1) {
    for (; columns > 0; columns--, out += outStride, a += aColumnStep) store<f64>(out, load<f64>(a));
    return;
  }
  for (let j: usize = 0; j < columns; j++, out += outStride, a += aColumnStep) {
    if (aRowStep == 8 && bytes >= HOST_BYTES) {
      memory.copy(out, a, bytes);
      continue;
    }
    let t: usize = 0;
    if (aRowStep == 8) for (; t + 16 <= bytes; t += 16) v128.store(out + t, v128.load(a + t));
    for (; t < bytes; t += 8) store<f64>(out + t, load<f64>(a + (t >> 3) * aRowStep));
  }
}

export function fill(out: usize, count: usize, value: f64): void {
  const end = out + (count << 3);
  for (const pair = f64x2.splat(value); out + 16 <= end; out += 16) v128.store(out, pair);
  if (out < end) store<f64>(out, value);
}

function storeEightSums(out: usize, a: usize, b: usize, betas: v128): void {
  v128.store(out, multiplyAdd(v128.load(a), v128.load(b), betas));
  v128.store(out, multiplyAdd(v128.load(a, 16), v128.load(b, 16), betas), 16);
  v128.store(out, multiplyAdd(v128.load(a, 32), v128.load(b, 32), betas), 32);
  v128.store(out, multiplyAdd(v128.load(a, 48), v128.load(b, 48), betas), 48);
}

/** out = A + beta B. */
export function combine(
  out: usize,
  a: usize,
  aStride: usize,
  b: usize,
  bStride: usize,
  beta: f64,
  rows: usize,
  columns: usize,
): void {
  const bytes = rows << 3;
  const betas = f64x2.splat(beta);
  for (let j: usize = 0; j < columns; j++, out += bytes, a += aStride, b += bStride) {
    let t: usize = 0;
    for (; t + 64 <= bytes; t += 64) inline.always(storeEightSums(out + t, a + t, b + t, betas));
    for (; t + 16 <= bytes; t += 16) v128.store(out + t, multiplyAdd(v128.load(a + t), v128.load(b + t), betas));
    if (t < bytes) store<f64>(out + t, load<f64>(a + t) + load<f64>(b + t) * beta);
  }
}

function storeEightProducts(out: usize, a: usize, b: usize): void {
  v128.store(out, f64x2.mul(v128.load(a), v128.load(b)));
  v128.store(out, f64x2.mul(v128.load(a, 16), v128.load(b, 16)), 16);
  v128.store(out, f64x2.mul(v128.load(a, 32), v128.load(b, 32)), 32);
  v128.store(out, f64x2.mul(v128.load(a, 48), v128.load(b, 48)), 48);
}

/** out[i, j] = A[i, j] B[i, j], or their quotient. */
export function hadamard(
  out: usize,
  a: usize,
  aStride: usize,
  b: usize,
  bStride: usize,
  rows: usize,
  columns: usize,
  divide: bool,
): void {
  const bytes = rows << 3;
  for (let j: usize = 0; j < columns; j++, out += bytes, a += aStride, b += bStride) {
    let t: usize = 0;
    if (divide) for (; t + 16 <= bytes; t += 16) v128.store(out + t, f64x2.div(v128.load(a + t), v128.load(b + t)));
    for (; t + 128 <= bytes; t += 128) {
      inline.always(storeEightProducts(out + t, a + t, b + t));
      inline.always(storeEightProducts(out + t + 64, a + t + 64, b + t + 64));
    }
    for (; t + 16 <= bytes; t += 16) v128.store(out + t, f64x2.mul(v128.load(a + t), v128.load(b + t)));
    if (t < bytes)
      store<f64>(out + t, divide ? load<f64>(a + t) / load<f64>(b + t) : load<f64>(a + t) * load<f64>(b + t));
  }
}

function storeEightScaled(out: usize, a: usize, scales: usize, shift: v128): void {
  v128.store(out, f64x2.mul(f64x2.add(v128.load(a), shift), v128.load(scales)));
  v128.store(out, f64x2.mul(f64x2.add(v128.load(a, 16), shift), v128.load(scales, 16)), 16);
  v128.store(out, f64x2.mul(f64x2.add(v128.load(a, 32), shift), v128.load(scales, 32)), 32);
  v128.store(out, f64x2.mul(f64x2.add(v128.load(a, 48), shift), v128.load(scales, 48)), 48);
}

/** out[i, j] = (A[i, j] + shifts[j]) scales[i]. */
// prettier-ignore
export function shiftAndScale(out: usize, a: usize, aStride: usize, shifts: usize, scales: usize, rows: usize, columns: usize): void {
  if (suitsNative(u64(rows) * columns) && ranNatively(Native.ShiftAndScale, rows, columns, out, a, aStride, shifts, scales)) return;
  const bytes = rows << 3;
  for (let j: usize = 0; j < columns; j++, out += bytes, a += aStride, shifts += 8) {
    const shift = v128.load64_splat(shifts);
    let t: usize = 0;
    for (; t + 64 <= bytes; t += 64) inline.always(storeEightScaled(out + t, a + t, scales + t, shift));
    for (; t < bytes; t += 8) store<f64>(out + t, (load<f64>(a + t) + load<f64>(shifts)) * load<f64>(scales + t));
  }
}

/** out[i, j] = scale scales[j] A[i, j] + shift shifts[j], where a vector at address 0 stands for ones. */
export function affine(
  out: usize,
  a: usize,
  aStride: usize,
  rows: usize,
  columns: usize,
  scale: f64,
  scales: usize,
  shift: f64,
  shifts: usize,
): void {
  const bytes = rows << 3;
  for (let j: usize = 0; j < columns; j++, out += bytes, a += aStride) {
    const slope = scales ? scale * load<f64>(scales + (j << 3)) : scale;
    const intercept = shifts ? shift * load<f64>(shifts + (j << 3)) : shift;
    const slopes = f64x2.splat(slope);
    const intercepts = f64x2.splat(intercept);
    let t: usize = 0;
    for (; t + 16 <= bytes; t += 16) v128.store(out + t, multiplyAdd(intercepts, v128.load(a + t), slopes));
    if (t < bytes) store<f64>(out + t, intercept + load<f64>(a + t) * slope);
  }
}

export function squareRoot(out: usize, a: usize, aStride: usize, rows: usize, columns: usize): void {
  const bytes = rows << 3;
  for (let j: usize = 0; j < columns; j++, out += bytes, a += aStride) {
    let t: usize = 0;
    for (; t + 16 <= bytes; t += 16) v128.store(out + t, f64x2.sqrt(v128.load(a + t)));
    if (t < bytes) store<f64>(out + t, sqrt(load<f64>(a + t)));
  }
}

/** out[i] = √(scale A[i, i]). */
export function diagonalRoots(out: usize, a: usize, aStride: usize, count: usize, scale: f64): void {
  for (const end = out + (count << 3); out < end; out += 8, a += aStride + 8)
    store<f64>(out, sqrt(load<f64>(a) * scale));
}

/** out[j] = the sum of column j, over `divisor`. */
export function columnSums(out: usize, a: usize, aStride: usize, rows: usize, columns: usize, divisor: f64): void {
  const bytes = rows << 3;
  for (let j: usize = 0; j < columns; j++, a += aStride) {
    let s0 = f64x2.splat(0),
      s1 = s0,
      s2 = s0,
      s3 = s0;
    let t: usize = 0;
    for (; t + 64 <= bytes; t += 64) {
      s0 = f64x2.add(s0, v128.load(a + t));
      s1 = f64x2.add(s1, v128.load(a + t, 16));
      s2 = f64x2.add(s2, v128.load(a + t, 32));
      s3 = f64x2.add(s3, v128.load(a + t, 48));
    }
    for (; t + 16 <= bytes; t += 16) s0 = f64x2.add(s0, v128.load(a + t));
    if (t < bytes) s1 = f64x2.add(s1, loadSingle(a + t));
    store<f64>(out + (j << 3), sumOfLanes(f64x2.add(f64x2.add(s0, s1), f64x2.add(s2, s3))) / divisor);
  }
}

/** The exponential of each entry or, if `inverse`, its logarithm. */
export function exponential(out: usize, a: usize, aStride: usize, rows: usize, columns: usize, inverse: bool): void {
  const bytes = rows << 3;
  for (let j: usize = 0; j < columns; j++, out += bytes, a += aStride) {
    if (inverse)
      for (let t: usize = 0; t < bytes; t += 8) store<f64>(out + t, inline.always(Math.log(load<f64>(a + t))));
    else for (let t: usize = 0; t < bytes; t += 8) store<f64>(out + t, inline.always(Math.exp(load<f64>(a + t))));
  }
}

/** The largest entry of `sign` A, or NaN if there is one. */
export function largest(a: usize, aStride: usize, rows: usize, columns: usize, sign: f64): f64 {
  let most = -Infinity;
  for (let j: usize = 0; j < columns; j++, a += aStride) {
    for (let t: usize = 0; t < rows << 3; t += 8) {
      const value = sign * load<f64>(a + t);
      if (value <= most) continue;
      if (value != value) return NaN;
      most = value;
    }
  }
  return most;
}
