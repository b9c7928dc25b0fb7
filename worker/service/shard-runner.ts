import { Semaphore } from "async-mutex";
import { blobsNeeded } from "../../shared/experiment/plan/blobs.js";
import { ENGINE_VERSION } from "../../shared/experiment/identity/versions.js";
import type { Shard } from "../../shared/messages.js";
import type { CoordinatorClient } from "../../shared/transport/grpc/client.js";
import type { Log } from "../../shared/transport/log.js";
import { type BlobCache, MissingBlob } from "./blob-cache.js";
import type { WorkerMetrics } from "./metrics.js";
import { ReportSender } from "./report-sender.js";
import type { WorkerSettings } from "./settings.js";
import { merged, type Report, shareOut, type Threads } from "./share-out.js";
import type { ThreadPool } from "../threads/thread-pool.js";

export interface RunnerContext {
  name: string;
  settings: WorkerSettings;
  pool: ThreadPool;
  blobs: BlobCache;
  client: CoordinatorClient;
  metrics: WorkerMetrics;
  log: Log;
  /** Aborted when no more shards may start. */
  draining: AbortSignal;
  /** Aborted when the shards that have started must be given up. */
  stopped: AbortSignal;
}

/** Runs the shards that the worker has pulled, and reports them to the coordinator. */
export class ShardRunner {
  /** It serves callers in order, so a shard that needs every thread is not starved. */
  private readonly freeThreads: Semaphore;
  /** Threads that are at work, or that some shard is waiting for. */
  private spokenFor = 0;
  private readonly sender: ReportSender;
  private readonly running = new Map<AbortController, Shard>();

  constructor(private readonly context: RunnerContext) {
    this.freeThreads = new Semaphore(context.settings.threads);
    this.sender = new ReportSender(context.client, context.stopped, context.log);
    context.stopped.addEventListener("abort", () => this.interrupt(() => true, "the worker is stopping"));
  }

  get busyThreads(): number {
    return this.running.size;
  }

  get hasFreeThread(): boolean {
    return this.spokenFor < this.context.settings.threads;
  }

  get experiments(): string[] {
    return [...new Set([...this.running.values()].map(({ id }) => id.experiment))];
  }

  interrupt(matches: (shard: Shard) => boolean, reason: string): void {
    for (const [controller, shard] of this.running) if (matches(shard)) controller.abort(new Error(reason));
  }

  /** Resolves once the coordinator has answered the report, and rejects if another worker should take the shard. */
  async run(shard: Shard, onThreadFree: () => void): Promise<void> {
    await this.runAndReport(shard, (work) => this.withThreads(1, work).finally(onThreadFree));
  }

  /**
   * For a shard that may be killing workers: if this one dies now, the coordinator knows which shard to blame. Other
   * cells in its batch are not run, so they come back one to a message.
   */
  runAlone(shard: Shard): Promise<void> {
    const { client, name, settings, draining } = this.context;
    return this.withThreads(settings.threads, async () => {
      const claim = (): Promise<{ wanted: boolean }> => client.call("ClaimShard", { id: shard.id, worker: name });
      if ((await client.persist(claim, { signal: draining })).wanted)
        await this.runAndReport(Object.assign(shard, { followers: [] }), (work) => work());
    });
  }

  private withThreads<Value>(count: number, work: () => Promise<Value>): Promise<Value> {
    this.spokenFor += count;
    return this.freeThreads.runExclusive(work, count).finally(() => (this.spokenFor -= count));
  }

  private async runAndReport(shard: Shard, take: Threads["take"]): Promise<void> {
    const { settings, draining } = this.context;
    const threads = { count: settings.threads, take, compute: (one: Shard) => this.compute(one), draining };
    await this.send(await shareOut(shard, threads, (pieces) => this.merge(pieces, shard)));
  }

  // The simulated workers of bench/ replace these three.

  protected send(report: Report): Promise<void> {
    return this.sender.send(report);
  }

  protected merge(pieces: Report[], shard: Shard): Promise<Report> {
    return merged(pieces, shard);
  }

  protected async compute(shard: Shard): Promise<Report> {
    const { settings, pool, blobs, metrics, log, draining, stopped } = this.context;
    const { id, work, cell } = shard;
    // The queues keep such shards away, but anyone with access to NATS could publish one.
    if (work.engine !== ENGINE_VERSION || (work.bundle !== "" && !settings.allowCustomStudies))
      return { id, error: "it reached a worker that may not run it" };
    const needed = await blobs.getAll(blobsNeeded(work, cell)).catch((error: unknown) => {
      if (error instanceof MissingBlob) return error;
      throw error;
    });
    if (needed instanceof MissingBlob) return { id, error: needed.message };
    draining.throwIfAborted();

    const controller = new AbortController();
    const late = `the shard of replications ${id.start} to ${id.end - 1} ran past the workers' --shard-deadline of ${settings.shardDeadline} s`;
    const deadline = setTimeout(() => controller.abort(new Error(late)), 1000 * settings.shardDeadline);
    const stopTimer = metrics.shardDuration.startTimer();
    this.running.set(controller, shard);
    const report = await pool.run(shard, needed, controller.signal);
    this.running.delete(controller);
    clearTimeout(deadline);
    stopped.throwIfAborted();
    stopTimer();
    if (controller.signal.aborted && report.error !== late) {
      log.info({ shard: id, reason: report.error }, "shard stopped");
    } else if (report.error !== "") {
      metrics.failed.inc();
      log.warn({ shard: id, reason: report.error }, "shard failed");
    }
    return report;
  }
}
