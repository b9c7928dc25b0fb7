// The rows of a stationary bootstrap. Nothing here branches on where a block starts, which cannot be predicted.
import { fillUniform, integer } from "../random/draws";

function storeEight(at: usize, pair: v128, two: v128, four: v128): void {
  const next = f64x2.add(pair, two);
  v128.store(at, pair);
  v128.store(at, next, 16);
  v128.store(at, f64x2.add(pair, four), 32);
  v128.store(at, f64x2.add(next, four), 48);
}

/**
 * Row 0, and each row whose uniform is under 1 / `length`, starts a block at a uniform position, and the block counts up
 * from there, modulo `rows`. `out` has room for 16 more, and `starts` for `rows` + 1 integers.
 */
export function stationaryRows(stream: usize, out: usize, rows: usize, length: f64, starts: usize): void {
  fillUniform(stream, out, rows);
  const end = out + (rows << 3);
  let last = starts + 4;
  for (let at = out + 8; at < end; at += 8) {
    store<usize>(last, at);
    last += usize(load<f64>(at) * length < 1) << 2;
  }
  store<usize>(last, end);
  const two = f64x2.splat(2),
    four = f64x2.splat(4);
  for (let next = starts + 4; out < end; out = load<usize>(next), next += 4) {
    let position = i32(inline.always(integer(stream, u32(rows))));
    // Sixteen are written at a time, and the next block overwrites those that are too many.
    for (let at = out; at < load<usize>(next); at += 128, position += 16) {
      const pair = f64x2(f64(position), f64(position + 1));
      inline.always(storeEight(at, pair, two, four));
      inline.always(storeEight(at + 64, f64x2.add(pair, f64x2.add(four, four)), two, four));
      for (let i = max(i32(rows) - position, 0); i < 16; i++) store<f64>(at + (i << 3), f64(position + i - i32(rows)));
    }
  }
}
