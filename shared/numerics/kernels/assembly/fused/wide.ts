// Passes over a matrix of many short columns. Taking four columns at a time, in order, reads the memory once and
// straight through, and spreads the cost of starting and finishing a column.
import { dot } from "../linear/cross-product";
import { multiplyAdd, sumOfLanes } from "../lanes";
import { Native, ranNatively, suitsNative } from "../native";

/** Adds rows t to t + 3 of the products of a column with `other`. */
function addFourRows(sum: v128, column: usize, other: usize, t: usize): v128 {
  const products = f64x2.mul(v128.load(column + t), v128.load(other + t));
  return f64x2.add(sum, multiplyAdd(products, v128.load(column + t, 16), v128.load(other + t, 16)));
}

function storeDot(out: usize, sum: v128, column: usize, other: usize, from: usize, bytes: usize): void {
  let total = sumOfLanes(sum);
  for (let t = from; t < bytes; t += 8) total += load<f64>(column + t) * load<f64>(other + t);
  store<f64>(out, total);
}

/** out = A'v; or, with v at address 0, each column's sum of squares. */
export function wideDots(out: usize, a: usize, stride: usize, rows: usize, columns: usize, v: usize): void {
  const bytes = rows << 3;
  const tiled = bytes & ~31;
  const inFours = columns & ~3;
  if (suitsNative(u64(rows) * inFours) && ranNatively(Native.WideDots, rows, inFours, out, a, stride, v)) {
    columns -= inFours;
    a += inFours * stride;
    out += inFours << 3;
  }
  for (; columns >= 4; columns -= 4, a += 4 * stride, out += 32) {
    const b = a + stride,
      c = b + stride,
      d = c + stride;
    let s0 = f64x2.splat(0),
      s1 = s0,
      s2 = s0,
      s3 = s0;
    if (v) {
      for (let t: usize = 0; t < tiled; t += 32) {
        s0 = inline.always(addFourRows(s0, a, v, t));
        s1 = inline.always(addFourRows(s1, b, v, t));
        s2 = inline.always(addFourRows(s2, c, v, t));
        s3 = inline.always(addFourRows(s3, d, v, t));
      }
    } else {
      for (let t: usize = 0; t < tiled; t += 32) {
        s0 = inline.always(addFourRows(s0, a, a, t));
        s1 = inline.always(addFourRows(s1, b, b, t));
        s2 = inline.always(addFourRows(s2, c, c, t));
        s3 = inline.always(addFourRows(s3, d, d, t));
      }
    }
    inline.always(storeDot(out, s0, a, v ? v : a, tiled, bytes));
    inline.always(storeDot(out + 8, s1, b, v ? v : b, tiled, bytes));
    inline.always(storeDot(out + 16, s2, c, v ? v : c, tiled, bytes));
    inline.always(storeDot(out + 24, s3, d, v ? v : d, tiled, bytes));
  }
  for (; columns > 0; columns--, a += stride, out += 8) store<f64>(out, dot(a, v ? v : a, bytes));
}

/** out = Av. */
export function wideCombination(out: usize, a: usize, stride: usize, rows: usize, columns: usize, v: usize): void {
  if (suitsNative(u64(rows) * columns) && ranNatively(Native.WideCombination, rows, columns, out, a, stride, v)) return;
  const bytes = rows << 3;
  const tiled = bytes & ~31;
  for (let t: usize = 0; t < bytes; t += 8) store<f64>(out + t, 0);
  for (; columns >= 4; columns -= 4, a += 4 * stride, v += 32) {
    const b = a + stride,
      c = b + stride,
      d = c + stride;
    const v0 = v128.load64_splat(v),
      v1 = v128.load64_splat(v, 8),
      v2 = v128.load64_splat(v, 16),
      v3 = v128.load64_splat(v, 24);
    let t: usize = 0;
    for (; t < tiled; t += 32) {
      let upper = multiplyAdd(v128.load(out + t), v128.load(a + t), v0);
      let lower = multiplyAdd(v128.load(out + t, 16), v128.load(a + t, 16), v0);
      upper = multiplyAdd(upper, v128.load(b + t), v1);
      lower = multiplyAdd(lower, v128.load(b + t, 16), v1);
      upper = multiplyAdd(upper, v128.load(c + t), v2);
      lower = multiplyAdd(lower, v128.load(c + t, 16), v2);
      v128.store(out + t, multiplyAdd(upper, v128.load(d + t), v3));
      v128.store(out + t, multiplyAdd(lower, v128.load(d + t, 16), v3), 16);
    }
    for (; t < bytes; t += 8) {
      const half = load<f64>(out + t) + load<f64>(a + t) * load<f64>(v) + load<f64>(b + t) * load<f64>(v, 8);
      store<f64>(out + t, half + load<f64>(c + t) * load<f64>(v, 16) + load<f64>(d + t) * load<f64>(v, 24));
    }
  }
  for (; columns > 0; columns--, a += stride, v += 8) {
    const weight = load<f64>(v);
    for (let t: usize = 0; t < bytes; t += 8) store<f64>(out + t, load<f64>(out + t) + load<f64>(a + t) * weight);
  }
}

/** Gives column j from the right the next j + 1 of `entries` (at most `rows`) at its foot, under zeros. */
export function fillStaircase(out: usize, rows: usize, columns: usize, entries: usize): void {
  const stride = rows << 3;
  memory.fill(out, 0, columns * stride);
  for (let j: usize = 0; j < columns; j++) {
    const bytes = min((j + 1) << 3, stride);
    const top = out + (columns - j) * stride - bytes;
    let t: usize = 0;
    for (; t + 16 <= bytes; t += 16) v128.store(top + t, v128.load(entries + t));
    if (t < bytes) store<f64>(top + t, load<f64>(entries + t));
    entries += bytes;
  }
}
