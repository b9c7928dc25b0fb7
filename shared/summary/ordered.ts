/** A series' draws in ascending order. */
export interface Ordered {
  readonly count: number;
  readonly exact: boolean;
  /** The draw at a position from 0. */
  at(rank: number): number;
}

export function orderedValues(values: Float64Array): Ordered {
  values.sort();
  return { count: values.length, exact: true, at: (rank) => values[rank] };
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
  let [low, high] = [0, count];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (at(middle) > threshold) high = middle;
    else low = middle + 1;
  }
  return count - low;
}
