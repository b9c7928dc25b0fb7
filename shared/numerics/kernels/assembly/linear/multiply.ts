import { multiplyAdd } from "../lanes";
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

/** Rows of A taken at a time, so that they stay in the first-level cache while every column of B passes. */
const PANEL_BYTES: usize = 512;

/**
 * out = base + scale A B, with B[k, j] at b + k bRowStep + j bColumnStep, so that B may be a transpose.
 * If `upper`, B's zeros below the diagonal are skipped.
 */
export function multiply(
  out: usize,
  base: usize,
  baseStride: usize,
  a: usize,
  aStride: usize,
  b: usize,
  bRowStep: usize,
  bColumnStep: usize,
  rows: usize,
  inner: usize,
  columns: usize,
  scale: f64,
  upper: bool,
): void {
  const outStride = rows << 3;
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
    for (let j: usize = 0; j < columns; j++) {
      const target = out + j * outStride + top;
      const start = base ? base + j * baseStride + top : 0;
      const column = b + j * bColumnStep;
      const terms = upper ? min(inner, j + 2) : inner;
      const paired = (j | 1) < columns;
      if (paired && tiled && !(j & 1))
        twoColumns(
          target,
          outStride,
          start,
          baseStride,
          a + top,
          aStride,
          column,
          bRowStep,
          bColumnStep,
          tiled,
          terms,
          scale,
        );
      const from = paired ? tiled : 0;
      if (from < bytes) oneColumn(target, start, a + top, aStride, column, bRowStep, from, bytes, terms, scale);
    }
  }
}
