// QR by Householder reflections (Golub and Van Loan, section 5.1). Reflection i is I - vv' with v'v = 2, or v = 0.
// Its v is column i of `reflectors`, from row i down.
import { dot } from "./cross-product";
import { copy, fill } from "./elementwise";
import { addMultiple } from "./solve";

/** Overwrites B with Q'B if `transposed`, and otherwise with QB. Q is the product of `count` reflections. */
export function reflect(
  reflectors: usize,
  rows: usize,
  count: usize,
  b: usize,
  columns: usize,
  transposed: bool,
): void {
  const bytes = rows << 3;
  for (let j: usize = 0; j < columns; j++, b += bytes) {
    for (let step: usize = 0; step < count; step++) {
      const i = transposed ? step : count - 1 - step;
      const v = reflectors + i * bytes;
      const row = i << 3;
      addMultiple(b, v, -dot(v + row, b + row, bytes - row), row, bytes);
    }
  }
}

/**
 * Factors A, passing over each column whose part orthogonal to the earlier ones is not above `tolerance` of its norm.
 * Returns the rank. `kept` gets the positions of the other columns, and `upper` (columns × columns) gets their R, whose
 * diagonal is positive.
 */
// prettier-ignore
export function householder(
  reflectors: usize, upper: usize, kept: usize, a: usize, aStride: usize, rows: usize, columns: usize, tolerance: f64,
): usize {
  const bytes = rows << 3;
  let rank: usize = 0;
  fill(upper, columns * columns, 0);
  for (let j: usize = 0; j < columns && rank < rows; j++, a += aStride) {
    const v = reflectors + rank * bytes;
    const row = rank << 3;
    copy(v, bytes, a, 8, aStride, rows, 1);
    reflect(reflectors, rows, rank, v, 1, true);
    const head = load<f64>(v + row);
    const tailSquares = dot(v + row + 8, v + row + 8, bytes - row - 8);
    const norm = sqrt(head * head + tailSquares);
    if (!(norm > tolerance * sqrt(dot(a, a, bytes)))) continue;
    store<f64>(v + row, norm);
    copy(upper + rank * (columns << 3), bytes, v, 8, bytes, rank + 1, 1);
    // head - norm, without cancellation (Parlett 1971).
    const first = head > 0 ? -tailSquares / (head + norm) : head - norm;
    store<f64>(v + row, first);
    const halfSquares = (first * first + tailSquares) / 2;
    const scale = halfSquares > 0 ? 1 / sqrt(halfSquares) : 0;
    for (let t = row; t < bytes; t += 8) store<f64>(v + t, scale * load<f64>(v + t));
    store<f64>(kept + row, <f64>j);
    rank++;
  }
  return rank;
}
