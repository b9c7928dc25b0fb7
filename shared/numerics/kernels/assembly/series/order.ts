/** An integer that sorts as the number does, with NaN last and the two zeros equal. */
function keyOf(value: f64): i64 {
  if (value != value) return i64.MAX_VALUE;
  const bits = reinterpret<i64>(abs(value));
  return value < 0 ? -bits : bits;
}

/** Merges two sorted runs of (key, position) pairs, with no branch on the keys: it could not be predicted. */
function merge(to: usize, left: usize, middle: usize, end: usize): void {
  let right = middle;
  for (; left < middle && right < end; to += 16) {
    const step = usize(load<i64>(right) < load<i64>(left)) << 4;
    v128.store(to, v128.load(select<usize>(right, left, step)));
    right += step;
    left += 16 - step;
  }
  for (; left < middle; left += 16, to += 16) v128.store(to, v128.load(left));
  for (; right < end; right += 16, to += 16) v128.store(to, v128.load(right));
}

/** The positions that sort a vector, with ties in their own order. `scratch` has room for 4 × `rows` numbers. */
export function order(out: usize, a: usize, rows: usize, scratch: usize): void {
  const bytes = rows << 4;
  let from = scratch;
  let to = scratch + bytes;
  for (let i: usize = 0; i < rows; i++) {
    store<i64>(from + (i << 4), keyOf(load<f64>(a + (i << 3))));
    store<f64>(from + (i << 4), f64(i), 8);
  }
  for (let run: usize = 16; run < bytes; run <<= 1) {
    for (let t: usize = 0; t < bytes; t += 2 * run)
      merge(to + t, from + t, from + min(t + run, bytes), from + min(t + 2 * run, bytes));
    const merged = to;
    to = from;
    from = merged;
  }
  for (let i: usize = 0; i < rows; i++) store<f64>(out + (i << 3), load<f64>(from + (i << 4), 8));
}
