import { randomBytes } from "node:crypto";
import { setMaxListeners } from "node:events";
import { hostname } from "node:os";
import { messageOf, RunError } from "../../shared/errors.js";
import { ENGINE_VERSION } from "../../shared/experiment/identity/versions.js";
import { CoordinatorClient, TokenRefused } from "../../shared/transport/grpc/client.js";
import type { ResponseOf } from "../../shared/transport/grpc/service.js";
import { type Log, occasionalWarning } from "../../shared/transport/log.js";
import { serveMetrics } from "../../shared/transport/metrics.js";
import { BlobStore } from "../../shared/transport/nats/blob-store.js";
import { type Connection, natsDialler, watchConnection } from "../../shared/transport/nats/connection.js";
import { jetStreamOf } from "../../shared/transport/nats/stream.js";
import { pause, within } from "../../shared/transport/waiting.js";
import { BlobCache } from "./blob-cache.js";
import { Environments } from "./environments.js";
import { WorkerMetrics } from "./metrics.js";
import { Puller } from "./puller.js";
import type { WorkerSettings } from "./settings.js";
import { ShardRunner } from "./shard-runner.js";
import { KERNELS_IN_USE } from "../../shared/numerics/kernels/instance.js";
import { ThreadPool } from "../threads/thread-pool.js";

const REQUEST_SECONDS = 5;
const RETRY_SECONDS = 0.25;
const FAREWELL_SECONDS = 1;

/** Pulls shards, runs them and reports them, until it is told to drain. It keeps only a cache. */
export class Worker {
  private readonly name = `${hostname()}-${randomBytes(4).toString("hex")}`;
  private readonly client: CoordinatorClient;
  private readonly metrics: WorkerMetrics;
  private runner?: ShardRunner;
  private blobs?: BlobCache;
  private environments?: Environments;
  private natsTrouble = "connecting to NATS";
  private coordinatorTrouble = "looking for the coordinator";

  constructor(
    private readonly settings: WorkerSettings,
    private readonly log: Log,
  ) {
    this.client = new CoordinatorClient(settings.coordinator);
    this.metrics = new WorkerMetrics(() => ({
      threads: settings.threads,
      busyThreads: this.runner?.busyThreads ?? 0,
      cachedBytes: this.blobs?.bytes ?? 0,
    }));
  }

  /** Resolves once `signal` has drained it. */
  async run(signal: AbortSignal): Promise<void> {
    const { settings, log } = this;
    const dial = natsDialler(settings.nats, { name: `mcgrid worker ${this.name}`, reconnect: true }, log);
    const whyNotReady = (): string => (signal.aborted ? "draining" : this.natsTrouble || this.coordinatorTrouble);
    const stopMetrics = await serveMetrics(settings.metrics, this.metrics, whyNotReady, log);
    let connection: Connection | undefined;
    try {
      connection = await dial(signal);
      if (connection) await this.work(connection, signal);
    } finally {
      this.client.hangUp();
      await connection?.close();
      stopMetrics();
    }
    log.info("stopped");
  }

  private async work(connection: Connection, signal: AbortSignal): Promise<void> {
    const { name, settings, client, metrics, log } = this;
    this.natsTrouble = "";
    void watchConnection(connection, (connected) => {
      this.natsTrouble = connected ? "" : "the connection to NATS is lost";
      log.warn(this.natsTrouble || "the connection to NATS is restored");
    });
    const jetStream = await jetStreamOf(connection, REQUEST_SECONDS);
    const blobs = new BlobCache((hash) => new BlobStore(jetStream).get(hash), settings.blobCacheBytes);
    const [drain, stop] = [new AbortController(), new AbortController()];
    setMaxListeners(0, drain.signal, stop.signal);
    signal.addEventListener("abort", () => drain.abort());
    const pool = new ThreadPool(settings.threads, settings.threadHeapMiB);
    const context = { name, settings, pool, blobs, client, metrics, log, draining: drain.signal, stopped: stop.signal };
    [this.blobs, this.runner] = [blobs, new ShardRunner(context)];
    const puller = new Puller(connection, this.runner, context);
    this.environments = new Environments(log, (present) => puller.serve(present));
    try {
      // A worker whose threads cannot start would use up the attempts of every shard in the cluster.
      await pool.check();
      await this.keepInTouch(connection, puller, signal);
      log.info("draining");
    } finally {
      drain.abort();
      this.environments.want([]);
      const farewell = this.heartbeat(true, FAREWELL_SECONDS).catch(() => {});
      await within(settings.drainTimeout, "draining", puller.settled()).catch(() => {});
      stop.abort();
      puller.giveBackAll();
      await Promise.allSettled([farewell, within(FAREWELL_SECONDS, "flushing", connection.flush()), pool.close()]);
    }
  }

  private heartbeat(leaving: boolean, seconds: number): Promise<ResponseOf<"Heartbeat">> {
    const { threads, allowCustomStudies: allowsCustomStudies } = this.settings;
    const { busyThreads, experiments } = this.runner ?? {};
    const about = {
      worker: this.name,
      engine: ENGINE_VERSION,
      threads,
      allowsCustomStudies,
      environments: this.environments?.answers,
    };
    return this.client.call("Heartbeat", { ...about, busyThreads, experiments, leaving }, seconds);
  }

  private async keepInTouch(connection: Connection, puller: Puller, signal: AbortSignal): Promise<void> {
    const warn = occasionalWarning(this.log, "cannot work for the coordinator");
    let accepted = false;
    while (!signal.aborted) {
      if (connection.isClosed()) throw new RunError("NATS has closed the connection for good. See its log.");
      let seconds = RETRY_SECONDS * (1 + Math.random());
      try {
        const { engine, interval, endedExperiments, environments } = await this.heartbeat(false, REQUEST_SECONDS);
        [accepted, seconds] = [true, interval];
        if (engine !== ENGINE_VERSION)
          throw new Error(
            `it has engine ${engine}, and this worker has engine ${ENGINE_VERSION}: give both one release`,
          );
        if (this.coordinatorTrouble)
          this.log.info({ worker: this.name, threads: this.settings.threads, kernels: KERNELS_IN_USE }, "ready");
        this.coordinatorTrouble = "";
        this.environments?.want(this.settings.allowCustomStudies ? environments : []);
        puller.beatEvery(interval);
        this.runner?.interrupt(({ id }) => endedExperiments.includes(id.experiment), "its experiment has ended");
      } catch (error) {
        // A token that used to be right may be in the middle of being changed.
        if (error instanceof TokenRefused && !accepted) throw error;
        warn((this.coordinatorTrouble = messageOf(error)));
      }
      await pause(seconds, signal);
    }
  }
}
