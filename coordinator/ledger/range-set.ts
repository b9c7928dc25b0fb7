import type { Range } from "../../shared/summary/moments/moment-tree.js";

/** A set of replications, as ordered ranges that do not touch. */
export class RangeSet {
  ranges: readonly Range[] = [];

  get size(): number {
    return this.ranges.reduce((sum, { start, end }) => sum + end - start, 0);
  }

  /** Just past the last replication. */
  get end(): number {
    return this.ranges.at(-1)?.end ?? 0;
  }

  overlaps(range: Range): boolean {
    return this.ranges.some(({ start, end }) => start < range.end && range.start < end);
  }

  add(range: Range): void {
    if (range.start >= range.end) return;
    const before = this.ranges.filter(({ end }) => end < range.start);
    const after = this.ranges.filter(({ start }) => start > range.end);
    const touching = this.ranges.slice(before.length, this.ranges.length - after.length);
    const joined = {
      start: Math.min(range.start, touching[0]?.start ?? Infinity),
      end: Math.max(range.end, touching.at(-1)?.end ?? 0),
    };
    this.ranges = [...before, joined, ...after];
  }

  remove(range: Range): void {
    if (!this.overlaps(range)) return;
    this.ranges = this.ranges
      .flatMap(({ start, end }) => [
        { start, end: Math.min(end, range.start) },
        { start: Math.max(start, range.end), end },
      ])
      .filter(({ start, end }) => start < end);
  }

  /** The parts of `range` that are not in the set. */
  missingFrom(range: Range): Range[] {
    const missing: Range[] = [];
    let next = range.start;
    for (const { start, end } of this.ranges) {
      if (start >= range.end) break;
      if (start > next) missing.push({ start: next, end: start });
      next = Math.max(next, end);
    }
    return next < range.end ? [...missing, { start: next, end: range.end }] : missing;
  }
}
