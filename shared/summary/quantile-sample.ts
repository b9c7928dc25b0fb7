import type { QuantileSampleMessage } from "../messages.js";
import { bytesOf, doublesOf } from "./doubles.js";
import { Histogram, NO_HISTOGRAM } from "./histogram.js";
import { type Ordered, orderedValues } from "./ordered.js";

const NO_VALUES = new Float64Array(0);

/** The draws of one series: every value, until it is told to keep a histogram or is given one to absorb. */
export class QuantileSample {
  private values = NO_VALUES;
  private count = 0;
  private histogram?: Histogram;

  constructor(private readonly fineBins: number) {}

  /** Roughly the size of its message. */
  get bytes(): number {
    return this.histogram?.bytes ?? 8 * this.count;
  }

  add(value: number): void {
    if (this.histogram) return this.histogram.add(value);
    if (this.count === this.values.length) this.makeRoom(1);
    this.values[this.count++] = value;
  }

  private makeRoom(extra: number): void {
    if (this.count + extra <= this.values.length) return;
    const values = new Float64Array(Math.max(64, this.count + extra, Math.ceil(1.5 * this.count)));
    values.set(this.values);
    this.values = values;
  }

  useHistogram(): Histogram {
    if (this.histogram) return this.histogram;
    const histogram = new Histogram(this.fineBins);
    for (let i = 0; i < this.count; i++) histogram.add(this.values[i]);
    this.values = NO_VALUES;
    this.count = 0;
    return (this.histogram = histogram);
  }

  absorb(message: QuantileSampleMessage): void {
    const { values, bins } = message;
    if (bins.length > 0) {
      this.useHistogram().absorb(message);
    } else if (this.histogram) {
      for (const value of doublesOf(values)) this.histogram.add(value);
    } else {
      this.makeRoom(values.length / 8);
      bytesOf(this.values).set(values, this.count * 8);
      this.count += values.length / 8;
    }
  }

  toMessage(): QuantileSampleMessage {
    return {
      values: bytesOf(this.values.subarray(0, this.count)),
      ...(this.histogram?.toMessage() ?? NO_HISTOGRAM),
    };
  }

  ordered(absolute: boolean): Ordered {
    if (this.histogram) return (absolute ? this.histogram.folded() : this.histogram).ordered();
    const values = this.values.subarray(0, this.count);
    return orderedValues(absolute ? values.map(Math.abs) : values);
  }
}
