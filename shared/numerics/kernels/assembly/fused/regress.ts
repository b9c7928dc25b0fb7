// Whole regressions in one call: with few columns, the calls and the passes over memory cost more than the sums.
import { crossProduct } from "../linear/cross-product";
import { multiplyAdd, sumOfLanes } from "../lanes";
import { multiply } from "../linear/multiply";
import { cholesky, solveLower, solveLowerTransposed } from "../linear/solve";

function squaresOf(a: v128, b: v128, c: v128, d: v128): v128 {
  return f64x2.add(multiplyAdd(f64x2.mul(a, a), b, b), multiplyAdd(f64x2.mul(c, c), d, d));
}

/**
 * Writes e = y - Xb and returns e'e. squares[j] is the sum of (W[i, j] e[i])², and `squares` has room for twice as many
 * numbers as W has columns.
 */
export function residualSquares(
  e: usize,
  squares: usize,
  y: usize,
  x: usize,
  xStride: usize,
  xColumns: usize,
  b: usize,
  w: usize,
  wStride: usize,
  wColumns: usize,
  rows: usize,
): f64 {
  const bytes = rows << 3;
  const bEnd = b + (xColumns << 3);
  const pairsEnd = squares + (wColumns << 4);
  let pairs = f64x2.splat(0);
  for (let pair = squares; pair < pairsEnd; pair += 16) v128.store(pair, pairs);
  let t: usize = 0;
  for (; t + 64 <= bytes; t += 64) {
    let e0 = v128.load(y + t),
      e1 = v128.load(y + t, 16),
      e2 = v128.load(y + t, 32),
      e3 = v128.load(y + t, 48);
    for (let column = x + t, entry = b; entry < bEnd; column += xStride, entry += 8) {
      const factor = v128.load64_splat(entry);
      e0 = f64x2.sub(e0, f64x2.mul(v128.load(column), factor));
      e1 = f64x2.sub(e1, f64x2.mul(v128.load(column, 16), factor));
      e2 = f64x2.sub(e2, f64x2.mul(v128.load(column, 32), factor));
      e3 = f64x2.sub(e3, f64x2.mul(v128.load(column, 48), factor));
    }
    v128.store(e + t, e0);
    v128.store(e + t, e1, 16);
    v128.store(e + t, e2, 32);
    v128.store(e + t, e3, 48);
    pairs = f64x2.add(pairs, squaresOf(e0, e1, e2, e3));
    for (let column = w + t, pair = squares; pair < pairsEnd; column += wStride, pair += 16) {
      const added = squaresOf(
        f64x2.mul(v128.load(column), e0),
        f64x2.mul(v128.load(column, 16), e1),
        f64x2.mul(v128.load(column, 32), e2),
        f64x2.mul(v128.load(column, 48), e3),
      );
      v128.store(pair, f64x2.add(v128.load(pair), added));
    }
  }
  let total = sumOfLanes(pairs);
  for (let j: usize = 0; j < wColumns; j++) store<f64>(squares + (j << 3), sumOfLanes(v128.load(squares + (j << 4))));
  for (; t < bytes; t += 8) {
    let residual = load<f64>(y + t);
    for (let k: usize = 0; k < xColumns; k++) residual -= load<f64>(x + k * xStride + t) * load<f64>(b + (k << 3));
    store<f64>(e + t, residual);
    total += residual * residual;
    for (let j: usize = 0; j < wColumns; j++) {
      const weighted = load<f64>(w + j * wStride + t) * residual;
      store<f64>(squares + (j << 3), load<f64>(squares + (j << 3)) + weighted * weighted);
    }
  }
  return total;
}

/** B = (X'X)⁻¹X'Y, E = Y - XB and E'E. `scratch` has room for two of X'X. False if X'X is singular. */
export function regressColumns(
  b: usize,
  e: usize,
  squares: usize,
  x: usize,
  xStride: usize,
  xColumns: usize,
  y: usize,
  yStride: usize,
  yColumns: usize,
  rows: usize,
  scratch: usize,
): bool {
  const stride = xColumns << 3;
  const root = scratch + xColumns * stride;
  crossProduct(scratch, x, xStride, xColumns, x, xStride, xColumns, rows, 1, true);
  if (!cholesky(root, scratch, stride, xColumns)) return false;
  crossProduct(b, x, xStride, xColumns, y, yStride, yColumns, rows, 1, false);
  solveLower(root, stride, xColumns, b, yColumns);
  solveLowerTransposed(root, stride, xColumns, b, yColumns);
  multiply(e, y, yStride, x, xStride, b, 8, stride, rows, xColumns, yColumns, -1, false);
  crossProduct(squares, e, rows << 3, yColumns, e, rows << 3, yColumns, rows, 1, true);
  return true;
}
