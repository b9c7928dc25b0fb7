import { messageOf } from "../../shared/errors.js";
import { experimentId } from "../../shared/experiment/identity/hashing.js";
import { CLUSTER_POOLS } from "../../shared/experiment/identity/pool.js";
import { ENGINE_VERSION } from "../../shared/experiment/identity/versions.js";
import { type Experiment, type Shard, type ShardId, ShardReport, State } from "../../shared/messages.js";
import { type Log, occasionalWarning } from "../../shared/transport/log.js";
import { StoreFull } from "../../shared/transport/nats/stream.js";
import { pause } from "../../shared/transport/waiting.js";
import { counted } from "../../shared/wording.js";
import { BlobKeeper } from "./blob-keeper.js";
import type { ClusterQueue } from "./cluster-queue.js";
import { CLUSTER_REPORT_COST } from "../scheduling/report-cost.js";
import { firstHalf } from "../scheduling/whole-cells.js";
import { Scheduler } from "../scheduling/scheduler.js";
import { CHECKS_PER_TIMEOUT, type CoordinatorSettings } from "./settings.js";
import { shardKey } from "../scheduling/shard-key.js";
import { ShardPace } from "../scheduling/shard-size.js";
import type { StreamLedger } from "../ledger/stream-ledger.js";
import { MAX_WORKERS_LOST, SuspectShards } from "../reports/suspect-shards.js";
import { WorkerRoster } from "./worker-roster.js";

/** While the store is full, the coordinator starts afresh after this many leases, to see whether there is room. */
const PAUSED_LEASES = 4;

/** Ends a paused leadership. It is no fault, so it is not logged. */
export class TryAgain extends Error {}

/**
 * A coordinator's time in charge: from claiming the ledger until anything goes wrong. Nothing is repaired in place;
 * the next Leadership starts from the ledger. While the store is full it is `paused`, and serves only reads and deletions.
 */
export class Leadership {
  readonly scheduler: Scheduler;
  readonly roster: WorkerRoster;
  readonly suspects: SuspectShards;
  readonly blobs: BlobKeeper;
  readonly pace = new ShardPace(() => this.workers);
  readonly beganAt = performance.now();
  ledgerBytes = 0;
  private readonly ending = new AbortController();
  private readonly warnOfCap: (reason: string) => void;

  constructor(
    readonly queue: ClusterQueue,
    readonly ledger: StreamLedger,
    readonly paused: boolean,
    private readonly settings: CoordinatorSettings,
    private readonly log: Log,
  ) {
    this.warnOfCap = occasionalWarning(log, "some threads get no work");
    this.roster = new WorkerRoster(log);
    this.suspects = new SuspectShards((worker) => this.roster.has(worker));
    this.blobs = new BlobKeeper(ledger);
    this.scheduler = new Scheduler(ledger, {
      publish: (shard) => this.publish(shard),
      threadsIn: (pool) => this.roster.threadsIn(pool),
      shardThreadsIn: (pool) => this.roster.shardThreadsIn(pool),
      shardSeconds: () => this.pace.shardSeconds,
      reportCost: CLUSTER_REPORT_COST,
    });
    this.scheduler.on("halted", (error) => this.end(error));
  }

  private get workers(): { threads: number; shardThreads: number } {
    return { threads: this.roster.totals.threads, shardThreads: this.roster.shardThreadsIn(CLUSTER_POOLS.builtin) };
  }

  async open(): Promise<void> {
    if (!this.paused) await this.queue.reset();
    await this.scheduler.open({ resume: !this.paused });
    for (const { id, work } of this.scheduler.running()) {
      if (work.engine === ENGINE_VERSION) continue;
      // Engines may also differ in how they merge, so carrying on would give the rows of neither release.
      await this.scheduler.cancel(id);
      this.log.warn({ experiment: id, engine: work.engine }, "experiment of another engine cancelled");
    }
    void this.dropUnusedBlobs();
  }

  end(reason: unknown): void {
    this.ending.abort(reason);
    void this.scheduler.stop();
  }

  /** Keeps watch until the leadership ends, and rejects with the reason. */
  async serve(): Promise<never> {
    const { signal } = this.ending;
    const { lease, workerTimeout } = this.settings;
    for (;;) {
      await pause(Math.min(lease, workerTimeout) / CHECKS_PER_TIMEOUT, signal);
      signal.throwIfAborted();
      await this.check().catch((error: unknown) => this.end(error));
    }
  }

  private async check(): Promise<void> {
    await this.ledger.confirmClaim();
    this.ledgerBytes = await this.ledger.bytes();
    this.roster.dropSilent(this.settings.workerTimeout);
    this.suspects.keepOnly((key) => this.queue.isAwaited(key));
    this.queue.keepOnly(this.scheduler.running().map(({ work }) => work));
    this.pace.adjust();
    // A worker holds about two shards that are for all its threads.
    const { threads, shardThreads } = this.workers;
    if (Math.min(threads, (2 * threads) / shardThreads) > this.queue.maxHeld)
      this.warnOfCap(
        `NATS lets workers hold only ${counted(this.queue.maxHeld, "shard")} at once: raise its max_ack_pending`,
      );
    if (this.paused) {
      if (performance.now() - this.beganAt > 1000 * PAUSED_LEASES * this.settings.lease) throw new TryAgain();
      return;
    }
    const damage = await this.queue.damage();
    if (damage === undefined) return;
    this.log.warn({ reason: damage }, "publishing the unreported shards again");
    await this.queue.reset();
    this.scheduler.republish();
  }

  refuseIfPaused(): void {
    if (this.paused) throw new StoreFull();
  }

  /** Why a running experiment makes no progress, or less than it might, or nothing. */
  obstacleTo(id: string): string {
    if (this.paused) return this.scheduler.status(id).state === State.STATE_RUNNING ? new StoreFull().message : "";
    const running = this.scheduler.running().find((other) => other.id === id);
    return running ? this.roster.obstacleTo(running.work) : "";
  }

  async submit(experiment: Experiment): Promise<{ id?: string; missingBlobs: string[] }> {
    const id = experimentId(experiment);
    // A damaged blob shows only when it is read, which is worth the time if the experiment has failed cells.
    const verify = this.scheduler.list().some((known) => known.id === id && known.failedCells.length > 0);
    const missingBlobs = await this.blobs.whenPresent(experiment, verify, () => this.scheduler.submit(experiment));
    return { missingBlobs, id: missingBlobs.length === 0 ? id : undefined };
  }

  async delete(id: string): Promise<void> {
    await this.scheduler.delete(id);
    await this.dropUnusedBlobs();
    if (this.paused) this.end(new TryAgain());
  }

  async report(report: ShardReport): Promise<void> {
    if (report.id) this.queue.settle(report.id);
    await this.scheduler.report(report);
  }

  /** Whether a worker should run a shard that others have taken and not reported. */
  async claim(id: ShardId, worker: string): Promise<boolean> {
    if (this.scheduler.awaits(id) && this.suspects.claim(shardKey(id), worker)) return true;
    // If the shard is no longer awaited, this only tells the scheduler that its message is gone.
    await this.fail(
      id,
      `${MAX_WORKERS_LOST} workers died while running it and nothing else, perhaps for want of memory`,
    );
    return false;
  }

  private publish(shard: Shard): void {
    if (this.queue.publish(shard)) return;
    if (shard.followers.length > 0) return this.publish(firstHalf(shard));
    queueMicrotask(() => void this.fail(shard.id, "it is larger than the NATS server's max_payload").catch(() => {}));
  }

  private fail(id: ShardId, reason: string): Promise<void> {
    const error = `the shard of replications ${id.start} to ${id.end - 1}: ${reason}`;
    return this.report(ShardReport.decode(ShardReport.encode({ id, error, errorIsFinal: true })));
  }

  private dropUnusedBlobs(): Promise<void> {
    return this.blobs
      .dropUnused()
      .catch((error: unknown) => this.log.warn({ reason: messageOf(error) }, "unused blobs were not dropped"));
  }
}
