import { loadSingle, multiplyAdd, sumOfLanes } from "../lanes";
import { Native, ranNatively, setNumbers, suitsNative } from "../native";
import { mirrorUpperTriangle } from "./symmetry";
import { tile } from "./tile";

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

/** out = scale A'b for one column b. */
// prettier-ignore
function againstOne(out: usize, a: usize, aStride: usize, columns: usize, b: usize, bytes: usize, scale: f64): void {
  for (; columns >= 4; columns -= 4, a += 4 * aStride, out += 32) inline.always(tile(4, 1, false, out, 0, a, aStride, b, 0, bytes, scale));
  if (columns == 3) inline.always(tile(3, 1, false, out, 0, a, aStride, b, 0, bytes, scale));
  if (columns == 2) inline.always(tile(2, 1, false, out, 0, a, aStride, b, 0, bytes, scale));
  if (columns == 1) store<f64>(out, scale * dot(a, b, bytes));
}

/** A function of its own leaves this tile, which does most of the work, all the registers. */
// prettier-ignore
function fourByTwo(out: usize, outStride: usize, a: usize, aStride: usize, b: usize, bStride: usize, bytes: usize, scale: f64): void {
  inline.always(tile(4, 2, false, out, outStride, a, aStride, b, bStride, bytes, scale));
}

/** out = scale A'B for two columns of B. */
// prettier-ignore
function againstTwo(
  out: usize, outStride: usize, a: usize, aStride: usize, columns: usize, b: usize, bStride: usize, bytes: usize, scale: f64,
): void {
  for (; columns >= 4; columns -= 4, a += 4 * aStride, out += 32) fourByTwo(out, outStride, a, aStride, b, bStride, bytes, scale);
  if (columns == 3) inline.always(tile(3, 2, false, out, outStride, a, aStride, b, bStride, bytes, scale));
  if (columns == 2) inline.always(tile(2, 2, false, out, outStride, a, aStride, b, bStride, bytes, scale));
  if (columns == 1) {
    store<f64>(out, scale * dot(a, b, bytes));
    store<f64>(out + outStride, scale * dot(a, b + bStride, bytes));
  }
}

/** out = scale A'A for one to four columns. */
// prettier-ignore
function smallGram(out: usize, outStride: usize, a: usize, aStride: usize, columns: usize, bytes: usize, scale: f64): void {
  if (columns == 4) inline.always(tile(4, 4, true, out, outStride, a, aStride, a, aStride, bytes, scale));
  if (columns == 3) inline.always(tile(3, 3, true, out, outStride, a, aStride, a, aStride, bytes, scale));
  if (columns == 2) inline.always(tile(2, 2, true, out, outStride, a, aStride, a, aStride, bytes, scale));
  if (columns == 1) store<f64>(out, scale * dot(a, a, bytes));
}

/** out = scale A'B. If symmetric, only the upper triangle is computed, and then mirrored. */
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
  if (rows >= 16 && suitsNative((u64(rows) * aColumns * bColumns) >> u64(symmetric))) {
    setNumbers(scale);
    if (ranNatively(Native.CrossProduct, rows, aColumns, bColumns, symmetric, out, a, aStride, b, bStride)) {
      if (symmetric) mirrorUpperTriangle(out, outStride);
      return;
    }
  }
  const isGram = symmetric && a == b && aStride == bStride;
  for (let j: usize = 0; j < bColumns; j += 2) {
    const target = out + j * outStride;
    const column = b + j * bStride;
    if (isGram && !(j & 3))
      smallGram(target + (j << 3), outStride, column, aStride, min(4, aColumns - j), bytes, scale);
    const height = isGram ? j & ~3 : symmetric ? min(j + 2, aColumns) : aColumns;
    if (height == 0) continue;
    if (j + 1 < bColumns) againstTwo(target, outStride, a, aStride, height, column, bStride, bytes, scale);
    else againstOne(target, a, aStride, height, column, bytes, scale);
  }
  if (symmetric && !(isGram && aColumns <= 4)) mirrorUpperTriangle(out, outStride);
}
