import { type Blobs, blobsNeeded } from "../../shared/experiment/plan/blobs.js";
import { studyOf } from "../../shared/experiment/plan/find-study.js";
import type { Plan } from "../../shared/experiment/plan/plan.js";
import { type Shard, ShardReport } from "../../shared/messages.js";
import { runShardOnce } from "../../worker/compute/run-shard.js";
import { defaultThreadCount } from "../../worker/threads/thread-count.js";
import type { ThreadPool } from "../../worker/threads/thread-pool.js";

/** Starting threads takes longer than most runs of this size, so they begin on the calling thread, for this long. */
const SMALL_RUN = { replications: 1000, seconds: 0.25 };

/** Runs a local experiment's shards, starting the worker threads only if they are needed. */
export class LocalThreads {
  readonly count: number;
  private secondsLeftHere: number;
  private started?: Promise<{ pool: ThreadPool; shared: Blobs }>;
  private pool?: ThreadPool;
  private closed = false;

  constructor(
    private readonly plan: Plan,
    asked: number | undefined,
  ) {
    const { work, cells, replications } = plan.experiment;
    this.count = asked ?? defaultThreadCount();
    // A custom study may hang or exit, which only a worker thread survives.
    const small = asked === undefined && work.bundle === "" && cells.length * replications <= SMALL_RUN.replications;
    this.secondsLeftHere = small ? SMALL_RUN.seconds : 0;
  }

  async run(shard: Shard): Promise<ShardReport> {
    const { blobs } = this.plan;
    const study = this.secondsLeftHere > 0 ? await studyOf(shard.work, blobs) : undefined;
    if (study && this.secondsLeftHere > 0) {
      const began = performance.now();
      const report = runShardOnce(study, { ...shard, timeLimit: this.secondsLeftHere }, blobs);
      this.secondsLeftHere -= (performance.now() - began) / 1000;
      return ShardReport.decode(ShardReport.encode(report));
    }
    if (this.closed) throw new Error("the run has ended");
    const { pool, shared } = await (this.started ??= this.start());
    const needed = blobsNeeded(shard.work, shard.cell);
    return pool.run(shard, new Map([...shared].filter(([hash]) => needed.includes(hash))));
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.pool?.close();
  }

  private async start(): Promise<{ pool: ThreadPool; shared: Blobs }> {
    const { shareable, ThreadPool } = await import("../../worker/threads/thread-pool.js");
    if (this.closed) throw new Error("the run has ended");
    const pool = (this.pool = new ThreadPool(this.count));
    const shared = new Map([...this.plan.blobs].map(([hash, bytes]) => [hash, shareable(bytes)]));
    await pool.check();
    return { pool, shared };
  }
}
