// When a bootstrap draw ties with the observed statistic. Discrete data, permutations and signs tie often, and rounding
// leaves half of those draws just short, so a p-value must count them with some tolerance.

/** Of the draws' distance from the statistic. A continuous statistic's p-value moves by less than this. */
const SHARE_OF_SPREAD = 1e-6;
const LAST_DIGITS = 4 * Number.EPSILON;

/**
 * The least value that counts as at least as extreme as `observed`, where large values are extreme. The tolerance follows
 * the spread of some `draws`, so that neither shifting nor scaling the statistic changes the count. `magnitude` is the
 * size of the numbers whose difference the statistic is, in its units.
 */
export function tieThreshold(observed: number, draws: ArrayLike<number>, magnitude: number = observed): number {
  const distances = new Float64Array(draws.length);
  for (let b = 0; b < draws.length; b++) distances[b] = Math.abs(draws[b] - observed);
  distances.sort();
  // The upper quartile is moved neither by many ties nor by a few wild draws.
  const spread = distances[Math.floor(0.75 * (distances.length - 1))] ?? 0;
  return lessTolerance(observed, spread, magnitude);
}

function lessTolerance(observed: number, spread: number, magnitude: number): number {
  return observed - SHARE_OF_SPREAD * spread - LAST_DIGITS * Math.abs(magnitude);
}

/**
 * How many of the `draws` are at least as extreme as `observed`, or tie with it. Any of them may be infinite. Large values
 * are extreme once they are multiplied by `sign`.
 */
export function countAtLeast(observed: number, draws: Float64Array, sign: 1 | -1): number {
  const statistic = sign * observed;
  let certain = 0;
  let farthest = 0;
  let nearest = Infinity;
  for (let b = 0; b < draws.length; b++) {
    const draw = sign * draws[b];
    const distance = Math.abs(draw - statistic);
    // Counted without a branch, which the processor could not predict.
    certain += +(draw >= statistic);
    if (distance < nearest && draw < statistic) nearest = distance;
    if (distance > farthest && distance < Infinity) farthest = distance;
  }
  // The spread needs a sort, so first see whether even twice the widest tolerance would change the count.
  if (!Number.isFinite(statistic) || nearest > -2 * lessTolerance(0, farthest, statistic)) return certain;
  const finite = new Float64Array(draws.length);
  let count = 0;
  for (let b = 0; b < draws.length; b++) if (Number.isFinite(draws[b])) finite[count++] = sign * draws[b];
  const threshold = tieThreshold(statistic, finite.subarray(0, count));
  count = 0;
  for (let b = 0; b < draws.length; b++) count += Number(sign * draws[b] >= threshold);
  return count;
}
