// Workers that pull, share out and report with a real worker's code, but wait instead of computing and merging.
import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { ENGINE_VERSION } from "../../shared/experiment/identity/versions.js";
import type { Shard } from "../../shared/messages.js";
import type { Range } from "../../shared/summary/moments/moment-tree.js";
import { CoordinatorClient } from "../../shared/transport/grpc/client.js";
import { createLog } from "../../shared/transport/log.js";
import { natsDialler } from "../../shared/transport/nats/connection.js";
import { pause } from "../../shared/transport/waiting.js";
import { WorkerMetrics } from "../../worker/service/metrics.js";
import { Puller } from "../../worker/service/puller.js";
import { ShardRunner, type RunnerContext } from "../../worker/service/shard-runner.js";
import { bytesIn, type Report } from "../../worker/service/share-out.js";
import type { Servers } from "./servers.js";
import type { SummaryBank } from "./summary-bank.js";

export const THREADS_EACH = 64;
export const BEAT_SECONDS = 3;

export function heartbeat(client: CoordinatorClient, worker: string): Promise<{ interval: number }> {
  return client.call("Heartbeat", { worker, engine: ENGINE_VERSION, threads: THREADS_EACH });
}

class SimulatedRunner extends ShardRunner {
  constructor(
    context: RunnerContext,
    private readonly workers: SimulatedWorkers,
  ) {
    super(context);
  }

  override async run(shard: Shard, onThreadFree: () => void): Promise<void> {
    this.workers.held++;
    await super.run(shard, onThreadFree).finally(() => this.workers.held--);
  }

  protected override async send(report: Report): Promise<void> {
    await super.send(report);
    this.workers.reports++;
    this.workers.reportedBytes += bytesIn(report);
  }

  protected override async compute(shard: Shard): Promise<Report> {
    const { bank } = this.workers;
    const seconds = bank.secondsFor(shard);
    const work = { began: performance.now() / 1000, seconds };
    this.workers.working.add(work);
    // Without a signal, whose thousands of listeners would cost as much as the coordinator does.
    await sleep(1000 * seconds, undefined, { ref: false });
    this.workers.working.delete(work);
    this.workers.finishedSeconds += seconds;
    const isPiece = shard.threads > 1 && !shard.wantsResult;
    return isPiece ? { id: { ...shard.id, ...bank.rangeOf(shard) }, seconds } : bank.reportOn(shard);
  }

  protected override async merge(pieces: Report[], shard: Shard): Promise<Report> {
    return this.workers.bank.summaryOf(
      pieces.map(({ id }) => id as Range),
      shard,
    );
  }
}

export class SimulatedWorkers {
  /** What the threads are "computing" at this moment, and the seconds of all that they have finished. */
  readonly working = new Set<{ began: number; seconds: number }>();
  finishedSeconds = 0;
  /** Messages that are being kept alive. */
  held = 0;
  reports = 0;
  reportedBytes = 0;
  private readonly log = createLog("worker", "error");
  private readonly metrics = new WorkerMetrics(() => ({ threads: 0, busyThreads: 0, cachedBytes: 0 }));

  constructor(
    private readonly servers: Servers,
    readonly bank: SummaryBank,
    private readonly signal: AbortSignal,
  ) {
    setMaxListeners(0, signal);
  }

  /** Thread-seconds so far. A thread that this busy process wakes late is idle meanwhile. */
  get busySeconds(): number {
    const now = performance.now() / 1000;
    return [...this.working].reduce(
      (sum, { began, seconds }) => sum + Math.min(seconds, now - began),
      this.finishedSeconds,
    );
  }

  /** Resolves once the signal has stopped them all. */
  async run(workers: number): Promise<void> {
    await Promise.all(Array.from({ length: workers }, (_, index) => this.worker(`simulated-${index}`)));
  }

  private async worker(name: string): Promise<void> {
    const { signal, servers, log, metrics } = this;
    const nats = { urls: servers.natsUrl, tls: {}, retrySeconds: 0.5 };
    const connection = await natsDialler(nats, { name, reconnect: true }, log)(signal);
    if (!connection) return;
    const client = new CoordinatorClient({ addresses: servers.address, tls: {} });
    const settings = { threads: THREADS_EACH };
    const context = { name, settings, client, metrics, log, draining: signal, stopped: signal } as RunnerContext;
    const puller = new Puller(connection, new SimulatedRunner(context, this), context);
    puller.serve([]);
    while (!signal.aborted) {
      await heartbeat(client, name).then(
        ({ interval }) => puller.beatEvery(interval),
        () => {},
      );
      await pause(BEAT_SECONDS, signal);
    }
    client.hangUp();
    await connection.close();
  }
}
