import type { QuantileSampleMessage } from "../../messages.js";
import { type Bins, FineBins, orderedBins } from "./bins.js";
import { bytesOf, doublesOf } from "../doubles.js";
import type { Ordered } from "./ordered.js";
import { MAX_VARINT_LENGTH, VarintReader, writeVarint } from "./varints.js";

// A fixed bin is a double's exponent and its first 11 mantissa bits, so it is at most 0.049% wide, whatever the data's scale
// and order. Bins are held in pages of one octave, made on first use.
const MANTISSA_BITS = 11;
export const FIXED_DROPPED_BITS = 52 - MANTISSA_BITS;
export const MAX_FINE_BINS = 8192;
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
  // Negated without a branch, since the sign of an error cannot be predicted.
  const sign = words[1] >> 31;
  return (magnitude ^ sign) - sign;
}

function edgeOf(key: number): number {
  words[0] = 0;
  words[1] = Math.abs(key) << SHIFT;
  return key < 0 ? -double[0] : double[0];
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

type HistogramMessage = Omit<QuantileSampleMessage, "values">;

export const NO_HISTOGRAM: HistogramMessage = {
  bins: new Uint8Array(0),
  fineEdges: new Uint8Array(0),
  fineCounts: [],
  fineDroppedBits: 0,
};

/**
 * Counts in fixed bins: adding is commutative, so the result does not depend on the order of the shards. Draws that are
 * discrete, or far from zero for their spread, occupy too few of those to be told apart, and are counted in fine bins too.
 */
export class Histogram {
  private readonly pages = new Array<Uint32Array | undefined>(2 * PAGES_A_SIDE);
  private pageCount = 0;
  private fine?: FineBins;
  /** The fixed bins that are occupied, counted only while there are fine ones. */
  private occupied = 0;

  constructor(private readonly fineLimit = MAX_FINE_BINS) {
    this.fine = new FineBins(fineLimit);
  }

  /** Roughly the size of its message. */
  get bytes(): number {
    return 2 * this.pageCount * PAGE_BINS + 9 * (this.fine?.occupied ?? 0);
  }

  add(value: number, count = 1): void {
    const key = keyOf(value);
    const total = (this.pageOf(key)[key & (PAGE_BINS - 1)] += count);
    if (!this.fine) return;
    if (total === count) this.occupied++;
    // Ordinary draws span many octaves, and so give up the fine bins after a few hundred. Neither count can fall again,
    // so whether that happens does not depend on the order of the draws.
    if (this.occupied * Math.max(4, this.pageCount) >= this.fineLimit) this.fine = undefined;
    else this.fine.add(value, count);
  }

  /** Adds the first `count` values. */
  addEach(values: Float64Array, count: number): void {
    let i = 0;
    for (; this.fine && i < count; i++) this.add(values[i]);
    for (; i < count; i++) {
      const key = keyOf(values[i]);
      this.pageOf(key)[key & (PAGE_BINS - 1)]++;
    }
  }

  private addAll({ droppedBits, edges, counts }: Bins): void {
    if (droppedBits === FIXED_DROPPED_BITS) this.fine = undefined;
    this.fine?.widen(droppedBits);
    for (let i = 0; i < edges.length; i++) this.add(edges[i], counts[i]);
  }

  private pageOf(key: number): Uint32Array {
    return (this.pages[(key >> MANTISSA_BITS) + PAGES_A_SIDE] ??= this.newPage());
  }

  private newPage(): Uint32Array {
    this.pageCount++;
    return new Uint32Array(PAGE_BINS);
  }

  absorb({ bins, fineEdges, fineCounts, fineDroppedBits }: HistogramMessage): void {
    if (this.fine && fineCounts.length > 0)
      return this.addAll({ droppedBits: fineDroppedBits, edges: doublesOf(fineEdges), counts: fineCounts });
    this.fine = undefined;
    addBins(bins, (key) => this.pageOf(key));
  }

  toMessage(): HistogramMessage {
    const bins = this.encodeFixedBins();
    if (!this.fine) return { ...NO_HISTOGRAM, bins };
    const { droppedBits, edges, counts } = this.fine.bins();
    return { bins, fineEdges: bytesOf(edges), fineCounts: counts, fineDroppedBits: droppedBits };
  }

  /** As QuantileSample.bins in proto/mcgrid/v1/summary.proto. */
  private encodeFixedBins(): Uint8Array {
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

  private narrowestBins(): Bins {
    if (this.fine) return this.fine.bins();
    const edges: number[] = [];
    const counts: number[] = [];
    this.pages.forEach((page, index) => {
      for (let bin = 0; page && bin < PAGE_BINS; bin++) {
        if (page[bin] === 0) continue;
        edges.push(edgeOf((index - PAGES_A_SIDE) * PAGE_BINS + bin));
        counts.push(page[bin]);
      }
    });
    return { droppedBits: FIXED_DROPPED_BITS, edges, counts };
  }

  /** The histogram of the absolute values. */
  folded(): Histogram {
    const folded = new Histogram(this.fineLimit);
    const bins = this.narrowestBins();
    folded.addAll({ ...bins, edges: Array.from(bins.edges, Math.abs) });
    return folded;
  }

  ordered(): Ordered {
    return orderedBins(this.narrowestBins());
  }
}
