import { nextUniform, nextWord } from "./xoshiro";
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

export function fillUniform(stream: usize, out: usize, count: usize): void {
  for (let i: usize = 0; i < count; i++) store<f64>(out + (i << 3), nextUniform(stream));
}

/** As `integer`, from both halves of each word. */
export function fillInteger(stream: usize, out: usize, count: usize, bound: u32): void {
  const rejectedBelow = (u32(0) - bound) % bound;
  const end = out + (count << 3);
  while (out < end) {
    const word = nextWord(stream);
    const high = (word >> 32) * u64(bound);
    const low = u64(u32(word)) * u64(bound);
    if (u32(high) >= rejectedBelow) {
      store<f64>(out, f64(i32(high >> 32)));
      out += 8;
    }
    if (u32(low) >= rejectedBelow && out < end) {
      store<f64>(out, f64(i32(low >> 32)));
      out += 8;
    }
  }
}

export function fillGamma(stream: usize, out: usize, count: usize, shape: f64, scale: f64): void {
  for (let i: usize = 0; i < count; i++) store<f64>(out + (i << 3), scale * gamma(stream, shape));
}

/** ±1, sixty-four to a word. */
export function fillSign(stream: usize, out: usize, count: usize): void {
  let word: u64 = 0;
  for (let i: usize = 0; i < count; i++, word <<= 1) {
    if (!(i & 63)) word = nextWord(stream);
    store<f64>(out + (i << 3), copysign(1.0, reinterpret<f64>(word)));
  }
}
