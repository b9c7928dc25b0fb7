import { firstIndex, type Ordered } from "./ordered.js";
import { MAX_VARINT_LENGTH, VarintReader, writeVarint } from "./varints.js";

// A bin is a double's exponent and its first 11 mantissa bits, so it is at most 0.049% wide, whatever the data's scale
// and order. Bins are held in pages of one octave, made on first use.
const MANTISSA_BITS = 11;
const PAGE_BINS = 1 << MANTISSA_BITS;
const SHIFT = 20 - MANTISSA_BITS;
const PAGES_A_SIDE = 2048;
/** The key of infinity. */
const KEY_LIMIT = (PAGES_A_SIDE - 1) * PAGE_BINS;
const LOWEST_KEY = -PAGES_A_SIDE * PAGE_BINS;

const double = new Float64Array(1);
const words = new Int32Array(double.buffer);

function keyOf(value: number): number {
  double[0] = value;
  const magnitude = (words[1] & 0x7fffffff) >> SHIFT;
  return words[1] < 0 ? -magnitude | 0 : magnitude;
}

function edge(magnitude: number): number {
  words[0] = 0;
  words[1] = magnitude << SHIFT;
  return double[0];
}

/** The value a `fraction` of the way up a bin. */
function within(key: number, fraction: number): number {
  if (key === 0) return 0;
  if (key < 0) return -within(-key, 1 - fraction);
  return edge(key) + fraction * (edge(key + 1) - edge(key));
}

/** Adds each count of an encoded histogram to its place in a page, and returns their sum. Throws if it is malformed. */
function addBins(encoded: Uint8Array, pageOf: (key: number) => Uint32Array): number {
  let draws = 0;
  for (let reader = new VarintReader(encoded), key = LOWEST_KEY; !reader.done;) {
    if (Math.abs((key += reader.next())) > KEY_LIMIT) throw new Error("a histogram has an impossible bin");
    const count = reader.next();
    pageOf(key)[key & (PAGE_BINS - 1)] += count;
    draws += count;
    if (key === KEY_LIMIT) continue;
    const run = addRun(encoded, reader.at, pageOf(key), key & (PAGE_BINS - 1));
    reader.at = run.end;
    key += run.steps;
    draws += run.draws;
  }
  return draws;
}

/** The same for the bins after `first` that stay in its page and take two bytes, as nearly all do. It is a coordinator's hot loop. */
function addRun(
  encoded: Uint8Array,
  at: number,
  page: Uint32Array,
  first: number,
): { end: number; steps: number; draws: number } {
  let bin = first;
  let draws = 0;
  for (const last = encoded.length - 1; at < last; at += 2) {
    const step = encoded[at];
    const count = encoded[at + 1];
    if ((step | count) > 127 || bin + step >= PAGE_BINS) break;
    page[(bin += step)] += count;
    draws += count;
  }
  return { end: at, steps: bin - first, draws };
}

const UNREAD_PAGE = new Uint32Array(PAGE_BINS);

/** The draws in an encoded histogram. Throws if it is malformed. */
export function drawsInBins(encoded: Uint8Array): number {
  return addBins(encoded, () => UNREAD_PAGE);
}

/** Counts in fixed bins: adding is commutative, so the result does not depend on the order of the shards. */
export class Histogram {
  private readonly pages = new Array<Uint32Array | undefined>(2 * PAGES_A_SIDE);

  private pageCount = 0;

  /** The most bins that can be occupied. */
  get capacity(): number {
    return this.pageCount * PAGE_BINS;
  }

  add(value: number): void {
    this.addToBin(keyOf(value), 1);
  }

  private addToBin(key: number, count: number): void {
    this.pageOf(key)[key & (PAGE_BINS - 1)] += count;
  }

  private pageOf(key: number): Uint32Array {
    return (this.pages[(key >> MANTISSA_BITS) + PAGES_A_SIDE] ??= this.newPage());
  }

  private newPage(): Uint32Array {
    this.pageCount++;
    return new Uint32Array(PAGE_BINS);
  }

  addEncoded(encoded: Uint8Array): void {
    addBins(encoded, (key) => this.pageOf(key));
  }

  /** As QuantileSample.bins in proto/mcgrid/v1/summary.proto. */
  encode(): Uint8Array {
    const page = new Uint8Array(2 * MAX_VARINT_LENGTH * PAGE_BINS);
    const parts: Uint8Array[] = [];
    let previous = 0;
    this.pages.forEach((counts, index) => {
      let length = 0;
      for (let bin = 0; counts && bin < PAGE_BINS; bin++) {
        if (counts[bin] === 0) continue;
        const key = index * PAGE_BINS + bin;
        length = writeVarint(page, writeVarint(page, length, key - previous), counts[bin]);
        previous = key;
      }
      parts.push(page.slice(0, length));
    });
    return Buffer.concat(parts);
  }

  /** The occupied bins, in ascending order. */
  private bins(): { keys: number[]; counts: number[] } {
    const keys: number[] = [];
    const counts: number[] = [];
    this.pages.forEach((page, index) => {
      for (let bin = 0; page && bin < PAGE_BINS; bin++) {
        if (page[bin] === 0) continue;
        keys.push((index - PAGES_A_SIDE) * PAGE_BINS + bin);
        counts.push(page[bin]);
      }
    });
    return { keys, counts };
  }

  /** The histogram of the absolute values. */
  folded(): Histogram {
    const folded = new Histogram();
    const { keys, counts } = this.bins();
    keys.forEach((key, i) => folded.addToBin(Math.abs(key), counts[i]));
    return folded;
  }

  /** Takes each bin's draws to be evenly spread over it. */
  ordered(): Ordered {
    const { keys, counts } = this.bins();
    let count = 0;
    const ends = counts.map((inBin) => (count += inBin));
    const at = (rank: number): number => {
      const bin = firstIndex(ends.length, (index) => ends[index] > rank);
      return within(keys[bin], 1 - (ends[bin] - rank - 0.5) / counts[bin]);
    };
    return { count, exact: false, at };
  }
}
