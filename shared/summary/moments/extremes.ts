const NO_VALUES = new Float64Array(0);

/** Moves the values below `pivot`, or else those equal to it, to the front. Returns where the others start. */
function partition(values: Float64Array, first: number, last: number, pivot: number, equal: boolean): number {
  for (let i = first; i <= last; i++) {
    const value = values[i];
    values[i] = values[first];
    values[first] = value;
    // Added without a branch, which the processor could not predict.
    first += equal ? +(value === pivot) : +(value < pivot);
  }
  return first;
}

/** Moves the value of a rank to that position, with none larger before it and none smaller after (Hoare 1961). */
function select(values: Float64Array, first: number, last: number, rank: number): void {
  while (first < last && first <= rank) {
    const pivot = values[rank];
    const others = partition(values, first, last, pivot, false);
    if (rank < others) last = others - 1;
    else first = others > first ? others : partition(values, first, last, pivot, true);
  }
}

/** The `perSide` smallest and largest draws of a series, which are the same in whatever order the draws come. */
export class Extremes {
  private values = NO_VALUES;
  private count = 0;
  // A draw between these cannot be among those kept, so that nearly every draw of a long run costs two comparisons.
  private low = Infinity;
  private high = -Infinity;

  constructor(readonly perSide: number) {}

  get bytes(): number {
    return 8 * Math.min(this.count, 2 * this.perSide);
  }

  /** Ignores NaN. */
  add(value: number): void {
    if (value < this.low || value > this.high) this.keep(value);
  }

  private keep(value: number): void {
    if (this.count === this.values.length) this.makeRoom();
    this.values[this.count++] = value;
  }

  private makeRoom(): void {
    if (this.count === 0) this.values = new Float64Array(4 * this.perSide);
    else this.trim();
  }

  private trim(): void {
    const { values, count, perSide } = this;
    if (count <= 2 * perSide) return;
    select(values, 0, count - 1, perSide - 1);
    select(values, perSide, count - 1, count - perSide);
    this.low = values[perSide - 1];
    this.high = values[count - perSide];
    values.copyWithin(perSide, count - perSide, count);
    this.count = 2 * perSide;
  }

  /** A copy, in no particular order. */
  kept(): Float64Array {
    this.trim();
    return this.values.slice(0, this.count);
  }
}
