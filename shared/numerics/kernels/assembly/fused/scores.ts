import { multiplyAdd } from "../lanes";
import { Native, ranNatively, suitsNative } from "../native";

/** `sum` plus `sign` times the product of the row of A that starts at a with the `inner` numbers at b. */
function addRowTimes(sum: f64, sign: f64, a: usize, aStride: usize, b: usize, inner: usize): f64 {
  for (let k: usize = 0; k < inner; k++) sum += sign * load<f64>(a + k * aStride) * load<f64>(b + (k << 3));
  return sum;
}

function storeScores(out: usize, base: usize, offset: usize, weighted: v128, residuals: v128): void {
  v128.store(out + offset, multiplyAdd(v128.load(base + offset), weighted, residuals));
}

/** out = base + diag(y - Xb) ZW. Eight rows go at a time, so that their residuals never leave the registers. */
export function addScores(
  out: usize,
  base: usize,
  baseStride: usize,
  y: usize,
  x: usize,
  xStride: usize,
  xColumns: usize,
  b: usize,
  z: usize,
  zStride: usize,
  zColumns: usize,
  w: usize,
  wStride: usize,
  rows: usize,
  columns: usize,
): void {
  const bytes = rows << 3;
  const bEnd = b + (xColumns << 3);
  // prettier-ignore
  if (rows >= 16 && suitsNative(u64(rows) * zColumns * columns) &&
    ranNatively(Native.AddScores, rows, columns, xColumns, zColumns, out, base, baseStride, y, x, xStride, b, z, zStride, w, wStride)) return;
  let t: usize = 0;
  for (; t + 64 <= bytes; t += 64) {
    let u0 = v128.load(y + t),
      u1 = v128.load(y + t, 16),
      u2 = v128.load(y + t, 32),
      u3 = v128.load(y + t, 48);
    for (let entry = x + t, factor = b; factor != bEnd; entry += xStride, factor += 8) {
      const factors = v128.load64_splat(factor);
      u0 = f64x2.sub(u0, f64x2.mul(v128.load(entry), factors));
      u1 = f64x2.sub(u1, f64x2.mul(v128.load(entry, 16), factors));
      u2 = f64x2.sub(u2, f64x2.mul(v128.load(entry, 32), factors));
      u3 = f64x2.sub(u3, f64x2.mul(v128.load(entry, 48), factors));
    }
    for (let j: usize = 0; j < columns; j++) {
      let s0 = f64x2.splat(0),
        s1 = s0,
        s2 = s0,
        s3 = s0;
      const weights = w + j * wStride;
      const weightsEnd = weights + (zColumns << 3);
      for (let entry = z + t, factor = weights; factor != weightsEnd; entry += zStride, factor += 8) {
        const factors = v128.load64_splat(factor);
        s0 = multiplyAdd(s0, v128.load(entry), factors);
        s1 = multiplyAdd(s1, v128.load(entry, 16), factors);
        s2 = multiplyAdd(s2, v128.load(entry, 32), factors);
        s3 = multiplyAdd(s3, v128.load(entry, 48), factors);
      }
      const target = out + j * bytes + t;
      const start = base + j * baseStride + t;
      storeScores(target, start, 0, s0, u0);
      storeScores(target, start, 16, s1, u1);
      storeScores(target, start, 32, s2, u2);
      storeScores(target, start, 48, s3, u3);
    }
  }
  for (; t < bytes; t += 8) {
    const residual = addRowTimes(load<f64>(y + t), -1, x + t, xStride, b, xColumns);
    for (let j: usize = 0; j < columns; j++) {
      const score = residual * addRowTimes(0, 1, z + t, zStride, w + j * wStride, zColumns);
      store<f64>(out + j * bytes + t, load<f64>(base + j * baseStride + t) + score);
    }
  }
}
