// Standard normals by the ziggurat of Marsaglia and Tsang (2000). The layer comes from a word's low bits and the
// abscissa from its high ones, which keeps the two independent (Doornik 2005).
import { isForeign, nextUniform, nextWord } from "./xoshiro";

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

function layerOffset(word: u64): usize {
  return (usize(word) & (LAYERS - 1)) << 3;
}

/** Uniform on (-1, 1), and symmetric. */
function signedUniform(word: u64): f64 {
  return f64((i64(word) >> 11) | 1) * f64.EPSILON;
}

function tail(stream: usize): f64 {
  while (true) {
    const excess = -Math.log(nextUniform(stream)) / TAIL_START;
    if (-2 * Math.log(nextUniform(stream)) > excess * excess) return TAIL_START + excess;
  }
}

function normalFrom(stream: usize, word: u64): f64 {
  while (true) {
    const layer = layerOffset(word);
    const x = signedUniform(word) * load<f64>(layer, WIDTHS);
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

/**
 * Fills until a draw falls outside its layer's core (one in 230), and returns that draw's address, where its word is
 * left. The generator is written out here because a loop without calls keeps its state in registers.
 */
function fillFromCores(stream: usize, out: usize, end: usize): usize {
  let s0 = load<u64>(stream),
    s1 = load<u64>(stream, 8),
    s2 = load<u64>(stream, 16),
    s3 = load<u64>(stream, 24);
  for (; out < end; out += 8) {
    const word = rotl<u64>(s0 + s3, 23) + s0;
    const shifted = s1 << 17;
    s2 ^= s0;
    s3 ^= s1;
    s1 ^= s2;
    s0 ^= s3;
    s2 ^= shifted;
    s3 = rotl<u64>(s3, 45);
    const layer = layerOffset(word);
    const x = signedUniform(word) * load<f64>(layer, WIDTHS);
    if (!(abs(x) < load<f64>(layer, WIDTHS + 8))) {
      store<u64>(out, word);
      break;
    }
    store<f64>(out, x);
  }
  store<u64>(stream, s0);
  store<u64>(stream, s1, 8);
  store<u64>(stream, s2, 16);
  store<u64>(stream, s3, 24);
  return out;
}

/** The same draws as `count` calls of `normal`. */
export function fillNormal(stream: usize, out: usize, count: usize): void {
  const end = out + (count << 3);
  if (isForeign(stream)) {
    for (; out < end; out += 8) store<f64>(out, normal(stream));
    return;
  }
  for (out = fillFromCores(stream, out, end); out < end; out = fillFromCores(stream, out + 8, end)) {
    store<f64>(out, normalFrom(stream, load<u64>(out)));
  }
}
