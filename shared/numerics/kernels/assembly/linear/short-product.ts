// Products whose inner dimension is at most four, so that a column of B stays in registers.
import { multiplyAdd } from "../lanes";

export const MAX_TERMS: usize = 4;

// prettier-ignore
function storeTwoRows(
  terms: i32, based: bool, out: usize, base: usize, a0: usize, a1: usize, a2: usize, a3: usize, b0: v128, b1: v128, b2: v128, b3: v128,
): void {
  let sum = f64x2.mul(v128.load(a0), b0);
  if (terms > 1) sum = multiplyAdd(sum, v128.load(a1), b1);
  if (terms > 2) sum = multiplyAdd(sum, v128.load(a2), b2);
  if (terms > 3) sum = multiplyAdd(sum, v128.load(a3), b3);
  v128.store(out, based ? f64x2.add(v128.load(base), sum) : sum);
}

// prettier-ignore
function column(
  terms: i32, based: bool, out: usize, base: usize, a0: usize, aStride: usize, b: usize, bRowStep: usize, bytes: usize, scale: f64,
): void {
  const scales = f64x2.splat(scale);
  const b0 = f64x2.mul(scales, v128.load64_splat(b));
  let b1 = b0, b2 = b0, b3 = b0;
  if (terms > 1) b1 = f64x2.mul(scales, v128.load64_splat(b + bRowStep));
  if (terms > 2) b2 = f64x2.mul(scales, v128.load64_splat(b + 2 * bRowStep));
  if (terms > 3) b3 = f64x2.mul(scales, v128.load64_splat(b + 3 * bRowStep));
  let a1 = a0 + aStride, a2 = a1 + aStride, a3 = a2 + aStride, left = isize(bytes);
  if (left >= 64) do {
    inline.always(storeTwoRows(terms, based, out, base, a0, a1, a2, a3, b0, b1, b2, b3));
    inline.always(storeTwoRows(terms, based, out + 16, base + 16, a0 + 16, a1 + 16, a2 + 16, a3 + 16, b0, b1, b2, b3));
    inline.always(storeTwoRows(terms, based, out + 32, base + 32, a0 + 32, a1 + 32, a2 + 32, a3 + 32, b0, b1, b2, b3));
    inline.always(storeTwoRows(terms, based, out + 48, base + 48, a0 + 48, a1 + 48, a2 + 48, a3 + 48, b0, b1, b2, b3));
    out += 64; base += 64; a0 += 64; a1 += 64; a2 += 64; a3 += 64;
  } while ((left -= 64) >= 64);
  // Counted from the foot, so that an odd row takes the one above it along.
  for (let t = left - 16; t > -16; t -= 16) inline.always(storeTwoRows(terms, based, out + t, base + t, a0 + t, a1 + t, a2 + t, a3 + t, b0, b1, b2, b3));
}

/**
 * out = base + scale A b for one column b of `terms` entries, and at least two rows. The tests do not exclude each
 * other with `else`, or the compiler would merge the copies of the loop into one that tests `terms` at every step.
 */
// prettier-ignore
export function shortColumn(
  out: usize, base: usize, a: usize, aStride: usize, b: usize, bRowStep: usize, bytes: usize, terms: usize, scale: f64,
): void {
  if (base) {
    if (terms == 1) inline.always(column(1, true, out, base, a, aStride, b, bRowStep, bytes, scale));
    if (terms == 2) inline.always(column(2, true, out, base, a, aStride, b, bRowStep, bytes, scale));
    if (terms == 3) inline.always(column(3, true, out, base, a, aStride, b, bRowStep, bytes, scale));
    if (terms == 4) inline.always(column(4, true, out, base, a, aStride, b, bRowStep, bytes, scale));
  }
  if (!base) {
    if (terms == 1) inline.always(column(1, false, out, 0, a, aStride, b, bRowStep, bytes, scale));
    if (terms == 2) inline.always(column(2, false, out, 0, a, aStride, b, bRowStep, bytes, scale));
    if (terms == 3) inline.always(column(3, false, out, 0, a, aStride, b, bRowStep, bytes, scale));
    if (terms == 4) inline.always(column(4, false, out, 0, a, aStride, b, bRowStep, bytes, scale));
  }
}
