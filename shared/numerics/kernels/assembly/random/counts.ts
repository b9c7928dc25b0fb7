// Exact binomial and Poisson draws. A large count is cut down by drawing the order statistic or arrival time nearest to
// its mean, which leaves a mean of about its square root (Devroye 1986, chapter X). A small one is found by inversion.
import { fillUniform, gamma } from "./draws";
import { nextUniform } from "./xoshiro";

const LARGEST_INVERTED_MEAN = 24.0;

/** Inverts the law with P(0) = `first` and P(k + 1) = P(k) (rise - k fall) / (k + 1). */
function invert(stream: usize, first: f64, rise: f64, fall: f64): f64 {
  // Rounding may leave the probabilities a hair short of 1, and a uniform beyond them is drawn again.
  while (true) {
    let left = nextUniform(stream);
    for (let k = 0.0, chance = first; chance > 0; k++) {
      if (left <= chance) return k;
      left -= chance;
      chance *= (rise - k * fall) / (k + 1);
    }
  }
}

export function binomial(stream: usize, trials: f64, p: f64): f64 {
  if (p != p) return NaN;
  if (p > 0.5) return trials - binomial(stream, trials, 1 - p);
  if (trials * p <= LARGEST_INVERTED_MEAN) {
    const odds = p / (1 - p);
    return invert(stream, Math.exp(trials * Math.log1p(-p)), trials * odds, odds);
  }
  // The rank-th smallest of the trials' uniforms is a beta. Those on either side of it are uniform again.
  const rank = floor(trials * p);
  const below = gamma(stream, rank);
  const cut = below / (below + gamma(stream, trials + 1 - rank));
  if (cut <= p) return rank + binomial(stream, trials - rank, (p - cut) / (1 - cut));
  return binomial(stream, rank - 1, p / cut);
}

export function poisson(stream: usize, mean: f64): f64 {
  if (mean != mean) return NaN;
  if (mean <= LARGEST_INVERTED_MEAN) return invert(stream, Math.exp(-mean), mean, 0);
  // The rank-th arrival comes at a gamma time, and the earlier ones are uniform before it.
  const rank = floor(mean);
  const time = gamma(stream, rank);
  return time <= mean ? rank + poisson(stream, mean - time) : binomial(stream, rank - 1, mean / time);
}

// These replace each parameter in `values` with a draw.

const UNIFORMS = memory.data(64 * 8, 16);

export function drawBernoulli(stream: usize, values: usize, count: usize): void {
  for (let i: usize = 0; i < count; i++, values += 8) {
    if (!(i & 63)) fillUniform(stream, UNIFORMS, min<usize>(64, count - i));
    const p = load<f64>(values);
    if (p == p) store<f64>(values, f64(i32(load<f64>((i & 63) << 3, UNIFORMS) < p)));
  }
}

export function drawBinomial(stream: usize, values: usize, count: usize, trials: f64): void {
  for (const end = values + (count << 3); values < end; values += 8)
    store<f64>(values, binomial(stream, trials, load<f64>(values)));
}

export function drawPoisson(stream: usize, values: usize, count: usize): void {
  for (const end = values + (count << 3); values < end; values += 8)
    store<f64>(values, poisson(stream, load<f64>(values)));
}
