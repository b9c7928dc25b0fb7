// Real summaries of one cell, ready to be passed off as those of any range of replications.
import type { Blobs } from "../../shared/experiment/blobs.js";
import { Layout, type Shard, type ShardReport, SummaryMessage } from "../../shared/messages.js";
import { Summary } from "../../shared/summary/summary.js";
import { ThreadPool } from "../../worker/thread-pool.js";

/** The sizes that the scheduler cuts: 1, 2, 3, 4, 6, 8, 12, ... */
function nextSize(size: number): number {
  return size < 2 ? size + 1 : Number.isInteger(Math.log2(size)) ? 1.5 * size : (size / 3) * 4;
}

export class SummaryBank {
  private secondsPerReplication = 0;
  private layout: Uint8Array = new Uint8Array();
  private readonly moments = new Map<number, Uint8Array>();
  /** Everything but the moments, encoded, in ascending size. */
  private readonly rests: { size: number; bytes: Uint8Array }[] = [];

  /** Runs the shard's cell for real, for `seconds` or `most` replications. */
  static async fill(shard: Omit<Shard, "id">, blobs: Blobs, seconds: number, most: number): Promise<SummaryBank> {
    const bank = new SummaryBank();
    const pool = new ThreadPool(1);
    let summary: Summary | undefined;
    for (let size = 0, spent = 0; spent < seconds && size < most;) {
      const id = {
        experiment: "",
        cell: 0,
        firstPass: false,
        start: size,
        end: Math.min(most, nextSize(size)),
        attempt: 0,
      };
      while (id.start < id.end) {
        const report = await pool.run({ ...shard, id }, blobs);
        if (report.error) throw new Error(report.error);
        summary ??= new Summary(Layout.decode((bank.layout = report.layout)));
        summary.absorb(SummaryMessage.decode(report.summary));
        spent += report.seconds;
        bank.secondsPerReplication = report.seconds / (summary.replications - id.start);
        id.start = summary.replications;
      }
      const { nodes, ...rest } = (summary as Summary).toMessage();
      for (const node of nodes) bank.moments.set(node.size, node.moments.slice());
      bank.rests.push({ size: (size = id.end), bytes: SummaryMessage.encode(rest) });
    }
    await pool.close();
    return bank;
  }

  private endOf({ id }: Shard): number {
    return Math.min(id.end, id.start + this.rests[this.rests.length - 1].size);
  }

  secondsFor(shard: Shard): number {
    return (this.endOf(shard) - shard.id.start) * this.secondsPerReplication;
  }

  /** What a worker would report, with the draws of the nearest size in the bank. */
  reportOn(shard: Shard): Partial<ShardReport> {
    const { id, wantsLayout } = shard;
    const end = this.endOf(shard);
    const nodes: SummaryMessage["nodes"] = [];
    for (let start = id.start; start < end; start += nodes[nodes.length - 1].size) {
      let size = 1;
      while (start % (2 * size) === 0 && start + 2 * size <= end) size *= 2;
      nodes.push({ start, size, moments: this.moments.get(size) as Uint8Array });
    }
    const rest = this.rests.findLast(({ size }) => size <= end - id.start) ?? this.rests[0];
    // Two encoded messages, one after the other, decode as their union.
    const summary = Buffer.concat([SummaryMessage.encode({ nodes }), rest.bytes]);
    return { id, summary, layout: wantsLayout ? this.layout : undefined, seconds: this.secondsFor(shard) };
  }
}
