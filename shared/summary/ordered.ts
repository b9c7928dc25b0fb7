/** A series' draws in ascending order. */
export interface Ordered {
  readonly count: number;
  readonly exact: boolean;
  /** The draw at a position from 0. */
  at(rank: number): number;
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

/**
 * A row needs a handful of ranks, so the draws are dealt into ordered buckets, and only the buckets that hold those
 * ranks are sorted. The range of the first few draws sets the buckets; it affects the time and never the result.
 */
export function orderedValues(values: Float64Array): Ordered {
  const pilot = values.slice(0, PILOT_DRAWS).sort();
  const lowest = pilot[0];
  const last = Math.floor(values.length / DRAWS_PER_BUCKET);
  const scale = last / (pilot[pilot.length - 1] - lowest);
  const bucketOf = (value: number): number => {
    const position = (value - lowest) * scale;
    return position > 0 ? (position < last ? position | 0 : last) : 0;
  };
  const starts = new Uint32Array(last + 2);
  for (let i = 0; i < values.length; i++) starts[bucketOf(values[i])]++;
  for (let bucket = 1; bucket < starts.length; bucket++) starts[bucket] += starts[bucket - 1];
  const dealt = new Float64Array(values.length);
  for (let i = 0; i < values.length; i++) dealt[--starts[bucketOf(values[i])]] = values[i];

  const sorted = new Set<number>();
  function at(rank: number): number {
    const bucket = firstIndex(last, (index) => starts[index + 1] > rank);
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
