// Real summaries and the real result of one cell, ready to be passed off as those of any cell and range of replications.
import { shardOf } from "../../client/replications/shard-of.js";
import type { Plan } from "../../shared/experiment/plan/plan.js";
import { packResult } from "../../shared/experiment/results/packed-result.js";
import { checkpointFrom, resultIfStopped } from "../../shared/experiment/results/precision.js";
import {
  Layout,
  PackedResult,
  type QuantileSampleMessage,
  type Shard,
  type ShardReport,
  SummaryMessage,
} from "../../shared/messages.js";
import { doublesOf } from "../../shared/summary/doubles.js";
import { NO_HISTOGRAM } from "../../shared/summary/quantiles/histogram.js";
import { type Range, rangesIn } from "../../shared/summary/moments/moment-tree.js";
import { Summary } from "../../shared/summary/summary.js";
import { roomFor } from "../../worker/compute/run-shard.js";
import { ThreadPool } from "../../worker/threads/thread-pool.js";

/** The sizes that the scheduler cuts: 1, 2, 3, 4, 6, 8, 12, ... */
function nextSize(size: number): number {
  return size < 2 ? size + 1 : Number.isInteger(Math.log2(size)) ? 1.5 * size : (size / 3) * 4;
}

export class SummaryBank {
  secondsPerReplication = 0;
  /** Fewer than the experiment's if the cell met its precision. */
  cellReplications = 0;
  private layout: Uint8Array = new Uint8Array();
  /** The cell's result, if it was run to its end. */
  private result?: PackedResult;
  private draws: QuantileSampleMessage[] = [];
  private readonly moments = new Map<number, Uint8Array>();
  /** Encoded parts of the summaries of the first `size` replications, in ascending size. */
  private readonly steps: { size: number; counts: Uint8Array; histograms: Uint8Array }[] = [];

  /** Runs the plan's first cell for real, to its end or for `seconds` of CPU, and fills histograms for `longest` seconds' work. */
  static async fill({ experiment, blobs }: Plan, seconds: number, longest: number): Promise<SummaryBank> {
    const bank = new SummaryBank();
    const pool = new ThreadPool(1);
    const { replications, work } = experiment;
    bank.cellReplications = replications;
    let summaries: [exact: Summary, binned: Summary] | undefined;
    for (let size = 0, spent = 0; spent < seconds && !bank.result;) {
      const [start, end, spentBefore] = [size, Math.min(replications, nextSize(size)), spent];
      while (size < end) {
        const before = process.cpuUsage();
        const report = await pool.run({ ...shardOf(experiment, 0, { start: size, end }), wantsLayout: true }, blobs);
        const { user, system } = process.cpuUsage(before);
        if (report.error) throw new Error(report.error);
        const layout = Layout.decode((bank.layout = report.layout));
        summaries ??= [new Summary(layout), new Summary(layout)];
        for (const summary of summaries) summary.absorb(SummaryMessage.decode(report.summary));
        spent += (user + system) / 1e6;
        size = summaries[0].replications;
      }
      bank.secondsPerReplication = (spent - spentBefore) / (end - start);
      const [exact, binned] = summaries as [Summary, Summary];
      bank.keep(exact, binned);
      if (size !== checkpointFrom(size, experiment)) continue;
      const result = resultIfStopped(0, size > work.exactQuantileLimit ? binned : exact, experiment);
      if (result) [bank.result, bank.cellReplications] = [packResult(result), size];
    }
    await pool.close();
    if (summaries && !bank.result) bank.extend(summaries[1], longest / bank.secondsPerReplication);
    return bank;
  }

  private keep(exact: Summary, binned: Summary): void {
    binned.useHistograms();
    const { nodes, samples, ...counts } = binned.toMessage();
    for (const node of nodes) this.moments.set(node.size, node.moments.slice());
    this.draws = exact.toMessage().samples;
    this.steps.push({
      size: exact.replications,
      counts: SummaryMessage.encode(counts),
      histograms: SummaryMessage.encode({ samples }),
    });
  }

  /** A worker's minutes of draws take too long to compute, so more are placed at random between the real ones. */
  private extend(binned: Summary, replications: number): void {
    const real = this.steps[this.steps.length - 1];
    const sorted = this.draws.map(({ values }) => doublesOf(values).slice().sort());
    for (let size = real.size; 2 * size <= replications; size *= 2) {
      sorted.forEach((draws, series) => {
        const histogram = binned.samples[series].useHistogram();
        for (let more = (size / real.size) * draws.length; more > 0; more--) {
          const place = Math.random() * (draws.length - 1);
          const below = Math.floor(place);
          histogram.add(draws[below] + (place - below) * (draws[below + 1] - draws[below]));
        }
      });
      const histograms = SummaryMessage.encode({ samples: binned.toMessage().samples });
      this.steps.push({ size: 2 * size, counts: real.counts, histograms });
    }
  }

  /** The replications that one thread runs, within a real one's limits. */
  rangeOf(shard: Shard): Range {
    const { id, timeLimit } = shard;
    const inTime = timeLimit > 0 ? Math.ceil(timeLimit / this.secondsPerReplication) : Infinity;
    return { start: id.start, end: Math.min(id.end, id.start + Math.min(roomFor(shard, this.draws.length), inTime)) };
  }

  private finishes({ wantsResult, timeLimit }: Shard): boolean {
    return wantsResult && this.result !== undefined && this.cellReplications * this.secondsPerReplication <= timeLimit;
  }

  secondsFor(shard: Shard): number {
    const { start, end } = this.rangeOf(shard);
    return (this.finishes(shard) ? this.cellReplications : end - start) * this.secondsPerReplication;
  }

  /** What one thread would report. */
  reportOn(shard: Shard): Partial<ShardReport> {
    const { id } = shard;
    if (!this.result || !this.finishes(shard)) return { id, ...this.summaryOf([this.rangeOf(shard)], shard) };
    return { id, result: PackedResult.encode({ ...this.result, cell: id.cell }), seconds: this.secondsFor(shard) };
  }

  /** Moments, counts and histograms are those of the nearest size in the bank. */
  summaryOf(pieces: Range[], { wantsLayout, wantsHistograms }: Shard): Partial<ShardReport> {
    const nodes: SummaryMessage["nodes"] = [];
    const largest = this.moments.get(Math.max(...this.moments.keys())) as Uint8Array;
    for (const range of rangesIn(pieces.map(({ start, end }) => ({ start, size: end - start })))) {
      for (let { start } = range; start < range.end; start += nodes[nodes.length - 1].size) {
        let size = 1;
        while (start % (2 * size) === 0 && start + 2 * size <= range.end) size *= 2;
        nodes.push({ start, size, moments: this.moments.get(size) ?? largest });
      }
    }
    const count = nodes.reduce((sum, { size }) => sum + size, 0);
    const { counts, histograms } = this.steps.findLast(({ size }) => size <= count) ?? this.steps[0];
    const samples = this.draws.map(({ values }) => ({ ...NO_HISTOGRAM, values: values.subarray(0, 8 * count) }));
    const quantiles = wantsHistograms ? histograms : SummaryMessage.encode({ samples });
    const summary = Buffer.concat([SummaryMessage.encode({ nodes }), counts, quantiles]);
    return { summary, layout: wantsLayout ? this.layout : undefined, seconds: count * this.secondsPerReplication };
  }
}
