// A stream holds three states of xoshiro256++ (Blackman and Vigna 2021): one for single draws, and a pair, word by word
// in vector lanes, for draws in bulk. Then come its key, and a flag that hands the drawing of bits to the host.
import { foreignBits } from "../host";

export const PAIR = 32;
const KEY: usize = 96;
const FOREIGN: usize = 128;

/** The finaliser of SplitMix64: a bijection in which every input bit moves every output bit. */
function mix(word: u64): u64 {
  word = (word ^ (word >> 30)) * 0xbf58476d1ce4e5b9;
  word = (word ^ (word >> 27)) * 0x94d049bb133111eb;
  return word ^ (word >> 31);
}

/** Each state word is a keyed bijection of the replication and the word's place, so no two states start alike. */
export function seedStream(stream: usize, replication: u32): void {
  for (let word: usize = 0; word < KEY; word += 8) {
    const counter = ((u64(replication) << 8) | word) * 0x9e3779b97f4a7c15;
    const mixed = mix(counter + load<u64>(stream + (word & 31), KEY));
    store<u64>(stream + word, mix(mixed ^ load<u64>(stream + ((word + 8) & 31), KEY)));
  }
}

export function isForeign(stream: usize): bool {
  return load<u64>(stream, FOREIGN) != 0;
}

export function nextWord(stream: usize): u64 {
  if (isForeign(stream)) return (u64(foreignBits(stream)) << 32) | u64(foreignBits(stream));
  const s0 = load<u64>(stream);
  const s1 = load<u64>(stream, 8);
  const s2 = load<u64>(stream, 16) ^ s0;
  const s3 = load<u64>(stream, 24);
  store<u64>(stream, s0 ^ s3 ^ s1);
  store<u64>(stream, s1 ^ s2, 8);
  store<u64>(stream, s2 ^ (s1 << 17), 16);
  store<u64>(stream, rotl<u64>(s3 ^ s1, 45), 24);
  return rotl<u64>(s0 + s3, 23) + s0;
}

/** An odd multiple of 2⁻⁵³, so never 0 or 1. */
export function nextUniform(stream: usize): f64 {
  return f64(i64((nextWord(stream) >> 11) | 1)) * (f64.EPSILON / 2);
}

export function rotateLeft(words: v128, bits: i32): v128 {
  return v128.or(i64x2.shl(words, bits), i64x2.shr_u(words, 64 - bits));
}

/** Gives `stream` the key of `parent`, and its generator. */
export function copyKey(stream: usize, parent: usize): void {
  for (let word = KEY; word <= FOREIGN; word += 8) store<u64>(stream + word, load<u64>(parent + word));
}

/** Changes every word of the key. For each `value` this is a bijection, so different keys stay different. */
export function stirKey(stream: usize, value: u32): void {
  let carry = load<u64>(stream + 24, KEY) + (u64(value) + 1) * 0x9e3779b97f4a7c15;
  for (let word: usize = 0; word < 32; word += 8) {
    carry = mix(carry + load<u64>(stream + word, KEY));
    store<u64>(stream + word, carry, KEY);
  }
}
