// Standard normals by the ziggurat of Marsaglia and Tsang (2000). The layer comes from a word's low bits and the
// abscissa from its high ones, which keeps the two independent (Doornik 2005).
import { Native, ranNatively, suitsNative } from "../native";
import { isForeign, nextUniform, nextWord, PAIR, rotateLeft } from "./xoshiro";

const LAYERS = 1024;
/** Where the tail begins, and the area of each layer: the pair for which the top layer closes at zero. */
const TAIL_START = 4.038849846109505;
const LAYER_AREA = 0.0012263246463530852;

const WIDTHS = memory.data((LAYERS + 1) * 8, 16);
const HEIGHTS = memory.data((LAYERS + 1) * 8, 16);

function density(x: f64): f64 {
  return Math.exp(-0.5 * x * x);
}

function buildLayers(): void {
  store<f64>(WIDTHS, LAYER_AREA / density(TAIL_START));
  let width = TAIL_START;
  for (let layer = 1; layer < LAYERS; layer++) {
    store<f64>(WIDTHS + layer * 8, width);
    store<f64>(HEIGHTS + layer * 8, density(width));
    width = sqrt(-2 * Math.log(LAYER_AREA / width + density(width)));
  }
  store<f64>(HEIGHTS + LAYERS * 8, 1);
}
buildLayers();

/** Bits 3 to 12 of a word are its layer's offset in the tables. */
const LAYER_BITS = (LAYERS - 1) << 3;
/** Under the 51 bits above those, this makes a double in (2, 4) that is symmetric about 3. */
const ODD_FROM_TWO: u64 = 0x4000000000000001;

function tail(stream: usize): f64 {
  while (true) {
    const excess = -Math.log(nextUniform(stream)) / TAIL_START;
    if (-2 * Math.log(nextUniform(stream)) > excess * excess) return TAIL_START + excess;
  }
}

function normalFrom(stream: usize, word: u64): f64 {
  while (true) {
    const layer = usize(word) & LAYER_BITS;
    const x = (reinterpret<f64>((word >> 12) | ODD_FROM_TWO) - 3) * load<f64>(layer, WIDTHS);
    if (abs(x) < load<f64>(layer, WIDTHS + 8)) return x;
    if (layer == 0) return copysign(tail(stream), x);
    const bottom = load<f64>(layer, HEIGHTS);
    if (bottom + nextUniform(stream) * (load<f64>(layer, HEIGHTS + 8) - bottom) < density(x)) return x;
    word = nextWord(stream);
  }
}

export function normal(stream: usize): f64 {
  return normalFrom(stream, nextWord(stream));
}

// ODD_FROM_TWO, 3 and all bits but the sign, twice each. They are in memory because V8 would rebuild a vector constant at every use.
const CONSTANTS = memory.data<u64>(
  [
    0x4000000000000001, 0x4000000000000001, 0x4008000000000000, 0x4008000000000000, 0x7fffffffffffffff,
    0x7fffffffffffffff,
  ],
  16,
);

/**
 * Fills two at a time until a draw falls outside its layer's core (one in 230), and returns that pair's address, where
 * its words are left. A loop without calls keeps the generators in registers.
 */
function fillFromCores(stream: usize, out: usize, end: usize): usize {
  const oddFromTwo = v128.load(CONSTANTS),
    three = v128.load(CONSTANTS, 16),
    magnitude = v128.load(CONSTANTS, 32);
  let s0 = v128.load(stream, PAIR),
    s1 = v128.load(stream, PAIR + 16),
    s2 = v128.load(stream, PAIR + 32),
    s3 = v128.load(stream, PAIR + 48);
  for (; out < end; out += 16) {
    const words = i64x2.add(rotateLeft(i64x2.add(s0, s3), 23), s0);
    const mixed2 = v128.xor(s2, s0);
    const mixed3 = v128.xor(s3, s1);
    s2 = v128.xor(mixed2, i64x2.shl(s1, 17));
    s1 = v128.xor(s1, mixed2);
    s0 = v128.xor(s0, mixed3);
    s3 = rotateLeft(mixed3, 45);
    const first = v128.load(i32x4.extract_lane(words, 0) & LAYER_BITS, WIDTHS);
    const second = v128.load(i32x4.extract_lane(words, 2) & LAYER_BITS, WIDTHS);
    const x = f64x2.mul(
      f64x2.sub(v128.or(i64x2.shr_u(words, 12), oddFromTwo), three),
      i64x2.shuffle(first, second, 0, 2),
    );
    if (i64x2.bitmask(f64x2.le(i64x2.shuffle(first, second, 1, 3), v128.and(x, magnitude)))) {
      v128.store(out, words);
      break;
    }
    v128.store(out, x);
  }
  v128.store(stream, s0, PAIR);
  v128.store(stream, s1, PAIR + 16);
  v128.store(stream, s2, PAIR + 32);
  v128.store(stream, s3, PAIR + 48);
  return out;
}

const FOURS_AT_ONCE = 1024;
const UNFINISHED = memory.data(FOURS_AT_ONCE * 16 + 8, 8);
const MULTIPLY_ADDS_PER_DRAW = 8;

/**
 * Returns where it stopped. A draw outside its core is finished by the stream's single generator, not the pair, so it
 * can wait until the pair has gone on.
 */
function fillNatively(stream: usize, out: usize, end: usize): usize {
  while (suitsNative(u64((end - out) >> 3) * MULTIPLY_ADDS_PER_DRAW)) {
    const fours = min<usize>(FOURS_AT_ONCE, (end - out) >> 5);
    if (!ranNatively(Native.FillFromCores, fours, stream + PAIR, WIDTHS, out, UNFINISHED)) break;
    for (let entry = UNFINISHED; load<i32>(entry) >= 0; entry += 4) {
      const at = out + (load<usize>(entry) << 3);
      store<f64>(at, normalFrom(stream, load<u64>(at)));
    }
    out += fours << 5;
  }
  return out;
}

export function fillNormal(stream: usize, out: usize, count: usize): void {
  const end = out + (count << 3);
  const paired = isForeign(stream) ? out : out + ((count & ~1) << 3);
  const start = fillNatively(stream, out, paired);
  for (let at = fillFromCores(stream, start, paired); at < paired; at = fillFromCores(stream, at + 16, paired)) {
    store<f64>(at, normalFrom(stream, load<u64>(at)));
    store<f64>(at, normalFrom(stream, load<u64>(at, 8)), 8);
  }
  for (let at = paired; at < end; at += 8) store<f64>(at, normal(stream));
}
