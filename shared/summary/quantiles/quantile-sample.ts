import type { QuantileSampleMessage } from "../../messages.js";
import { bytesOf, doublesOf } from "../doubles.js";
import { Histogram, NO_HISTOGRAM } from "./histogram.js";
import { type Ordered, orderedValues } from "./ordered.js";

const NO_VALUES = new Float64Array(0);
/** Draws wait to be counted this many at a time, so that the processor can fetch their bins side by side. */
const BATCH = 256;

/** The draws of one series: every value, until it is told to keep a histogram or is given one to absorb. */
export class QuantileSample {
  /** With a histogram, those that it has yet to count. */
  private values = NO_VALUES;
  private count = 0;
  private histogram?: Histogram;

  constructor(private readonly fineBins: number) {}

  /** Roughly the size of its message. */
  get bytes(): number {
    return this.counted()?.bytes ?? 8 * this.count;
  }

  /** Adds `values[index]`, unless it is NaN. */
  add(values: Float64Array, index: number): void {
    const value = values[index];
    if (Number.isNaN(value)) return;
    if (this.count === this.values.length) this.makeRoom(1);
    this.values[this.count++] = value;
  }

  /** The histogram, if there is one, with every draw counted. */
  private counted(): Histogram | undefined {
    if (!this.histogram) return undefined;
    this.histogram.addEach(this.values, this.count);
    this.count = 0;
    return this.histogram;
  }

  private makeRoom(extra: number): void {
    if (this.count >= BATCH) this.counted();
    if (this.count + extra <= this.values.length) return;
    const values = new Float64Array(Math.max(64, this.count + extra, Math.ceil(1.5 * this.count)));
    values.set(this.values);
    this.values = values;
  }

  useHistogram(): Histogram {
    if (this.histogram) return this.histogram;
    const histogram = new Histogram(this.fineBins);
    histogram.addEach(this.values, this.count);
    this.values = NO_VALUES;
    this.count = 0;
    return (this.histogram = histogram);
  }

  absorb(message: QuantileSampleMessage): void {
    const { values, bins } = message;
    if (bins.length > 0) {
      this.useHistogram().absorb(message);
    } else if (this.histogram) {
      this.histogram.addEach(doublesOf(values), values.length / 8);
    } else {
      this.makeRoom(values.length / 8);
      bytesOf(this.values).set(values, this.count * 8);
      this.count += values.length / 8;
    }
  }

  toMessage(): QuantileSampleMessage {
    const bins = this.counted()?.toMessage() ?? NO_HISTOGRAM;
    return { values: bytesOf(this.values.subarray(0, this.count)), ...bins };
  }

  ordered(absolute: boolean): Ordered {
    const histogram = this.counted();
    if (histogram) return (absolute ? histogram.folded() : histogram).ordered();
    const values = this.values.subarray(0, this.count);
    return orderedValues(absolute ? values.map(Math.abs) : values);
  }
}
