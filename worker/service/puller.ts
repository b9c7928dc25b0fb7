import { messageOf } from "../../shared/errors.js";
import { CLUSTER_POOLS, environmentPool } from "../../shared/experiment/identity/pool.js";
import { Shard } from "../../shared/messages.js";
import { occasionalWarning } from "../../shared/transport/log.js";
import type { Connection } from "../../shared/transport/nats/connection.js";
import { type Delivery, pullOne } from "../../shared/transport/nats/work-queue.js";
import { pause } from "../../shared/transport/waiting.js";
import type { RunnerContext, ShardRunner } from "./shard-runner.js";
import { threadsUsed } from "./share-out.js";

/** From this delivery on, a shard is run alone. */
const SUSPECT_DELIVERY = 3;
const RETRY_SECONDS = 0.5;
/** A silence of this many beats is about the coordinator's worker timeout. The seconds allow for a slow answer. */
const PATIENCE = { beats: 5, seconds: 5 };

function shardIn({ data }: Delivery): Shard | undefined {
  try {
    const shard = Shard.decode(data);
    return shard.id && shard.work && shard.cell ? shard : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Keeps one pull open in each of the worker's pools while a thread is free. It asks for no more than one, since a shard
 * may be for all its threads.
 */
export class Puller {
  /** Zero until the coordinator has said how often it must hear from workers; nothing is pulled before. */
  private beatSeconds = 0;
  private beat?: NodeJS.Timeout;
  private coordinatorHeardAt = 0;
  /** When the pulls began to fail, if the last one did while the coordinator was there. */
  private failingSince?: number;
  private pools: string[] = [];
  /** The pools that have a pull open. */
  private readonly pulling = new Set<string>();
  /** Each with the threads that it uses. */
  private readonly held = new Map<Delivery, number>();
  private readonly tasks = new Set<Promise<void>>();
  private readonly warn: (reason: string) => void;

  constructor(
    private readonly connection: Connection,
    private readonly runner: ShardRunner,
    private readonly context: Pick<RunnerContext, "settings" | "metrics" | "log" | "draining">,
  ) {
    this.warn = occasionalWarning(context.log, "shard given back");
  }

  /** Pulls the work of these environments too, and of no others. */
  serve(environments: readonly string[]): void {
    const custom = [CLUSTER_POOLS.custom, ...environments.map(environmentPool)];
    this.pools = [CLUSTER_POOLS.builtin, ...(this.context.settings.allowCustomStudies ? custom : [])];
    if (this.beatSeconds > 0) this.fill();
  }

  /** Call whenever the coordinator answers. It starts the pulling, and sets how often held messages are kept alive. */
  beatEvery(seconds: number): void {
    if (!this.inTouch) this.failingSince = undefined;
    this.coordinatorHeardAt = performance.now();
    if (seconds !== this.beatSeconds) {
      this.beatSeconds = seconds;
      clearInterval(this.beat);
      const keepAlive = (): unknown => this.inTouch && this.held.forEach((_, delivery) => delivery.working());
      this.beat = setInterval(keepAlive, 1000 * seconds).unref();
    }
    this.leaveDeafServer();
    this.fill();
  }

  /** A worker that reaches NATS but cannot report must not take shards, or keep them from those that can. */
  private get inTouch(): boolean {
    return !this.isLongAgo(this.coordinatorHeardAt);
  }

  private isLongAgo(time: number): boolean {
    return performance.now() - time > 1000 * (PATIENCE.beats * this.beatSeconds + PATIENCE.seconds);
  }

  /** A NATS server that is cut off from its peers keeps its clients, and gives them nothing. */
  private leaveDeafServer(): void {
    if (this.failingSince === undefined || !this.isLongAgo(this.failingSince)) return;
    this.failingSince = undefined;
    this.context.log.warn({ server: this.connection.getServer() }, "the queue does not answer: trying another server");
    this.connection.reconnect().catch(() => {});
  }

  /** While draining, resolves once every pull has ended and every shard is reported or given back. */
  async settled(): Promise<void> {
    while (this.tasks.size > 0) await Promise.all(this.tasks);
  }

  giveBackAll(): void {
    for (const delivery of this.held.keys()) delivery.giveBack();
  }

  private fill(): void {
    const { settings, draining } = this.context;
    // Reports pile up while the coordinator is away, so the messages held are limited too.
    const hasRoom = (): boolean => [...this.held.values()].reduce((sum, used) => sum + used, 0) < 3 * settings.threads;
    for (const pool of this.pools) {
      if (this.pulling.has(pool) || !this.runner.hasFreeThread || !hasRoom() || !this.inTouch || draining.aborted)
        continue;
      const task = this.pull(pool).finally(() => this.tasks.delete(task));
      this.tasks.add(task);
    }
  }

  private async pull(pool: string): Promise<void> {
    this.pulling.add(pool);
    let delivery: Delivery | undefined;
    try {
      delivery = await pullOne(this.connection, pool, this.beatSeconds);
      this.failingSince = undefined;
    } catch (error) {
      // Most often the coordinator is making the queue again, or the connection to NATS is being restored.
      this.context.log.debug({ pool, reason: messageOf(error) }, "pull failed");
      // The queue of an environment comes and goes.
      if (pool === CLUSTER_POOLS.builtin) this.failingSince ??= performance.now();
      await pause(RETRY_SECONDS, this.context.draining);
    }
    this.pulling.delete(pool);
    const handled = delivery && this.handle(delivery);
    this.fill();
    await handled;
    this.fill();
  }

  private async handle(delivery: Delivery): Promise<void> {
    const { settings, metrics, log, draining } = this.context;
    const shard = shardIn(delivery);
    this.held.set(delivery, shard ? threadsUsed(shard, settings.threads) : 0);
    if (delivery.count > 1) metrics.redelivered.inc();
    try {
      draining.throwIfAborted();
      if (!shard) log.error("dropping a message that is not a shard");
      else if (delivery.count >= SUSPECT_DELIVERY) await this.runner.runAlone(shard);
      else await this.runner.run(shard, () => this.fill());
      delivery.done();
    } catch (error) {
      if (!draining.aborted) this.warn(messageOf(error));
      await pause(RETRY_SECONDS, draining);
      metrics.returned.inc();
      delivery.giveBack();
    } finally {
      this.held.delete(delivery);
    }
  }
}
