// Products of lower triangular matrices of eight rows or more, in tiles that skip most of the zeros.
import { fill } from "./elementwise";
import { twoColumns } from "./multiply";
import { mirrorUpperTriangle } from "./symmetry";

/** out = AB. Tiles are counted from the foot; the last may overlap the one before. */
// prettier-ignore
function multiplyLower(out: usize, a: usize, aStride: usize, b: usize, bStride: usize, order: usize): void {
  const stride = order << 3;
  fill(out, order * order, 0);
  let row: usize = 0;
  for (; row + 8 < stride; row += 16, out += 2 * stride, a += 2 * aStride, b += 2 * bStride) {
    for (let end = stride; end > row; end = max(end, 64) - 64) {
      const top = max(end, 64) - 64;
      twoColumns(out + top, stride, 0, 0, a + top, aStride, b + row, 8, bStride, 64, (top + 64 - row) >> 3, 1);
    }
  }
  if (row < stride) store<f64>(out + row, load<f64>(a + row) * load<f64>(b + row));
}

/** out = (AB)(AB)'. `scratch` is room for AB. */
// prettier-ignore
export function squareOfLowerProduct(out: usize, a: usize, aStride: usize, b: usize, bStride: usize, order: usize, scratch: usize): void {
  const stride = order << 3;
  multiplyLower(scratch, a, aStride, b, bStride, order);
  for (let row: usize = 0; row < stride; row += 16) {
    const pair = min(row, stride - 16), to = out + (pair >> 3) * stride;
    for (let start: usize = 0; start < pair + 16; start += 64) {
      const top = min(start, stride - 64);
      twoColumns(to + top, stride, 0, 0, scratch + top, stride, scratch + pair, stride, 8, 64, min(top + 64, pair + 16) >> 3, 1);
    }
  }
  mirrorUpperTriangle(out, stride);
}
