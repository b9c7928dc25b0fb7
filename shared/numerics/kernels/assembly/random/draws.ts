import { isForeign, nextUniform, nextWord, PAIR, rotateLeft } from "./xoshiro";
import { normal } from "./ziggurat";

export function uniform(stream: usize): f64 {
  return nextUniform(stream);
}

/** Uniform on 0 .. bound - 1, exactly, by the multiply-and-reject of Lemire (2019). */
export function integer(stream: usize, bound: u32): u32 {
  while (true) {
    const product = (nextWord(stream) >> 32) * u64(bound);
    if (u32(product) >= bound || u32(product) >= (u32(0) - bound) % bound) return u32(product >> 32);
  }
}

/** Gamma with scale 1, by Marsaglia and Tsang (2000). */
export function gamma(stream: usize, shape: f64): f64 {
  if (shape < 1) return gamma(stream, shape + 1) * Math.pow(nextUniform(stream), 1 / shape);
  const d = shape - 1.0 / 3;
  const c = 1 / sqrt(9 * d);
  while (true) {
    const x = normal(stream);
    const root = 1 + c * x;
    if (root <= 0) continue;
    const v = root * root * root;
    const u = nextUniform(stream);
    if (u < 1 - 0.0331 * x * x * x * x || Math.log(u) < 0.5 * x * x + d * (1 - v + Math.log(v))) return d * v;
  }
}

/** As `nextUniform`, with the generator in registers. */
// prettier-ignore
export function fillUniform(stream: usize, out: usize, count: usize): void {
  const end = out + (count << 3);
  if (isForeign(stream)) for (; out < end; out += 8) store<f64>(out, nextUniform(stream));
  if (out == end) return;
  let s0 = load<u64>(stream), s1 = load<u64>(stream, 8), s2 = load<u64>(stream, 16), s3 = load<u64>(stream, 24);
  do {
    const word = rotl<u64>(s0 + s3, 23) + s0, shifted = s1 << 17;
    s2 ^= s0; s3 ^= s1; s1 ^= s2; s0 ^= s3; s2 ^= shifted; s3 = rotl<u64>(s3, 45);
    store<f64>(out, f64(i64((word >> 11) | 1)) * (f64.EPSILON / 2));
  } while ((out += 8) < end);
  store<u64>(stream, s0); store<u64>(stream, s1, 8); store<u64>(stream, s2, 16); store<u64>(stream, s3, 24);
}

/** As `integer`, four at a time from the halves of a pair of words. If one of the four is rejected, all are. */
// prettier-ignore
function fillIntegerFours(stream: usize, out: usize, end: usize, bound: u32): void {
  const bounds = i32x4.splat(bound), rejectedBelow = i32x4.splat((u32(0) - bound) % bound);
  let s0 = v128.load(stream, PAIR), s1 = v128.load(stream, PAIR + 16), s2 = v128.load(stream, PAIR + 32), s3 = v128.load(stream, PAIR + 48);
  do {
    const words = i64x2.add(rotateLeft(i64x2.add(s0, s3), 23), s0), shifted = i64x2.shl(s1, 17);
    s2 = v128.xor(s2, s0); s3 = v128.xor(s3, s1); s1 = v128.xor(s1, s2); s0 = v128.xor(s0, s3); s2 = v128.xor(s2, shifted); s3 = rotateLeft(s3, 45);
    const low = i64x2.extmul_low_i32x4_u(words, bounds), high = i64x2.extmul_high_i32x4_u(words, bounds);
    v128.store(out, f64x2.convert_low_i32x4_s(i32x4.shuffle(low, low, 1, 3, 1, 3)));
    v128.store(out, f64x2.convert_low_i32x4_s(i32x4.shuffle(high, high, 1, 3, 1, 3)), 16);
    if (i32x4.bitmask(i32x4.ge_u(i32x4.shuffle(low, high, 0, 2, 4, 6), rejectedBelow)) == 15) out += 32;
  } while (out < end);
  v128.store(stream, s0, PAIR); v128.store(stream, s1, PAIR + 16); v128.store(stream, s2, PAIR + 32); v128.store(stream, s3, PAIR + 48);
}

export function fillInteger(stream: usize, out: usize, count: usize, bound: u32): void {
  const inFours: usize = isForeign(stream) ? 0 : count & ~3;
  if (inFours) fillIntegerFours(stream, out, out + (inFours << 3), bound);
  for (let i = inFours; i < count; i++) store<f64>(out + (i << 3), f64(integer(stream, bound)));
}

export function fillGamma(stream: usize, out: usize, count: usize, shape: f64, scale: f64): void {
  for (let i: usize = 0; i < count; i++) store<f64>(out + (i << 3), scale * gamma(stream, shape));
}

/** ±1, sixty-four to a word. */
export function fillSign(stream: usize, out: usize, count: usize): void {
  const ones = f64x2.splat(1),
    signBits = f64x2.splat(-0.0);
  for (const end = out + (count << 3); out < end;) {
    const word = nextWord(stream),
      stop = min(out + 512, end);
    let words = i64x2(word, word << 1);
    for (; out + 16 <= stop; out += 16, words = i64x2.shl(words, 2))
      v128.store(out, v128.or(v128.and(words, signBits), ones));
    if (out == stop) continue;
    v128.store64_lane(out, v128.or(v128.and(words, signBits), ones), 0);
    out += 8;
  }
}
