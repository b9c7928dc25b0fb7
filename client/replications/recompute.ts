// Computes replications again, on this machine's threads. Their streams depend only on the experiment, so the numbers
// are those of the run, wherever it ran.
import { pMapIterable } from "p-map";
import { meansOf } from "../../coordinator/scheduling/cell-run.js";
import { messageOf, RunError } from "../../shared/errors.js";
import type { Blobs } from "../../shared/experiment/plan/blobs.js";
import type { Plan } from "../../shared/experiment/plan/plan.js";
import { type Experiment, Layout, type Shard, SummaryMessage } from "../../shared/messages.js";
import type { Range } from "../../shared/summary/moments/moment-tree.js";
import { Summary } from "../../shared/summary/summary.js";
import type { Listing } from "../../worker/compute/list-shard.js";
import { defaultThreadCount } from "../../worker/threads/thread-count.js";
import { shareable, ThreadPool } from "../../worker/threads/thread-pool.js";
import { shardOf } from "./shard-of.js";

const SHARD_SECONDS = 0.3;
/** Bounds the memory of the listings in flight. */
const MAX_LINES = 20_000;

export class Recomputation {
  private readonly pool: ThreadPool;
  private readonly experiment: Experiment;
  private readonly blobs: Blobs;

  constructor({ experiment, blobs }: Plan, threads: number = defaultThreadCount()) {
    this.experiment = experiment;
    this.blobs = new Map([...blobs].map(([hash, bytes]) => [hash, shareable(bytes)]));
    this.pool = new ThreadPool(threads);
  }

  /** Keeps every thread busy, and yields in order. `fittingSize` says how large a range should be, from one that is done. */
  private async *inOrder<Part>(
    replications: number,
    compute: (range: Range) => Promise<Part>,
    fittingSize: (part: Part, size: number) => number,
  ): AsyncIterable<[Range, Part]> {
    let size = 1;
    function* ranges(): Iterable<Range> {
      for (let start = 0, end; start < replications; start = end) {
        end = Math.min(replications, start + size);
        yield { start, end };
      }
    }
    const parts = pMapIterable(ranges(), async (range) => [range, await compute(range)] as const, {
      concurrency: this.pool.threads + 1,
    });
    for await (const [range, part] of parts) {
      size = Math.max(1, Math.min(8 * size, Math.floor(fittingSize(part, range.end - range.start))));
      yield [range, part];
    }
  }

  /** The means that a cell's centring run finds. It is empty if the cell has no such run. */
  async centringMeans(cell: number): Promise<number[]> {
    const { experiment, pool, blobs } = this;
    if (!experiment.cells[cell].twoPasses) return [];
    const reports = this.inOrder(
      experiment.replications,
      (range) => pool.run({ ...shardOf(experiment, cell, range, true), wantsLayout: true }, blobs),
      ({ seconds }, size) => (size * SHARD_SECONDS) / (seconds + 1e-6),
    );
    let summary: Summary | undefined;
    for await (const [, report] of reports) {
      if (report.error) throw new RunError(report.error);
      summary ??= new Summary(Layout.decode(report.layout));
      summary.absorb(SummaryMessage.decode(report.summary));
    }
    return meansOf(summary as Summary);
  }

  async *listings(cell: number, replications: number): AsyncIterable<[Range, Listing]> {
    const centringMeans = await this.centringMeans(cell);
    const list = (shard: Shard): Promise<Listing> =>
      this.pool.list(shard, this.blobs).catch((error: unknown) => {
        throw new RunError(messageOf(error));
      });
    yield* this.inOrder(
      replications,
      (range) => list({ ...shardOf(this.experiment, cell, range), firstPassMeans: centringMeans }),
      ({ seconds, labels }, size) => Math.min((size * SHARD_SECONDS) / seconds, MAX_LINES / (labels.length || 1)),
    );
  }

  close(): Promise<void> {
    return this.pool.close();
  }
}
