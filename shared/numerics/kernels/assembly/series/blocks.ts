// A stationary bootstrap. Nothing here branches on where a block starts, which cannot be predicted.
import { fillUniform, integer } from "../random/draws";

function copyEight(to: usize, from: usize): void {
  v128.store(to, v128.load(from));
  v128.store(to, v128.load(from, 16), 16);
  v128.store(to, v128.load(from, 32), 32);
  v128.store(to, v128.load(from, 48), 48);
}

/**
 * Row 0, and each row whose uniform is under 1 / `length`, starts a block at a uniform row of A, and the block runs on from
 * there, and wraps around. `out` lies above A and has room for 16 more numbers, and `blocks` for `rows` + 1.
 */
// prettier-ignore
export function stationaryBlocks(
  stream: usize, out: usize, a: usize, aStride: usize, rows: usize, columns: usize, length: f64, blocks: usize,
): void {
  const bytes = rows << 3;
  // A block is two integers, written over the uniforms that have been read: where it starts in `out`, and in A.
  fillUniform(stream, blocks, rows);
  let last = blocks + 8;
  for (let t: usize = 8; t < bytes; t += 8) {
    const starts = usize(load<f64>(blocks + t) * length < 1);
    store<usize>(last, t);
    last += starts << 3;
  }
  store<usize>(blocks, 0);
  store<usize>(last, bytes);
  for (let block = blocks; block < last; block += 8) store<usize>(block, inline.always(integer(stream, u32(rows))) << 3, 4);

  for (let j: usize = 0; j < columns; j++, out += bytes, a += aStride) {
    for (let block = blocks; block < last; block += 8) {
      const end = out + load<usize>(block, 8);
      // Sixteen are copied at a time, and the next block overwrites those that are too many.
      for (let to = out + load<usize>(block), from = load<usize>(block, 4); to < end; ) {
        inline.always(copyEight(to, a + from));
        inline.always(copyEight(to + 64, a + from + 64));
        if (from + 128 < bytes) { to += 128; from += 128; }
        else { to += bytes - from; from = 0; }
      }
    }
  }
}
