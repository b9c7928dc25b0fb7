// Adds up, for each row of a table, the terms of the draws that picked it.
import { STRIDE } from "./block";

// prettier-ignore
function addTwoDraws(sums: usize, targets: usize, d: usize, first: v128, second: v128, firstScale: v128, secondScale: v128, weight: v128): void {
  const upper = sums + load<usize>(targets), lower = sums + load<usize>(targets, 8);
  v128.store(upper, f64x2.add(v128.load(upper), f64x2.shuffle(first, second, 0, 2)));
  v128.store(lower, f64x2.add(v128.load(lower), f64x2.shuffle(first, second, 1, 3)));
  v128.store(d, (first = f64x2.mul(first, firstScale)));
  v128.store(d, (second = f64x2.mul(second, secondScale)), STRIDE);
  first = f64x2.mul(first, weight);
  second = f64x2.mul(second, weight);
  v128.store(upper, f64x2.add(v128.load(upper, 16), f64x2.shuffle(first, second, 0, 2)), 16);
  v128.store(lower, f64x2.add(v128.load(lower, 16), f64x2.shuffle(first, second, 1, 3)), 16);
}

/**
 * For two columns a and b with scales p and q, writes D = [pa, qb] to a block, and adds [a, b, wD] of each draw to the
 * row of `sums` at its target offset. It takes whole eights of draws.
 */
// prettier-ignore
export function scatterTwoColumns(
  sums: usize, targets: usize, d: usize, a: usize, b: usize, p: usize, q: usize, w: usize, bytes: usize,
): void {
  let t: usize = 0;
  do {
    const at = targets + t, to = d + t, x = a + t, y = b + t, xScale = p + t, yScale = q + t, weight = w + t;
    inline.always(addTwoDraws(sums, at, to, v128.load(x), v128.load(y), v128.load(xScale), v128.load(yScale), v128.load(weight)));
    inline.always(addTwoDraws(sums, at + 16, to + 16, v128.load(x, 16), v128.load(y, 16), v128.load(xScale, 16), v128.load(yScale, 16), v128.load(weight, 16)));
    inline.always(addTwoDraws(sums, at + 32, to + 32, v128.load(x, 32), v128.load(y, 32), v128.load(xScale, 32), v128.load(yScale, 32), v128.load(weight, 32)));
    inline.always(addTwoDraws(sums, at + 48, to + 48, v128.load(x, 48), v128.load(y, 48), v128.load(xScale, 48), v128.load(yScale, 48), v128.load(weight, 48)));
  } while ((t += 64) < bytes);
}
