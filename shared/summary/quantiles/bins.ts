// A bin holds the doubles that are equal once the last bits of their mantissas are dropped.
import { firstIndex, type Ordered } from "./ordered.js";

/** Occupied bins, in ascending order. */
export interface Bins {
  droppedBits: number;
  /** Each bin's end that is nearer to zero. */
  edges: ArrayLike<number>;
  counts: ArrayLike<number>;
}

const double = new Float64Array(1);
const words = new Int32Array(double.buffer);
const bits = new BigUint64Array(double.buffer);

function nearEdge(value: number, droppedBits: number): number {
  double[0] = value;
  words[0] &= droppedBits < 32 ? -1 << droppedBits : 0;
  if (droppedBits > 32) words[1] &= -1 << (droppedBits - 32);
  // Adding zero turns -0 into 0.
  return double[0] + 0;
}

function farEdge(edge: number, droppedBits: number): number {
  if (droppedBits === 0 || edge === 0) return edge;
  double[0] = edge;
  bits[0] += 1n << BigInt(droppedBits);
  return double[0];
}

/** Takes each bin's draws to be evenly spread over it. */
export function orderedBins({ droppedBits, edges, counts }: Bins): Ordered {
  const ends = new Float64Array(counts.length);
  for (let bin = 0, sum = 0; bin < ends.length; bin++) ends[bin] = sum += counts[bin];
  const count = ends.at(-1) ?? 0;
  const binOf = (rank: number): number => firstIndex(ends.length, (bin) => ends[bin] > rank);
  const far = (bin: number): number => farEdge(edges[bin], droppedBits);
  function at(rank: number): number {
    const bin = binOf(rank);
    const fraction = 1 - (ends[bin] - rank - 0.5) / counts[bin];
    return edges[bin] + (edges[bin] < 0 ? 1 - fraction : fraction) * (far(bin) - edges[bin]);
  }
  // An even spread is nearly right where the next bins are as full, and may be half a bin out where they are empty.
  function binError(rank: number): number {
    const bin = binOf(rank);
    const stepTo = (next: number): number =>
      edges[next] === far(bin) || far(next) === edges[bin]
        ? Math.abs(counts[next] - counts[bin]) / Math.max(counts[next], counts[bin])
        : 1;
    return (Math.abs(far(bin) - edges[bin]) / 2) * Math.max(stepTo(bin - 1), stepTo(bin + 1));
  }
  return { count, exact: false, at, binError };
}

/**
 * Counts in the narrowest bins of which the draws occupy at most `limit`. That width depends only on the set of draws,
 * so the counts do not depend on their order. Draws with few distinct values are kept exactly.
 */
export class FineBins {
  occupied = 0;
  private droppedBits = 0;
  // A hash table with linear probing, at most three quarters full. A Map would allocate for every double that it is asked about.
  private readonly edges: Float64Array;
  private readonly counts: Uint32Array;

  constructor(private readonly limit: number) {
    const slots = 1 << (32 - Math.clz32(2 * limit - 1));
    this.edges = new Float64Array(slots);
    this.counts = new Uint32Array(slots);
  }

  private slotOf(edge: number): number {
    const { edges, counts } = this;
    double[0] = edge;
    const mixed = Math.imul(words[1], 0x85ebca6b) ^ words[0];
    const last = counts.length - 1;
    let slot = Math.imul(mixed ^ (mixed >>> 15), 0x9e3779b1) >>> Math.clz32(last);
    while (counts[slot] > 0 && edges[slot] !== edge) slot = (slot + 1) & last;
    return slot;
  }

  add(value: number, count: number): void {
    const edge = nearEdge(value, this.droppedBits);
    const slot = this.slotOf(edge);
    if (this.counts[slot] === 0) this.occupied++;
    this.edges[slot] = edge;
    this.counts[slot] += count;
    // Widening is slow, so it waits until the limit is well passed, or the bins are read.
    if (this.occupied > 1.5 * this.limit) this.widen(this.droppedBits + 1);
  }

  /** Drops at least this many bits, and as many more as the limit demands. */
  widen(atLeast: number): void {
    if (atLeast <= this.droppedBits) return;
    const { edges, counts } = this.sorted();
    // Two neighbours fall into one bin once every bit in which they differ is dropped.
    const joinedBy = new Uint32Array(65);
    const halves = new Int32Array(edges.buffer);
    for (let at = 2; at < halves.length; at += 2) {
      const high = halves[at + 1] ^ halves[at - 1];
      joinedBy[high ? 64 - Math.clz32(high) : 32 - Math.clz32(halves[at] ^ halves[at - 2])]++;
    }
    let dropped = 0;
    for (let left = edges.length; dropped < atLeast || left > this.limit;) left -= joinedBy[++dropped];
    this.droppedBits = dropped;
    this.counts.fill(0);
    this.occupied = 0;
    for (let i = 0; i < edges.length; i++) this.add(edges[i], counts[i]);
  }

  private sorted(): { edges: Float64Array; counts: number[] } {
    const edges = new Float64Array(this.occupied);
    for (let slot = 0, found = 0; found < edges.length; slot++)
      if (this.counts[slot] > 0) edges[found++] = this.edges[slot];
    const counts: number[] = [];
    for (const edge of edges.sort()) counts.push(this.counts[this.slotOf(edge)]);
    return { edges, counts };
  }

  bins(): Bins & { edges: Float64Array; counts: number[] } {
    if (this.occupied > this.limit) this.widen(this.droppedBits + 1);
    return { droppedBits: this.droppedBits, ...this.sorted() };
  }
}
