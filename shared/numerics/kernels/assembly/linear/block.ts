// A block is column-major scratch with a constant stride, so that one address serves all its columns.

/** 504 rows. At 512, every column would compete for the same cache lines. */
export const STRIDE: usize = 4032;

/** Writes two rows of `bytes` each, times their scales, to a block. An odd last column takes the next one along. */
// prettier-ignore
export function storeTwoRows(to: usize, upper: usize, lower: usize, bytes: usize, scales: v128): void {
  let left = isize(bytes);
  for (; left > 48; left -= 64, upper += 64, lower += 64, to += 8 * STRIDE) {
    let x = v128.load(upper), y = v128.load(lower);
    v128.store(to, f64x2.mul(scales, f64x2.shuffle(x, y, 0, 2)));
    v128.store(to, f64x2.mul(scales, f64x2.shuffle(x, y, 1, 3)), STRIDE);
    x = v128.load(upper, 16); y = v128.load(lower, 16);
    v128.store(to, f64x2.mul(scales, f64x2.shuffle(x, y, 0, 2)), 2 * STRIDE);
    v128.store(to, f64x2.mul(scales, f64x2.shuffle(x, y, 1, 3)), 3 * STRIDE);
    x = v128.load(upper, 32); y = v128.load(lower, 32);
    v128.store(to, f64x2.mul(scales, f64x2.shuffle(x, y, 0, 2)), 4 * STRIDE);
    v128.store(to, f64x2.mul(scales, f64x2.shuffle(x, y, 1, 3)), 5 * STRIDE);
    x = v128.load(upper, 48); y = v128.load(lower, 48);
    v128.store(to, f64x2.mul(scales, f64x2.shuffle(x, y, 0, 2)), 6 * STRIDE);
    v128.store(to, f64x2.mul(scales, f64x2.shuffle(x, y, 1, 3)), 7 * STRIDE);
  }
  for (; left > 0; left -= 16, upper += 16, lower += 16, to += 2 * STRIDE) {
    const x = v128.load(upper), y = v128.load(lower);
    v128.store(to, f64x2.mul(scales, f64x2.shuffle(x, y, 0, 2)));
    v128.store(to, f64x2.mul(scales, f64x2.shuffle(x, y, 1, 3)), STRIDE);
  }
}
