/** A series' draws in ascending order. */
export interface Ordered {
  readonly count: number;
  readonly exact: boolean;
  /** The draw at a position from 0. */
  at(rank: number): number;
  /** How far out that may be, if it is read from a histogram. */
  binError?(rank: number): number;
}

/** The first index below `count` for which `isPast` holds, given that it holds for all later ones; else `count`. */
export function firstIndex(count: number, isPast: (index: number) => boolean): number {
  let [low, high] = [0, count];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (isPast(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

const DRAWS_PER_BUCKET = 16;
const PILOT_DRAWS = 200;

/** Bucket b of `dealt` begins at starts[b]. The first few draws set the buckets, which affect only the time. */
function deal(values: Float64Array): { dealt: Float64Array; starts: Uint32Array } {
  const pilot = values.slice(0, PILOT_DRAWS).sort();
  const last = Math.floor(values.length / DRAWS_PER_BUCKET);
  const [lowest, scale] = [pilot[0], last / (pilot[pilot.length - 1] - pilot[0])];
  const buckets = new Uint32Array(values.length);
  const starts = new Uint32Array(last + 2);
  for (let i = 0; i < values.length; i++) {
    const position = (values[i] - lowest) * scale;
    starts[(buckets[i] = position > 0 ? (position < last ? position | 0 : last) : 0)]++;
  }
  for (let bucket = 1; bucket < starts.length; bucket++) starts[bucket] += starts[bucket - 1];
  const dealt = new Float64Array(values.length);
  for (let i = 0; i < values.length; i++) dealt[--starts[buckets[i]]] = values[i];
  return { dealt, starts };
}

/**
 * A row needs a handful of ranks, so the draws are dealt into ordered buckets, and only the buckets that hold those
 * ranks are sorted.
 */
export function orderedValues(values: Float64Array): Ordered {
  const { dealt, starts } = deal(values);
  const sorted = new Set<number>();
  function at(rank: number): number {
    const bucket = firstIndex(starts.length - 2, (index) => starts[index + 1] > rank);
    if (!sorted.has(bucket)) dealt.subarray(starts[bucket], starts[bucket + 1]).sort();
    sorted.add(bucket);
    return dealt[rank];
  }
  return { count: values.length, exact: true, at };
}

/** R's type 7. */
export function quantile({ count, at }: Ordered, probability: number): number {
  if (count === 0) return NaN;
  const position = (count - 1) * Math.min(1, Math.max(0, probability));
  const below = Math.floor(position);
  return position === below ? at(below) : at(below) + (position - below) * (at(below + 1) - at(below));
}

/** The ceil(probability × count)-th smallest: R's type 1, with its allowance for rounding in the product. */
export function orderStatistic({ count, at }: Ordered, probability: number): number {
  return count === 0 ? NaN : at(Math.max(1, Math.ceil(probability * count * (1 - 4 * Number.EPSILON))) - 1);
}

export function countAbove({ count, at }: Ordered, threshold: number): number {
  return count - firstIndex(count, (rank) => at(rank) > threshold);
}
