// Rows picked by index, as a bootstrap picks them.

/** Adding this leaves a whole number below 2³² in a double's low bits. */
export const TWO_TO_52: f64 = 4503599627370496;

/** `last` is the last row plus `shift`. A lane of the result is set if its index is not a row. */
function readTwo(out: usize, indices: v128, last: v128, shift: v128, steps: v128): v128 {
  const shifted = f64x2.pmin(f64x2.pmax(f64x2.add(indices, shift), shift), last);
  v128.store(out, i32x4.mul(shifted, steps));
  return f64x2.ne(f64x2.sub(shifted, shift), indices);
}

/**
 * Writes the indices times `step` as 32-bit integers, 8 bytes apart, to room for `count` + 1 of them. False if one is
 * not a whole number below `rows`.
 */
// prettier-ignore
export function readIndices(out: usize, indices: usize, count: usize, rows: usize, step: usize): bool {
  const end = indices + (count << 3);
  const shift = f64x2.splat(TWO_TO_52), last = f64x2.splat(TWO_TO_52 + f64(rows) - 1), steps = i32x4.splat(i32(step));
  let wrong = f64x2.splat(0);
  for (; indices + 64 <= end; indices += 64, out += 64) {
    wrong = v128.or(wrong, inline.always(readTwo(out, v128.load(indices), last, shift, steps)));
    wrong = v128.or(wrong, inline.always(readTwo(out + 16, v128.load(indices, 16), last, shift, steps)));
    wrong = v128.or(wrong, inline.always(readTwo(out + 32, v128.load(indices, 32), last, shift, steps)));
    wrong = v128.or(wrong, inline.always(readTwo(out + 48, v128.load(indices, 48), last, shift, steps)));
  }
  for (; indices < end; indices += 8, out += 8) wrong = v128.or(wrong, readTwo(out, v128.load64_splat(indices), last, shift, steps));
  return !v128.any_true(wrong) && (rows > 0 || count == 0);
}

/** out[i, j] = A[indices[i], j]. `scratch` is room for `count` + 1 numbers. False if an index is not a row of A. */
export function gatherRows(
  out: usize,
  a: usize,
  aStride: usize,
  rows: usize,
  columns: usize,
  indices: usize,
  count: usize,
  scratch: usize,
): bool {
  if (!readIndices(scratch, indices, count, rows, 8)) return false;
  const stride = count << 3;
  let j: usize = 0;
  for (; j + 4 <= columns; j += 4, a += 4 * aStride, out += 4 * stride) {
    const b = a + aStride,
      c = b + aStride,
      d = c + aStride;
    for (let t: usize = 0; t < stride; t += 8) {
      const row = load<usize>(scratch + t);
      store<u64>(out + t, load<u64>(a + row));
      store<u64>(out + stride + t, load<u64>(b + row));
      store<u64>(out + 2 * stride + t, load<u64>(c + row));
      store<u64>(out + 3 * stride + t, load<u64>(d + row));
    }
  }
  for (; j < columns; j++, a += aStride, out += stride) {
    for (let t: usize = 0; t < stride; t += 8) store<u64>(out + t, load<u64>(a + load<usize>(scratch + t)));
  }
  return true;
}

// prettier-ignore
function transposeTwoRows(first: usize, second: usize, third: usize, fourth: usize, upper: usize, lower: usize): void {
  const x0 = v128.load(upper), y0 = v128.load(lower), x1 = v128.load(upper, 16), y1 = v128.load(lower, 16);
  v128.store(first, f64x2.shuffle(x0, y0, 0, 2));
  v128.store(second, f64x2.shuffle(x0, y0, 1, 3));
  v128.store(third, f64x2.shuffle(x1, y1, 0, 2));
  v128.store(fourth, f64x2.shuffle(x1, y1, 1, 3));
}

/** The same given A', which halves the work. `out` has whole fours of rows and of columns, and `scratch` 4 more numbers. */
// prettier-ignore
export function gatherTransposed(
  out: usize, outStride: usize, a: usize, rowStep: usize, rows: usize, columns: usize, indices: usize, count: usize, scratch: usize,
): bool {
  if (!readIndices(scratch, indices, count, rows, rowStep)) return false;
  for (let t = count; t & 3; t++) store<usize>(scratch + (t << 3), 0);
  for (let j: usize = 0; j < columns; j += 4, a += 32, out += 4 * outStride) {
    let o0 = out, o1 = o0 + outStride, o2 = o1 + outStride, o3 = o2 + outStride;
    for (let t = scratch; t < scratch + outStride; t += 32, o0 += 32, o1 += 32, o2 += 32, o3 += 32) {
      inline.always(transposeTwoRows(o0, o1, o2, o3, a + load<usize>(t), a + load<usize>(t, 8)));
      inline.always(transposeTwoRows(o0 + 16, o1 + 16, o2 + 16, o3 + 16, a + load<usize>(t, 16), a + load<usize>(t, 24)));
    }
  }
  return true;
}
