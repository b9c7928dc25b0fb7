// The normal equations in one call: with few columns, the calls cost more than the sums.
import { crossProduct, dot } from "../linear/cross-product";
import { multiply } from "../linear/multiply";
import { inverseForm } from "../linear/solve";

/** out[j] = A_j'B_j, for each column j. */
// prettier-ignore
export function columnDots(out: usize, a: usize, aStride: usize, b: usize, bStride: usize, rows: usize, columns: usize): void {
  for (const end = out + (columns << 3); out < end; out += 8, a += aStride, b += bStride) {
    // For a short column, the call to crossProduct would double the time.
    if (rows <= 64) store<f64>(out, inline.always(dot(a, b, rows << 3)));
    else crossProduct(out, a, 0, 1, b, 0, 1, rows, 1, false);
  }
}

/**
 * Writes (X'X)⁻¹ and B = (X'X)⁻¹X'Y. False if X'X is singular, or if the sum of the uncentred variance inflation factors
 * times |y| / |e| exceeds `limit` for some column y with residuals e. `scratch` has room for three of X'X, one of X'Y and
 * two more numbers.
 */
// prettier-ignore
export function normalEquations(
  bread: usize, b: usize, x: usize, xStride: usize, xColumns: usize, y: usize, yStride: usize, yColumns: usize, rows: usize, limit: f64, scratch: usize,
): bool {
  const stride = xColumns << 3, total = scratch, gram = scratch + 16, products = gram + 3 * xColumns * stride;
  crossProduct(gram, x, xStride, xColumns, x, xStride, xColumns, rows, 1, true);
  crossProduct(products, x, xStride, xColumns, y, yStride, yColumns, rows, 1, false);
  if (!inverseForm(bread, gram, stride, xColumns, 0, stride, xColumns, gram + xColumns * stride)) return false;
  multiply(b, 0, 0, bread, stride, products, 8, stride, xColumns, xColumns, yColumns, 1, false);
  let inflation = 0.0;
  for (let t: usize = 0; t < xColumns * stride; t += stride + 8) inflation += load<f64>(gram + t) * load<f64>(bread + t);
  const share = inflation / limit;
  for (let j: usize = 0; j < yColumns; j++, y += yStride) {
    crossProduct(total, y, 0, 1, y, 0, 1, rows, 1, false);
    const squares = load<f64>(total);
    if (!(squares - dot(b + j * stride, products + j * stride, stride) >= share * share * squares)) return false;
  }
  return true;
}
