/** `length` whole numbers in a row, from `first`. */
export function indices(length: number, first = 0): number[] {
  const list = new Array<number>(Math.max(0, length));
  for (let index = 0; index < length; index++) list[index] = first + index;
  return list;
}

/** An array to fill with numbers. One from `new Array` is copied when it gets its first number that is not whole. */
export function unfilledNumbers(length: number): number[] {
  const values = [NaN];
  values.length = length;
  return values;
}

/** The values at some positions, which are in order. If those are all the positions, it is the same list. */
export function subset<Value>(values: Value[], positions: readonly number[]): Value[] {
  return positions.length === values.length ? values : positions.map((position) => values[position]);
}

/** Computes each key's value once. Keys often come in runs, and comparing one with the last is quicker than hashing it. */
export function remembered<Key, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const known = new Map<Key, Value>();
  let lastKey: Key | undefined;
  let value: Value | undefined;
  return (key) => {
    if (value !== undefined && key === lastKey) return value;
    lastKey = key;
    value = known.get(key);
    if (value === undefined) known.set(key, (value = compute(key)));
    return value;
  };
}

export function distinct<Item, Value>(items: readonly Item[], valueOf: (item: Item) => Value): Value[] {
  const values = new Set<Value>();
  for (const item of items) values.add(valueOf(item));
  return [...values];
}

export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

export function total(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0);
}

/** Math.max without spreading, which overflows the stack on long lists. */
export function largest<Item>(items: readonly Item[], size: (item: Item) => number): number {
  return items.reduce((most, item) => Math.max(most, size(item)), 0);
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
