// The inner loop of every cross-product. An entry has four sums, one for each lane of an AVX2 vector, so it takes two
// passes here: rows 0, 1, 4, 5, ... and then rows 2, 3, 6, 7, ... An odd last row is added first.
import { loadSingle, multiplyAdd, sumOfLanes } from "../lanes";

/** 480 rows, so that the second pass finds them in the first-level cache. */
const BYTES_AT_ONCE: usize = 3840;

/**
 * out = scale A'B for up to four columns of A and two of B: eight sums, six operands and a product fill V8's fifteen
 * vector registers. If `square`, B is A, and may have four columns too, since only ten sums differ.
 *
 * It is inlined with constant shapes, and the compiler drops the sums that a shape never stores. Several steps share
 * their address arithmetic. The case labels between them cost nothing, and keep V8 from doing all their loads first.
 */
// prettier-ignore
export function tile(
  height: i32, width: i32, square: bool,
  out: usize, outStride: usize, a: usize, aStride: usize, b: usize, bStride: usize, bytes: usize, scale: f64,
): void {
  let a0 = a, a1 = a0 + aStride, a2 = a1 + aStride, a3 = a2 + aStride, b0 = b, b1 = b0 + bStride;
  const paired = bytes & ~15;
  let x0 = f64x2.splat(0), x1 = x0, x2 = x0, x3 = x0, y0 = x0, y1 = x0;
  if (paired < bytes) {
    x0 = loadSingle(a0 + paired); if (height > 1) x1 = loadSingle(a1 + paired); if (height > 2) x2 = loadSingle(a2 + paired); if (height > 3) x3 = loadSingle(a3 + paired);
    y0 = loadSingle(b0 + paired); if (width > 1) y1 = loadSingle(b1 + paired);
  }
  let s00 = f64x2.mul(x0, y0), s10 = f64x2.mul(x1, y0), s20 = f64x2.mul(x2, y0), s30 = f64x2.mul(x3, y0);
  let s01 = f64x2.mul(x0, y1), s11 = f64x2.mul(x1, y1), s21 = f64x2.mul(x2, y1), s31 = f64x2.mul(x3, y1);
  let s22 = f64x2.mul(x2, x2), s32 = f64x2.mul(x3, x2), s33 = f64x2.mul(x3, x3);
  let start: usize = 0;
  do {
    const span = (min(paired, (start & ~16) + BYTES_AT_ONCE) - start + 31) & ~31, end = a + start + span;
    // The first round starts late, so that the last one is whole.
    let skipped = -i32(span) & 255;
    a0 = a + start - skipped; a1 = a0 + aStride; a2 = a1 + aStride; a3 = a2 + aStride; b0 = b + start - skipped; b1 = b0 + bStride;
    for (; a0 < end; skipped = 0) {
      switch (skipped) {
        case 0:
          x0 = v128.load(a0); if (height > 1) x1 = v128.load(a1); if (height > 2) x2 = v128.load(a2); if (height > 3) x3 = v128.load(a3);
          y0 = square ? x0 : v128.load(b0); if (width > 1) y1 = square ? x1 : v128.load(b1);
          s00 = multiplyAdd(s00, x0, y0); s10 = multiplyAdd(s10, x1, y0); s20 = multiplyAdd(s20, x2, y0); s30 = multiplyAdd(s30, x3, y0);
          s01 = multiplyAdd(s01, x0, y1); s11 = multiplyAdd(s11, x1, y1); s21 = multiplyAdd(s21, x2, y1); s31 = multiplyAdd(s31, x3, y1);
          s22 = multiplyAdd(s22, x2, x2); s32 = multiplyAdd(s32, x3, x2); s33 = multiplyAdd(s33, x3, x3);
        case 32:
          x0 = v128.load(a0, 32); if (height > 1) x1 = v128.load(a1, 32); if (height > 2) x2 = v128.load(a2, 32); if (height > 3) x3 = v128.load(a3, 32);
          y0 = square ? x0 : v128.load(b0, 32); if (width > 1) y1 = square ? x1 : v128.load(b1, 32);
          s00 = multiplyAdd(s00, x0, y0); s10 = multiplyAdd(s10, x1, y0); s20 = multiplyAdd(s20, x2, y0); s30 = multiplyAdd(s30, x3, y0);
          s01 = multiplyAdd(s01, x0, y1); s11 = multiplyAdd(s11, x1, y1); s21 = multiplyAdd(s21, x2, y1); s31 = multiplyAdd(s31, x3, y1);
          s22 = multiplyAdd(s22, x2, x2); s32 = multiplyAdd(s32, x3, x2); s33 = multiplyAdd(s33, x3, x3);
        case 64:
          x0 = v128.load(a0, 64); if (height > 1) x1 = v128.load(a1, 64); if (height > 2) x2 = v128.load(a2, 64); if (height > 3) x3 = v128.load(a3, 64);
          y0 = square ? x0 : v128.load(b0, 64); if (width > 1) y1 = square ? x1 : v128.load(b1, 64);
          s00 = multiplyAdd(s00, x0, y0); s10 = multiplyAdd(s10, x1, y0); s20 = multiplyAdd(s20, x2, y0); s30 = multiplyAdd(s30, x3, y0);
          s01 = multiplyAdd(s01, x0, y1); s11 = multiplyAdd(s11, x1, y1); s21 = multiplyAdd(s21, x2, y1); s31 = multiplyAdd(s31, x3, y1);
          s22 = multiplyAdd(s22, x2, x2); s32 = multiplyAdd(s32, x3, x2); s33 = multiplyAdd(s33, x3, x3);
        case 96:
          x0 = v128.load(a0, 96); if (height > 1) x1 = v128.load(a1, 96); if (height > 2) x2 = v128.load(a2, 96); if (height > 3) x3 = v128.load(a3, 96);
          y0 = square ? x0 : v128.load(b0, 96); if (width > 1) y1 = square ? x1 : v128.load(b1, 96);
          s00 = multiplyAdd(s00, x0, y0); s10 = multiplyAdd(s10, x1, y0); s20 = multiplyAdd(s20, x2, y0); s30 = multiplyAdd(s30, x3, y0);
          s01 = multiplyAdd(s01, x0, y1); s11 = multiplyAdd(s11, x1, y1); s21 = multiplyAdd(s21, x2, y1); s31 = multiplyAdd(s31, x3, y1);
          s22 = multiplyAdd(s22, x2, x2); s32 = multiplyAdd(s32, x3, x2); s33 = multiplyAdd(s33, x3, x3);
        case 128:
          x0 = v128.load(a0, 128); if (height > 1) x1 = v128.load(a1, 128); if (height > 2) x2 = v128.load(a2, 128); if (height > 3) x3 = v128.load(a3, 128);
          y0 = square ? x0 : v128.load(b0, 128); if (width > 1) y1 = square ? x1 : v128.load(b1, 128);
          s00 = multiplyAdd(s00, x0, y0); s10 = multiplyAdd(s10, x1, y0); s20 = multiplyAdd(s20, x2, y0); s30 = multiplyAdd(s30, x3, y0);
          s01 = multiplyAdd(s01, x0, y1); s11 = multiplyAdd(s11, x1, y1); s21 = multiplyAdd(s21, x2, y1); s31 = multiplyAdd(s31, x3, y1);
          s22 = multiplyAdd(s22, x2, x2); s32 = multiplyAdd(s32, x3, x2); s33 = multiplyAdd(s33, x3, x3);
        case 160:
          x0 = v128.load(a0, 160); if (height > 1) x1 = v128.load(a1, 160); if (height > 2) x2 = v128.load(a2, 160); if (height > 3) x3 = v128.load(a3, 160);
          y0 = square ? x0 : v128.load(b0, 160); if (width > 1) y1 = square ? x1 : v128.load(b1, 160);
          s00 = multiplyAdd(s00, x0, y0); s10 = multiplyAdd(s10, x1, y0); s20 = multiplyAdd(s20, x2, y0); s30 = multiplyAdd(s30, x3, y0);
          s01 = multiplyAdd(s01, x0, y1); s11 = multiplyAdd(s11, x1, y1); s21 = multiplyAdd(s21, x2, y1); s31 = multiplyAdd(s31, x3, y1);
          s22 = multiplyAdd(s22, x2, x2); s32 = multiplyAdd(s32, x3, x2); s33 = multiplyAdd(s33, x3, x3);
        case 192:
          x0 = v128.load(a0, 192); if (height > 1) x1 = v128.load(a1, 192); if (height > 2) x2 = v128.load(a2, 192); if (height > 3) x3 = v128.load(a3, 192);
          y0 = square ? x0 : v128.load(b0, 192); if (width > 1) y1 = square ? x1 : v128.load(b1, 192);
          s00 = multiplyAdd(s00, x0, y0); s10 = multiplyAdd(s10, x1, y0); s20 = multiplyAdd(s20, x2, y0); s30 = multiplyAdd(s30, x3, y0);
          s01 = multiplyAdd(s01, x0, y1); s11 = multiplyAdd(s11, x1, y1); s21 = multiplyAdd(s21, x2, y1); s31 = multiplyAdd(s31, x3, y1);
          s22 = multiplyAdd(s22, x2, x2); s32 = multiplyAdd(s32, x3, x2); s33 = multiplyAdd(s33, x3, x3);
        default:
          x0 = v128.load(a0, 224); if (height > 1) x1 = v128.load(a1, 224); if (height > 2) x2 = v128.load(a2, 224); if (height > 3) x3 = v128.load(a3, 224);
          y0 = square ? x0 : v128.load(b0, 224); if (width > 1) y1 = square ? x1 : v128.load(b1, 224);
          s00 = multiplyAdd(s00, x0, y0); s10 = multiplyAdd(s10, x1, y0); s20 = multiplyAdd(s20, x2, y0); s30 = multiplyAdd(s30, x3, y0);
          s01 = multiplyAdd(s01, x0, y1); s11 = multiplyAdd(s11, x1, y1); s21 = multiplyAdd(s21, x2, y1); s31 = multiplyAdd(s31, x3, y1);
          s22 = multiplyAdd(s22, x2, x2); s32 = multiplyAdd(s32, x3, x2); s33 = multiplyAdd(s33, x3, x3);
      }
      a0 += 256; a1 += 256; a2 += 256; a3 += 256; b0 += 256; b1 += 256;
    }
    inline.always(storeColumn(out, height, s00, s10, s20, s30, scale, start > 0));
    if (width > 1) inline.always(storeColumn(out + outStride, height, square ? s10 : s01, s11, s21, s31, scale, start > 0));
    if (width > 2) inline.always(storeColumn(out + 2 * outStride, height, s20, s21, s22, s32, scale, start > 0));
    if (width > 3) inline.always(storeColumn(out + 3 * outStride, height, s30, s31, s32, s33, scale, start > 0));
    s00 = s10 = s20 = s30 = s01 = s11 = s21 = s31 = s22 = s32 = s33 = f64x2.splat(0);
  } while ((start += start & 16 ? BYTES_AT_ONCE - 16 : 16) < paired);
}

function storeTwo(out: usize, first: v128, second: v128, scale: f64, adding: bool): void {
  const sums = f64x2.mul(
    f64x2.add(f64x2.shuffle(first, second, 0, 2), f64x2.shuffle(first, second, 1, 3)),
    f64x2.splat(scale),
  );
  v128.store(out, adding ? f64x2.add(v128.load(out), sums) : sums);
}

function storeOne(out: usize, sums: v128, scale: f64, adding: bool): void {
  store<f64>(out, adding ? load<f64>(out) + scale * sumOfLanes(sums) : scale * sumOfLanes(sums));
}

// prettier-ignore
function storeColumn(out: usize, height: i32, s0: v128, s1: v128, s2: v128, s3: v128, scale: f64, adding: bool): void {
  if (height == 1) inline.always(storeOne(out, s0, scale, adding));
  else inline.always(storeTwo(out, s0, s1, scale, adding));
  if (height == 3) inline.always(storeOne(out + 16, s2, scale, adding));
  if (height == 4) inline.always(storeTwo(out + 16, s2, s3, scale, adding));
}
