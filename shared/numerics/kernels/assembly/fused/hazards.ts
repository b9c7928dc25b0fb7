// What each Newton step of a proportional hazards model spends its time on.
import { multiplyAdd } from "../lanes";
import { crossProduct, dot } from "../linear/cross-product";
import { combine, hadamard } from "../linear/elementwise";
import { multiply } from "../linear/multiply";
import { inverseForm } from "../linear/solve";

// 1 / log 2; what rounds a sum to a whole number; log 2 in two parts; a bound on x²; and 1/12! up to 1/2!.
// prettier-ignore
const CONSTANTS = memory.data<f64>([
  1.4426950408889634, 6755399441055744, -0.6931471803691238, -1.9082149292705877e-10, 490000,
  1.0 / 479001600, 1.0 / 39916800, 1.0 / 3628800, 1.0 / 362880, 1.0 / 40320, 1.0 / 5040, 1.0 / 720, 1.0 / 120, 1.0 / 24, 1.0 / 6, 0.5, 1,
]);

function constant(index: usize): v128 {
  return v128.load64_splat(CONSTANTS + (index << 3));
}

/** 2ᵏ exp(r) for x = k log 2 + r, by Taylor's series, to about two units in the last place. */
function exponentials(x: v128): v128 {
  const shifted = multiplyAdd(constant(1), x, constant(0)),
    k = f64x2.sub(shifted, constant(1));
  const r = multiplyAdd(multiplyAdd(x, k, constant(2)), k, constant(3)),
    square = f64x2.mul(r, r);
  let even = multiplyAdd(constant(7), constant(5), square),
    odd = multiplyAdd(constant(8), constant(6), square);
  even = multiplyAdd(constant(9), even, square);
  odd = multiplyAdd(constant(10), odd, square);
  even = multiplyAdd(constant(11), even, square);
  odd = multiplyAdd(constant(12), odd, square);
  even = multiplyAdd(constant(13), even, square);
  odd = multiplyAdd(constant(14), odd, square);
  even = multiplyAdd(constant(15), even, square);
  const sum = f64x2.add(constant(16), multiplyAdd(r, multiplyAdd(even, odd, r), square));
  return i64x2.add(sum, i64x2.shl(shifted, 52));
}

/** out = base exp(Zθ), entry by entry. */
export function tilt(
  out: usize,
  base: usize,
  z: usize,
  stride: usize,
  columns: usize,
  theta: usize,
  rows: usize,
): void {
  multiply(out, 0, 0, z, stride, theta, 8, 0, rows, columns, 1, 1, false);
  const end = out + (rows << 3);
  for (; out + 32 <= end; out += 32, base += 32) {
    const x = v128.load(out),
      y = v128.load(out, 16);
    if (i64x2.bitmask(f64x2.lt(multiplyAdd(f64x2.mul(x, x), y, y), constant(4))) != 3) break;
    v128.store(out, f64x2.mul(v128.load(base), inline.always(exponentials(x))));
    v128.store(out, f64x2.mul(v128.load(base, 16), inline.always(exponentials(y))), 16);
  }
  for (; out < end; out += 8, base += 8) store<f64>(out, load<f64>(base) * Math.exp(load<f64>(out)));
}

/**
 * With M = Z' diag(w) Z, writes V = (M - A)⁻¹ and the step V s, and returns Σ M[j, j] V[j, j], or NaN unless M - A is
 * positive definite. `scratch` has room for four of M and one of Z.
 */
// prettier-ignore
export function newtonStep(
  v: usize, step: usize, z: usize, zStride: usize, columns: usize, rows: usize, w: usize, a: usize, s: usize, scratch: usize,
): f64 {
  const stride = columns << 3, size = columns * stride, difference = scratch + size, weighted = scratch + 4 * size;
  hadamard(weighted, z, zStride, w, 0, rows, columns, false);
  crossProduct(scratch, z, zStride, columns, weighted, rows << 3, columns, rows, 1, true);
  combine(difference, scratch, 0, a, 0, -1, columns * columns, 1);
  if (!inverseForm(v, difference, stride, columns, 0, stride, columns, difference + size)) return NaN;
  let cancellation = 0.0;
  for (let j: usize = 0; j < columns; j++) {
    store<f64>(step + (j << 3), dot(v + j * stride, s, stride));
    cancellation += load<f64>(scratch + j * (stride + 8)) * load<f64>(v + j * (stride + 8));
  }
  return cancellation;
}
