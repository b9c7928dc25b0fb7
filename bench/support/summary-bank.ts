// Real summaries and the real result of one cell, ready to be passed off as those of any cell and range of replications.
import { shardOf } from "../../client/replications/shard-of.js";
import type { Plan } from "../../shared/experiment/plan/plan.js";
import { checkpointFrom, resultIfStopped } from "../../shared/experiment/results/precision.js";
import {
  CellResult,
  Layout,
  type QuantileSampleMessage,
  type Shard,
  type ShardReport,
  SummaryMessage,
} from "../../shared/messages.js";
import { NO_HISTOGRAM } from "../../shared/summary/histogram.js";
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
  /** The cell's encoded result, if it was run to its end. */
  private result?: Uint8Array;
  private draws: QuantileSampleMessage[] = [];
  private readonly moments = new Map<number, Uint8Array>();
  /** Encoded parts of the summaries of the first `size` replications, in ascending size. */
  private readonly steps: { size: number; counts: Uint8Array; histograms: Uint8Array }[] = [];

  /** Runs the plan's first cell for real, to its end or for `seconds`. */
  static async fill({ experiment, blobs }: Plan, seconds: number): Promise<SummaryBank> {
    const bank = new SummaryBank();
    const pool = new ThreadPool(1);
    const { replications, work } = experiment;
    bank.cellReplications = replications;
    let summaries: [exact: Summary, binned: Summary] | undefined;
    for (let size = 0, spent = 0; spent < seconds && !bank.result;) {
      const [start, end, spentBefore] = [size, Math.min(replications, nextSize(size)), spent];
      while (size < end) {
        const report = await pool.run({ ...shardOf(experiment, 0, { start: size, end }), wantsLayout: true }, blobs);
        if (report.error) throw new Error(report.error);
        const layout = Layout.decode((bank.layout = report.layout));
        summaries ??= [new Summary(layout), new Summary(layout)];
        for (const summary of summaries) summary.absorb(SummaryMessage.decode(report.summary));
        spent += report.seconds;
        size = summaries[0].replications;
      }
      bank.secondsPerReplication = (spent - spentBefore) / (end - start);
      const [exact, binned] = summaries as [Summary, Summary];
      bank.keep(exact, binned);
      if (size !== checkpointFrom(size, experiment)) continue;
      const result = resultIfStopped(0, size > work.exactQuantileLimit ? binned : exact, experiment);
      if (result) [bank.result, bank.cellReplications] = [CellResult.encode(result), size];
    }
    await pool.close();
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

  /** The replications that a report covers, within a real thread's limits and what the bank holds. */
  private sizeOf(shard: Shard): number {
    const { id, timeLimit } = shard;
    const inTime = timeLimit > 0 ? Math.ceil(timeLimit / this.secondsPerReplication) : Infinity;
    const banked = this.steps[this.steps.length - 1].size;
    return Math.min(id.end - id.start, roomFor(shard, this.draws.length), inTime, banked);
  }

  private finishes({ wantsResult, timeLimit }: Shard): boolean {
    return wantsResult && this.result !== undefined && this.cellReplications * this.secondsPerReplication <= timeLimit;
  }

  secondsFor(shard: Shard): number {
    return (this.finishes(shard) ? this.cellReplications : this.sizeOf(shard)) * this.secondsPerReplication;
  }

  /** What a worker would report. Counts and histograms are those of the nearest size in the bank. */
  reportOn(shard: Shard): Partial<ShardReport> {
    const { id, wantsLayout, wantsHistograms } = shard;
    const [count, seconds] = [this.sizeOf(shard), this.secondsFor(shard)];
    const end = id.start + count;
    // Encoded messages, one after the other, decode as their union.
    if (this.result && this.finishes(shard))
      return { id, result: Buffer.concat([this.result, CellResult.encode({ cell: id.cell })]), seconds };
    const nodes: SummaryMessage["nodes"] = [];
    for (let start = id.start; start < end; start += nodes[nodes.length - 1].size) {
      let size = 1;
      while (start % (2 * size) === 0 && start + 2 * size <= end) size *= 2;
      nodes.push({ start, size, moments: this.moments.get(size) as Uint8Array });
    }
    const { counts, histograms } = this.steps.findLast(({ size }) => size <= count) ?? this.steps[0];
    const samples = this.draws.map(({ values }) => ({ ...NO_HISTOGRAM, values: values.subarray(0, 8 * count) }));
    const quantiles = wantsHistograms ? histograms : SummaryMessage.encode({ samples });
    const summary = Buffer.concat([SummaryMessage.encode({ nodes }), counts, quantiles]);
    return { id, summary, layout: wantsLayout ? this.layout : undefined, seconds };
  }
}
