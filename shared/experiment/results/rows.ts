// What can be done with rows that need not fit in memory.
import { getHeapStatistics } from "node:v8";
import { RunError } from "../../errors.js";
import type { Result, Row, StreamedResult } from "../../result.js";
import { withCommas } from "../../wording.js";

export type RowName = Pick<Row, "method" | "quantity" | "measure">;

/** What a row takes in an array, with room for the array to grow. */
const HEAP_BYTES_PER_ROW = 180;
/** The heap's limit counts the young generation, where nothing stays, and the program needs some of the rest. */
const HEAP_RESERVE = 64 * 2 ** 20;

/** Numbers the combinations of method, quantity and measure as they appear, without building a key for each row. */
export class RowNames {
  readonly all: RowName[] = [];
  private readonly numbers = new Map<string, Map<string, Map<string, number>>>();
  private last = -1;

  numberOf({ method, quantity, measure }: RowName): number {
    // Most cells have their rows in the same order.
    const next = this.all.at(this.last + 1);
    if (next?.measure === measure && next.quantity === quantity && next.method === method) return ++this.last;
    const ofMethod = this.numbers.get(method) ?? new Map<string, Map<string, number>>();
    const ofQuantity = ofMethod.get(quantity) ?? new Map<string, number>();
    this.last = ofQuantity.get(measure) ?? this.all.push({ method, quantity, measure }) - 1;
    this.numbers.set(method, ofMethod.set(quantity, ofQuantity.set(measure, this.last)));
    return this.last;
  }
}

/** As Array's `filter`, but each pass over it is a pass over `items`. */
export function filtered<Item>(items: Iterable<Item>, keep: (item: Item) => boolean): Iterable<Item> {
  return {
    *[Symbol.iterator]() {
      for (const item of items) if (keep(item)) yield item;
    },
  };
}

/** Undefined if there are more than `limit`. */
export function atMost<Item>(limit: number, items: Iterable<Item>): Item[] | undefined {
  const held: Item[] = [];
  for (const item of items) if (held.push(item) > limit) return undefined;
  return held;
}

/** The most rows that an array can hold in this process. */
export function rowsThatFit(): number {
  return Math.floor(
    Math.max(HEAP_RESERVE / 8, getHeapStatistics().heap_size_limit - HEAP_RESERVE) / HEAP_BYTES_PER_ROW,
  );
}

export function tooManyRowsToHold(): string {
  return (
    `This result has more rows than the ${withCommas(rowsThatFit())} that fit in memory. ` +
    "Add `stream: true` to the options, and loop over the rows."
  );
}

export function withRowsInMemory(result: StreamedResult): Result {
  const rows = atMost(rowsThatFit(), result.rows);
  if (!rows) throw new RunError(tooManyRowsToHold());
  return { ...result, rows };
}
