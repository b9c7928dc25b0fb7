// `count` groups of `size` rows, interleaved: member p of group g is row p count + g, so neighbouring groups share a vector.
import { multiplyAdd } from "../lanes";
import { Native, ranNatively, setNumbers, suitsNative } from "../native";

/** Two columns share their loads of b, as far as whole tiles go. Returns the bytes of `out` that are done. */
// prettier-ignore
function groupDotsOfPair(out: usize, outStride: usize, a: usize, aStride: usize, b: usize, step: usize, bytes: usize): usize {
  let t: usize = 0;
  for (; t + 64 <= step; t += 64) {
    let s0 = f64x2.splat(0), s1 = s0, s2 = s0, s3 = s0, u0 = s0, u1 = s0, u2 = s0, u3 = s0;
    for (let x = a + t, y = b + t, end = a + bytes; x < end; x += step, y += step) {
      const y0 = v128.load(y), y1 = v128.load(y, 16), y2 = v128.load(y, 32), y3 = v128.load(y, 48), z = x + aStride;
      s0 = multiplyAdd(s0, v128.load(x), y0); u0 = multiplyAdd(u0, v128.load(z), y0);
      s1 = multiplyAdd(s1, v128.load(x, 16), y1); u1 = multiplyAdd(u1, v128.load(z, 16), y1);
      s2 = multiplyAdd(s2, v128.load(x, 32), y2); u2 = multiplyAdd(u2, v128.load(z, 32), y2);
      s3 = multiplyAdd(s3, v128.load(x, 48), y3); u3 = multiplyAdd(u3, v128.load(z, 48), y3);
    }
    const first = out + t, second = first + outStride;
    v128.store(first, s0); v128.store(first, s1, 16); v128.store(first, s2, 32); v128.store(first, s3, 48);
    v128.store(second, u0); v128.store(second, u1, 16); v128.store(second, u2, 32); v128.store(second, u3, 48);
  }
  return t;
}

/** From byte `t` of `out` on. */
function groupDotsOfColumn(out: usize, a: usize, b: usize, step: usize, bytes: usize, t: usize): void {
  for (; t + 64 <= step; t += 64) {
    let s0 = f64x2.splat(0),
      s1 = s0,
      s2 = s0,
      s3 = s0;
    for (let x = a + t, y = b + t, end = a + bytes; x < end; x += step, y += step) {
      s0 = multiplyAdd(s0, v128.load(x), v128.load(y));
      s1 = multiplyAdd(s1, v128.load(x, 16), v128.load(y, 16));
      s2 = multiplyAdd(s2, v128.load(x, 32), v128.load(y, 32));
      s3 = multiplyAdd(s3, v128.load(x, 48), v128.load(y, 48));
    }
    v128.store(out + t, s0);
    v128.store(out + t, s1, 16);
    v128.store(out + t, s2, 32);
    v128.store(out + t, s3, 48);
  }
  for (; t < step; t += 8) {
    let sum = 0.0;
    for (let row = t; row < bytes; row += step) sum += load<f64>(a + row) * load<f64>(b + row);
    store<f64>(out + t, sum);
  }
}

/** out[g, j] = the sum over group g of A[row, j] b[row]. */
export function groupDots(
  out: usize,
  outStride: usize,
  a: usize,
  aStride: usize,
  columns: usize,
  b: usize,
  count: usize,
  size: usize,
): void {
  const rows = count * size;
  if (
    suitsNative(u64(rows) * columns) &&
    ranNatively(Native.GroupDots, count, rows, columns, out, outStride, a, aStride, b)
  )
    return;
  const step = count << 3;
  for (let j: usize = 0, done: usize = 0; j < columns; j++, out += outStride, a += aStride) {
    if (!(j & 1)) done = j + 1 < columns ? groupDotsOfPair(out, outStride, a, aStride, b, step, step * size) : 0;
    groupDotsOfColumn(out, a, b, step, step * size, done);
  }
}

/** out[row] = scales[g] (own a[row] + shared (the sum of a over the row's group g)). */
export function mixGroups(out: usize, a: usize, scales: usize, own: f64, shared: f64, count: usize, size: usize): void {
  const step = count << 3;
  const bytes = step * size;
  const owns = f64x2.splat(own);
  const shareds = f64x2.splat(shared);
  setNumbers(own, shared);
  const isTiled = suitsNative(u64(count) * size * 2) && ranNatively(Native.MixGroups, count, size, out, a, scales);
  let t: usize = isTiled ? step & ~63 : 0;
  for (; t + 64 <= step; t += 64) {
    let s0 = f64x2.splat(0),
      s1 = s0,
      s2 = s0,
      s3 = s0;
    for (let x = a + t, end = a + bytes; x < end; x += step) {
      s0 = f64x2.add(s0, v128.load(x));
      s1 = f64x2.add(s1, v128.load(x, 16));
      s2 = f64x2.add(s2, v128.load(x, 32));
      s3 = f64x2.add(s3, v128.load(x, 48));
    }
    let f0 = v128.load(scales + t),
      f1 = v128.load(scales + t, 16),
      f2 = v128.load(scales + t, 32),
      f3 = v128.load(scales + t, 48);
    s0 = f64x2.mul(f64x2.mul(s0, shareds), f0);
    s1 = f64x2.mul(f64x2.mul(s1, shareds), f1);
    s2 = f64x2.mul(f64x2.mul(s2, shareds), f2);
    s3 = f64x2.mul(f64x2.mul(s3, shareds), f3);
    f0 = f64x2.mul(f0, owns);
    f1 = f64x2.mul(f1, owns);
    f2 = f64x2.mul(f2, owns);
    f3 = f64x2.mul(f3, owns);
    for (let x = a + t, y = out + t, end = a + bytes; x < end; x += step, y += step) {
      v128.store(y, multiplyAdd(s0, v128.load(x), f0));
      v128.store(y, multiplyAdd(s1, v128.load(x, 16), f1), 16);
      v128.store(y, multiplyAdd(s2, v128.load(x, 32), f2), 32);
      v128.store(y, multiplyAdd(s3, v128.load(x, 48), f3), 48);
    }
  }
  for (; t < step; t += 8) {
    let sum = 0.0;
    for (let row = t; row < bytes; row += step) sum += load<f64>(a + row);
    const scale = load<f64>(scales + t);
    for (let row = t; row < bytes; row += step)
      store<f64>(out + row, sum * shared * scale + load<f64>(a + row) * (scale * own));
  }
}
