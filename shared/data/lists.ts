/** 0, 1, ..., length − 1. */
export function indices(length: number): number[] {
  return Array.from({ length }, (_, index) => index);
}

export function distinctInOrder(values: Iterable<number>): number[] {
  return [...new Set(values)].sort((a, b) => a - b);
}

/** The differences between neighbours. */
export function steps(values: readonly number[]): number[] {
  return values.slice(1).map((value, index) => value - values[index]);
}

/** The first to reach the highest count. */
export function commonest(values: readonly number[]): number {
  const counts = new Map<number, number>();
  let [best, most] = [NaN, 0];
  for (const value of values) {
    const count = (counts.get(value) ?? 0) + 1;
    counts.set(value, count);
    if (count > most) [best, most] = [value, count];
  }
  return best;
}

/** The lower one of an even count. */
export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor((values.length - 1) / 2)];
}
