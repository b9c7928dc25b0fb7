import { hostname } from "node:os";
import { InputError, messageOf } from "../../shared/errors.js";
import { State } from "../../shared/messages.js";
import { formatAddress } from "../../shared/transport/address.js";
import { type RunningServer, serve } from "../../shared/transport/grpc/server.js";
import { type Log, occasionalWarning } from "../../shared/transport/log.js";
import { serveMetrics } from "../../shared/transport/metrics.js";
import { streamLimits } from "../../shared/transport/nats/account-limits.js";
import { type Connection, natsDialler } from "../../shared/transport/nats/connection.js";
import { holdLease, leaseHolder } from "../../shared/transport/nats/lease.js";
import { explained, jetStreamOf, StoreFull } from "../../shared/transport/nats/stream.js";
import { pause } from "../../shared/transport/waiting.js";
import { ClusterQueue } from "./cluster-queue.js";
import { handlersFor } from "./handlers.js";
import { CoordinatorMetrics } from "./metrics.js";
import { CHECKS_PER_TIMEOUT, type CoordinatorSettings } from "./settings.js";
import { StreamLedger } from "../ledger/stream-ledger.js";
import { Leadership, TryAgain } from "./leadership.js";

const SHORTEST_REQUEST_SECONDS = 5;

/** Stands by while another coordinator holds the lease, and otherwise takes charge, and does so again after each failure. */
export class Coordinator {
  private readonly name = `${hostname()}-${process.pid}`;
  private readonly metrics = new CoordinatorMetrics(() => this.leadership);
  private server?: RunningServer;
  private leadership?: Leadership;
  private step = "connecting to NATS";
  /** Why the last attempt to take or keep charge failed. It is kept through the next attempt, which may fail alike. */
  private failure = "";
  private storeFull = false;

  constructor(
    private readonly settings: CoordinatorSettings,
    private readonly log: Log,
  ) {}

  private get whyIdle(): string {
    return this.failure ? `${this.failure}; ${this.step}` : this.step;
  }

  /** Resolves once `signal` has stopped it. */
  async run(signal: AbortSignal): Promise<void> {
    const { settings, metrics, log } = this;
    const dial = natsDialler(settings.nats, { name: `mcgrid coordinator ${this.name}`, reconnect: false }, log);
    const leadership = (): Leadership => {
      if (!this.leadership) throw new Error(this.whyIdle);
      return this.leadership;
    };
    const handlers = handlersFor({
      leadership,
      heartbeatSeconds: settings.workerTimeout / CHECKS_PER_TIMEOUT,
      metrics,
      log,
    });
    const whyNotReady = (): string => (this.leadership ? "" : this.whyIdle);
    // With a full store it stays ready, or a load balancer would keep away the deletions that make room.
    const caveat = (): string => (this.leadership?.paused ? new StoreFull().message : "");
    const stopMetrics = await serveMetrics(settings.metrics, metrics, whyNotReady, log, caveat);
    const warn = occasionalWarning(log, "not in charge");
    try {
      this.server = await serve(handlers, settings.server);
      log.info({ address: formatAddress(this.server.address) }, "listening");
      for (let connection; (connection = await dial(signal, (reason) => ([this.step, this.failure] = [reason, ""])));) {
        const reason = explained(await this.useConnection(connection, signal));
        if (reason instanceof InputError) throw reason;
        this.storeFull = reason instanceof StoreFull || (this.storeFull && !(reason instanceof TryAgain));
        if (!signal.aborted && !(reason instanceof TryAgain)) warn((this.failure = messageOf(reason)));
        this.step = "connecting to NATS";
        // At random, so that two coordinators that have just deposed each other do not do so again.
        await pause(0.1 + Math.random() / 2, signal);
      }
    } finally {
      await this.server?.close();
      stopMetrics();
    }
    log.info("stopped");
  }

  /** Each Leadership has its own connection, so that closing it stops all its work. Resolves to why it ended. */
  private async useConnection(connection: Connection, signal: AbortSignal): Promise<unknown> {
    const close = (): void => void connection.close().catch(() => {});
    signal.addEventListener("abort", close);
    this.step = "looking for another coordinator";
    try {
      signal.throwIfAborted();
      await this.standBy(connection, signal);
      return await this.lead(connection);
    } catch (error) {
      return connection.isClosed() ? new Error("the connection to NATS was lost") : error;
    } finally {
      signal.removeEventListener("abort", close);
      close();
    }
  }

  private async standBy(connection: Connection, signal: AbortSignal): Promise<void> {
    for (let holder; (holder = await leaseHolder(connection, this.settings.lease)) !== undefined;) {
      const state = `standing by for ${holder}`;
      if (this.step !== state) this.log.info({ holder }, "standing by");
      [this.step, this.failure] = [state, ""];
      await pause(Math.min(1, this.settings.lease / CHECKS_PER_TIMEOUT), signal);
    }
  }

  private async lead(connection: Connection): Promise<never> {
    const { replicas, ledgerLimit, blobLimit, lease, workerTimeout } = this.settings;
    this.step = "reading the ledger";
    await holdLease(connection, this.name);
    const jetStream = await jetStreamOf(connection, Math.max(SHORTEST_REQUEST_SECONDS, lease));
    const limits = await streamLimits(jetStream, replicas, { ledger: ledgerLimit, blobs: blobLimit, queue: 0 });
    const ledger = await StreamLedger.claim(jetStream, this.name, {
      ledger: { replicas, maxBytes: limits.ledger },
      blobs: { replicas, maxBytes: limits.blobs },
    });
    const queue = new ClusterQueue(jetStream, { replicas, maxBytes: limits.queue }, workerTimeout);
    const leadership = new Leadership(queue, ledger, this.storeFull || ledger.full, this.settings, this.log);
    void connection.closed().then(() => leadership.end(new Error("the connection to NATS was lost")));
    this.observe(leadership);
    try {
      await leadership.open();
      this.setLeadership(leadership);
      this.failure = "";
      this.metrics.takeovers.inc();
      if (leadership.paused) this.log.error(new StoreFull().message);
      else this.log.info({ running: leadership.scheduler.running().length, limits }, "in charge");
      return await leadership.serve();
    } finally {
      this.setLeadership(undefined);
      leadership.end(undefined);
    }
  }

  private setLeadership(leadership: Leadership | undefined): void {
    this.leadership = leadership;
    this.server?.setServing(leadership !== undefined);
  }

  private observe({ scheduler }: Leadership): void {
    scheduler.on("report", (outcome, { id: shard, error: reason }, recording) => {
      this.metrics.countReport(outcome, recording);
      if (outcome === "mismatch") this.log.error({ shard }, "two reports of one shard differ");
      else if (outcome === "cell-failed") this.log.error({ shard, reason }, "cell failed");
      else if (outcome === "retried") this.log.warn({ shard, reason }, "shard failed, and is sent out again");
      else this.log.debug({ shard, outcome }, "report");
    });
    scheduler.on("ended", ({ id, state }) =>
      this.log.info({ experiment: id, state: State[state].replace("STATE_", "").toLowerCase() }, "experiment ended"),
    );
  }
}
