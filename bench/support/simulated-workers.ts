// Workers that talk to NATS and the coordinator as real ones do, but wait instead of computing.
import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { CLUSTER_POOLS } from "../../shared/experiment/identity/pool.js";
import { ENGINE_VERSION } from "../../shared/experiment/identity/versions.js";
import { Shard, type ShardReport } from "../../shared/messages.js";
import { CoordinatorClient } from "../../shared/transport/grpc/client.js";
import { createLog } from "../../shared/transport/log.js";
import { type Connection, natsDialler } from "../../shared/transport/nats/connection.js";
import { type Delivery, pullOne } from "../../shared/transport/nats/work-queue.js";
import { pause } from "../../shared/transport/waiting.js";
import { ReportSender } from "../../worker/service/report-sender.js";
import { bytesIn, runBatch } from "../../worker/compute/whole-cells.js";
import type { Servers } from "./servers.js";
import type { SummaryBank } from "./summary-bank.js";

const THREADS_EACH = 50;
const BEAT_SECONDS = 3;

export class SimulatedWorkers {
  /** Threads that are "computing" at this moment. */
  busy = 0;
  reports = 0;
  reportedBytes = 0;

  constructor(
    private readonly servers: Servers,
    readonly bank: SummaryBank,
    private readonly signal: AbortSignal,
  ) {
    setMaxListeners(0, signal);
  }

  /** Resolves once the signal has stopped them all. */
  async run(threads: number): Promise<void> {
    await Promise.all(Array.from({ length: threads / THREADS_EACH }, (_, index) => this.worker(`simulated-${index}`)));
  }

  private async worker(worker: string): Promise<void> {
    const { signal, servers } = this;
    const log = createLog("worker", "error");
    const connection = await natsDialler(
      { urls: servers.natsUrl, tls: {}, retrySeconds: 0.5 },
      { name: worker, reconnect: true },
      log,
    )(signal);
    if (!connection) return;
    const client = new CoordinatorClient({ addresses: servers.address, tls: {} });
    const sender = new ReportSender(client, signal, log);
    const held = new Set<Delivery>();
    for (let thread = 0; thread < THREADS_EACH; thread++) void this.thread(connection, sender, held);
    while (!signal.aborted) {
      for (const delivery of held) delivery.working();
      client.call("Heartbeat", { worker, engine: ENGINE_VERSION, threads: THREADS_EACH }).catch(() => {});
      await pause(BEAT_SECONDS, signal);
    }
    client.hangUp();
    await connection.close();
  }

  private async compute(shard: Shard): Promise<Partial<ShardReport>> {
    this.busy++;
    // Without the signal, whose thousands of listeners would cost as much as the coordinator does.
    await sleep(1000 * this.bank.secondsFor(shard), undefined, { ref: false });
    this.busy--;
    return this.bank.reportOn(shard);
  }

  /** Like a real thread, it takes its next shard while up to two reports are still on their way. */
  private async thread(connection: Connection, sender: ReportSender, held: Set<Delivery>): Promise<void> {
    const sending: Promise<unknown>[] = [];
    while (!this.signal.aborted) {
      const delivery = await pullOne(connection, CLUSTER_POOLS.builtin, BEAT_SECONDS).catch(() =>
        pause(0.5, this.signal),
      );
      if (!delivery) continue;
      held.add(delivery);
      const report = await runBatch(Shard.decode(delivery.data), (shard) => this.compute(shard), this.signal);
      const sent = sender.send(report).then(() => {
        delivery.done();
        held.delete(delivery);
        this.reports++;
        this.reportedBytes += bytesIn(report);
      });
      if (sending.push(sent.catch((error: unknown) => this.signal.aborted || Promise.reject(error))) > 2)
        await sending.shift();
    }
  }
}
