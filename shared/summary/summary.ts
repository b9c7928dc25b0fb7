import type { FailureTally, Layout, SummaryMessage } from "../messages.js";
import { bytesOf, doublesOf } from "./doubles.js";
import { Extremes } from "./moments/extremes.js";
import { addFailures } from "./failure-tally.js";
import { MAX_FINE_BINS } from "./quantiles/histogram.js";
import { MomentTree } from "./moments/moment-tree.js";
import { QuantileSample } from "./quantiles/quantile-sample.js";

export const MAX_EXTREMES_A_SIDE = 256;
/** What all the series of a cell may keep between them, so that a cell of very many still fits in a message. */
const MAX_IN_CELL = { extremesASide: 1 << 19, fineBins: 1 << 21 };

/** The sufficient statistics of any set of one cell's replications. Equal sets give equal rows, to the last bit. */
export class Summary {
  readonly tree: MomentTree;
  /** One for each moment series. */
  readonly extremes: Extremes[];
  readonly counters: Uint32Array;
  readonly samples: QuantileSample[];
  readonly failures: FailureTally[];
  readonly warnings: FailureTally = { count: 0, reasons: [] };
  readonly latePackages = new Set<string>();

  constructor(readonly layout: Layout) {
    this.tree = new MomentTree(layout.momentSeries);
    const perSide = Math.min(MAX_EXTREMES_A_SIDE, Math.ceil(MAX_IN_CELL.extremesASide / layout.momentSeries));
    const fineBins = Math.min(MAX_FINE_BINS, Math.ceil(MAX_IN_CELL.fineBins / layout.quantileSeries));
    this.extremes = Array.from({ length: layout.momentSeries }, () => new Extremes(perSide));
    this.counters = new Uint32Array(layout.counters);
    this.samples = Array.from({ length: layout.quantileSeries }, () => new QuantileSample(fineBins));
    this.failures = layout.methods.map(() => ({ count: 0, reasons: [] }));
  }

  get replications(): number {
    return this.tree.nodes.reduce((sum, { size }) => sum + size, 0);
  }

  /** Roughly the size of its message. */
  get bytes(): number {
    const sizes = [
      ...this.tree.nodes.map(({ moments }) => moments.byteLength),
      ...this.extremes.map(({ bytes }) => bytes),
      ...this.samples.map(({ bytes }) => bytes),
    ];
    return sizes.reduce((sum, size) => sum + size, 0);
  }

  useHistograms(): void {
    for (const sample of this.samples) sample.useHistogram();
  }

  /** Adds the next replication's value of each moment series and each quantile series; NaN means none. */
  append(replication: number, momentValues: Float64Array, quantileValues: Float64Array): void {
    this.tree.append(replication, momentValues);
    for (let series = 0; series < momentValues.length; series++) this.extremes[series].add(momentValues[series]);
    for (let series = 0; series < quantileValues.length; series++) this.samples[series].add(quantileValues, series);
  }

  /** Merges in other replications than those held. */
  absorb({ nodes, extremes, counters, samples, failures, warnings, latePackages }: SummaryMessage): void {
    for (const { start, size, moments } of nodes) this.tree.insert({ start, size, moments: doublesOf(moments) });
    extremes.forEach((kept, i) => doublesOf(kept).forEach((value) => this.extremes[i].add(value)));
    counters.forEach((count, i) => (this.counters[i] += count));
    samples.forEach((sample, i) => this.samples[i].absorb(sample));
    failures.forEach((tally, i) => addFailures(this.failures[i], tally));
    if (warnings) addFailures(this.warnings, warnings);
    for (const name of latePackages) this.latePackages.add(name);
  }

  toMessage(): SummaryMessage {
    return {
      nodes: this.tree.nodes.map(({ start, size, moments }) => ({ start, size, moments: bytesOf(moments) })),
      extremes: this.extremes.map((extremes) => bytesOf(extremes.kept())),
      counters: [...this.counters],
      samples: this.samples.map((sample) => sample.toMessage()),
      failures: this.failures,
      warnings: this.warnings.count > 0 ? this.warnings : null,
      latePackages: [...this.latePackages].sort(),
    };
  }
}
