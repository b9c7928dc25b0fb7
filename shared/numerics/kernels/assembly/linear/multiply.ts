import { multiplyAdd } from "../lanes";
import { Native, ranNatively, setNumbers, suitsNative } from "../native";
import { MAX_TERMS, shortColumn } from "./short-product";

// Every tile writes base + scale * sum, where a base of address 0 stands for zero.
function storePair(out: usize, base: usize, offset: usize, sum: v128, scale: v128): void {
  const scaled = f64x2.mul(sum, scale);
  v128.store(out + offset, base ? f64x2.add(v128.load(base + offset), scaled) : scaled);
}

function storeEight(out: usize, base: usize, s0: v128, s1: v128, s2: v128, s3: v128, scales: v128): void {
  s0 = f64x2.mul(s0, scales);
  s1 = f64x2.mul(s1, scales);
  s2 = f64x2.mul(s2, scales);
  s3 = f64x2.mul(s3, scales);
  if (base) {
    s0 = f64x2.add(s0, v128.load(base));
    s1 = f64x2.add(s1, v128.load(base, 16));
    s2 = f64x2.add(s2, v128.load(base, 32));
    s3 = f64x2.add(s3, v128.load(base, 48));
  }
  v128.store(out, s0);
  v128.store(out, s1, 16);
  v128.store(out, s2, 32);
  v128.store(out, s3, 48);
}

/** Two columns of the product, for a multiple of eight rows. */
export function twoColumns(
  out: usize,
  outStride: usize,
  base: usize,
  baseStride: usize,
  a: usize,
  aStride: usize,
  b: usize,
  bRowStep: usize,
  bColumnStep: usize,
  bytes: usize,
  inner: usize,
  scale: f64,
): void {
  const bEnd = b + inner * bRowStep;
  for (let t: usize = 0; t < bytes; t += 64) {
    let s0 = f64x2.splat(0),
      s1 = s0,
      s2 = s0,
      s3 = s0,
      u0 = s0,
      u1 = s0,
      u2 = s0,
      u3 = s0;
    for (let x = a + t, y = b; y != bEnd; x += aStride, y += bRowStep) {
      const y0 = v128.load64_splat(y),
        y1 = v128.load64_splat(y + bColumnStep);
      const x0 = v128.load(x),
        x1 = v128.load(x, 16),
        x2 = v128.load(x, 32),
        x3 = v128.load(x, 48);
      s0 = multiplyAdd(s0, x0, y0);
      u0 = multiplyAdd(u0, x0, y1);
      s1 = multiplyAdd(s1, x1, y0);
      u1 = multiplyAdd(u1, x1, y1);
      s2 = multiplyAdd(s2, x2, y0);
      u2 = multiplyAdd(u2, x2, y1);
      s3 = multiplyAdd(s3, x3, y0);
      u3 = multiplyAdd(u3, x3, y1);
    }
    storeEight(out + t, base ? base + t : 0, s0, s1, s2, s3, f64x2.splat(scale));
    storeEight(out + outStride + t, base ? base + baseStride + t : 0, u0, u1, u2, u3, f64x2.splat(scale));
  }
}

/** out = base + scale A b for one column b, from byte `from` of the rows on. */
export function oneColumn(
  out: usize,
  base: usize,
  a: usize,
  aStride: usize,
  b: usize,
  bRowStep: usize,
  from: usize,
  bytes: usize,
  inner: usize,
  scale: f64,
): void {
  const bEnd = b + inner * bRowStep;
  let t = from;
  for (; t + 64 <= bytes; t += 64) {
    let s0 = f64x2.splat(0),
      s1 = s0,
      s2 = s0,
      s3 = s0;
    for (let x = a + t, y = b; y != bEnd; x += aStride, y += bRowStep) {
      const y0 = v128.load64_splat(y);
      s0 = multiplyAdd(s0, v128.load(x), y0);
      s1 = multiplyAdd(s1, v128.load(x, 16), y0);
      s2 = multiplyAdd(s2, v128.load(x, 32), y0);
      s3 = multiplyAdd(s3, v128.load(x, 48), y0);
    }
    storeEight(out + t, base ? base + t : 0, s0, s1, s2, s3, f64x2.splat(scale));
  }
  for (; t + 16 <= bytes; t += 16) {
    let sum = f64x2.splat(0);
    for (let x = a + t, y = b; y != bEnd; x += aStride, y += bRowStep)
      sum = multiplyAdd(sum, v128.load(x), v128.load64_splat(y));
    storePair(out, base, t, sum, f64x2.splat(scale));
  }
  if (t < bytes) {
    let sum = 0.0;
    for (let x = a + t, y = b; y != bEnd; x += aStride, y += bRowStep) sum += load<f64>(x) * load<f64>(y);
    store<f64>(out + t, base ? load<f64>(base + t) + scale * sum : scale * sum);
  }
}

/** Two columns of the product, for two to eight rows. Fewer than eight are padded by repeating the last two. */
// prettier-ignore
function fewRows(
  out: usize, outStride: usize, base: usize, baseStride: usize, a: usize, aStride: usize,
  b: usize, bRowStep: usize, bColumnStep: usize, bytes: usize, inner: usize, scale: f64,
): void {
  const t3 = bytes - 16, t1 = min<usize>(16, t3), t2 = min<usize>(32, t3), scales = f64x2.splat(scale);
  let s0 = f64x2.splat(0), s1 = s0, s2 = s0, s3 = s0, u0 = s0, u1 = s0, u2 = s0, u3 = s0;
  for (const bEnd = b + inner * bRowStep; b != bEnd; a += aStride, b += bRowStep) {
    const y0 = v128.load64_splat(b), y1 = v128.load64_splat(b + bColumnStep);
    const x0 = v128.load(a), x1 = v128.load(a + t1), x2 = v128.load(a + t2), x3 = v128.load(a + t3);
    s0 = multiplyAdd(s0, x0, y0); s1 = multiplyAdd(s1, x1, y0); s2 = multiplyAdd(s2, x2, y0); s3 = multiplyAdd(s3, x3, y0);
    u0 = multiplyAdd(u0, x0, y1); u1 = multiplyAdd(u1, x1, y1); u2 = multiplyAdd(u2, x2, y1); u3 = multiplyAdd(u3, x3, y1);
  }
  storePair(out, base, 0, s0, scales); storePair(out, base, t1, s1, scales); storePair(out, base, t2, s2, scales); storePair(out, base, t3, s3, scales);
  out += outStride;
  if (base) base += baseStride;
  storePair(out, base, 0, u0, scales); storePair(out, base, t1, u1, scales); storePair(out, base, t2, u2, scales); storePair(out, base, t3, u3, scales);
}

/** Rows of A taken at a time, so that they stay in the first-level cache while every column of B passes. */
const PANEL_BYTES: usize = 512;

/**
 * out = base + scale A B, with B[k, j] at b + k bRowStep + j bColumnStep, so that B may be a transpose.
 * If `upper`, B's zeros below the diagonal are skipped.
 */
// prettier-ignore
export function multiply(
  out: usize, base: usize, baseStride: usize, a: usize, aStride: usize, b: usize, bRowStep: usize, bColumnStep: usize,
  rows: usize, inner: usize, columns: usize, scale: f64, upper: bool,
): void {
  const outStride = rows << 3;
  if (rows >= 16 && suitsNative(u64(rows) * inner * columns)) {
    setNumbers(scale);
    if (ranNatively(Native.Multiply, rows, inner, columns, upper, out, base, baseStride, a, aStride, b, bRowStep, bColumnStep)) return;
  }
  if (rows >= 8 && inner > 0 && inner <= MAX_TERMS) {
    for (let j: usize = 0; j < columns; j++, out += outStride, b += bColumnStep) {
      const terms = upper ? min(inner, j + 1) : inner;
      shortColumn(out, base ? base + j * baseStride : 0, a, aStride, b, bRowStep, outStride, terms, scale);
    }
    return;
  }
  const panel = inner > 8 ? PANEL_BYTES : outStride;
  for (let top: usize = 0; top < outStride; top += panel) {
    const bytes = min(panel, outStride - top);
    const tiled = bytes & ~63;
    for (let j: usize = 0; j < columns; j += 2) {
      const to = out + j * outStride + top, start = base ? base + j * baseStride + top : 0;
      const x = a + top, column = b + j * bColumnStep, terms = upper ? min(inner, j + 2) : inner;
      if (j + 1 == columns || outStride == 8) {
        oneColumn(to, start, x, aStride, column, bRowStep, 0, bytes, terms, scale);
        if (j + 1 < columns) oneColumn(to + 8, base ? start + baseStride : 0, x, aStride, column + bColumnStep, bRowStep, 0, 8, terms, scale);
        continue;
      }
      if (tiled) twoColumns(to, outStride, start, baseStride, x, aStride, column, bRowStep, bColumnStep, tiled, terms, scale);
      if (tiled == bytes) continue;
      // A single last row takes the one above it along.
      const rest = max<usize>(bytes - tiled, 16), t = bytes - rest;
      fewRows(to + t, outStride, base ? start + t : 0, baseStride, x + t, aStride, column, bRowStep, bColumnStep, rest, terms, scale);
    }
  }
}
