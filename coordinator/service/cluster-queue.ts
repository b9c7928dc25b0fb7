import { messageOf } from "../../shared/errors.js";
import { CLUSTER_POOLS, poolOf } from "../../shared/experiment/identity/pool.js";
import { Shard, type ShardId, type Work } from "../../shared/messages.js";
import { type JetStream, type Storage, StoreFull } from "../../shared/transport/nats/stream.js";
import { WorkQueue } from "../../shared/transport/nats/work-queue.js";
import { shardKey } from "../scheduling/shard-key.js";

interface PoolQueue {
  queue: WorkQueue;
  created?: string;
  /** While the queue of an environment is being made. */
  opening?: Promise<void>;
  /** Each shard that is published and not yet reported, with its sequence number once NATS has given one. */
  awaited: Map<string, { sequence?: number }>;
}

/** The pools' queues, and enough of a record to notice when they have lost a message. */
export class ClusterQueue {
  private readonly pools = new Map<string, PoolQueue>();
  private accepting = false;
  private publishFailure?: unknown;
  private deleting: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly jetStream: JetStream,
    private readonly storage: Storage,
    private readonly workerTimeout: number,
  ) {
    for (const pool of Object.values(CLUSTER_POOLS))
      this.pools.set(pool, { queue: new WorkQueue(jetStream, pool), awaited: new Map() });
  }

  get awaitedCount(): number {
    return [...this.pools.values()].reduce((sum, { awaited }) => sum + awaited.size, 0);
  }

  /** How many shards of one pool NATS lets workers hold at once. */
  get maxHeld(): number {
    return Math.min(...[...this.pools.values()].map(({ queue }) => queue.maxHeld));
  }

  /** Empties the queues. Shards that are published meanwhile are dropped too, so republish afterwards. */
  async reset(): Promise<void> {
    this.accepting = false;
    await Promise.all(
      [...this.pools.values()].map(async (pool) => {
        pool.awaited.clear();
        await pool.opening;
        await this.open(pool);
      }),
    );
    this.publishFailure = undefined;
    this.accepting = true;
  }

  /** False if the shard is too large for a message. */
  publish(shard: Shard): boolean {
    if (!this.accepting) return true;
    const pool = this.pools.get(poolOf(shard.work)) ?? (shard.work.environment && this.add(poolOf(shard.work)));
    if (!pool) return true;
    const data = Shard.encode(shard);
    if (data.length > (this.jetStream.connection.info?.max_payload ?? Infinity) - 1024) return false;
    const entry: { sequence?: number } = {};
    const key = shardKey(shard.id);
    pool.awaited.set(key, entry);
    (pool.opening?.then(() => pool.queue.publish(data)) ?? pool.queue.publish(data)).then(
      (sequence) => (entry.sequence = sequence),
      (error: unknown) => pool.awaited.get(key) === entry && (this.publishFailure ??= error),
    );
    return true;
  }

  /** Deletes the queues of the environments that none of this work has. */
  keepOnly(running: readonly Work[]): void {
    const needed = new Set([...Object.values(CLUSTER_POOLS), ...running.map(poolOf)]);
    for (const [name, { queue, opening }] of this.pools) {
      if (needed.has(name) || opening) continue;
      this.pools.delete(name);
      // One that is left behind is emptied when it is next needed.
      this.deleting = Promise.allSettled([this.deleting, queue.delete()]).then(() => {});
    }
  }

  isAwaited(key: string): boolean {
    return [...this.pools.values()].some(({ awaited }) => awaited.has(key));
  }

  /** Call before a worker is told that it may acknowledge the shard's message. */
  settle(id: ShardId): void {
    const key = shardKey(id);
    for (const { awaited } of this.pools.values()) awaited.delete(key);
  }

  /** Says how a shard may have been lost, if one may. */
  async damage(): Promise<string | undefined> {
    if (this.publishFailure instanceof StoreFull) throw this.publishFailure;
    if (this.publishFailure) return `a shard could not be published (${messageOf(this.publishFailure)})`;
    for (const { queue, created, opening, awaited } of this.pools.values()) {
      if (opening) continue;
      const stored = [...awaited].filter(([, { sequence }]) => sequence !== undefined);
      const state = await queue.state();
      if (!state || state.created !== created) return "the queue was deleted";
      const isGone = (sequence = 0): boolean => sequence < state.firstSequence || sequence > state.lastSequence;
      if (stored.some(([key, entry]) => isGone(entry.sequence) && awaited.get(key) === entry))
        return "a shard left the queue without a report";
    }
    return undefined;
  }

  private async open(pool: PoolQueue): Promise<void> {
    await pool.queue.reset(this.storage, this.workerTimeout);
    pool.created = (await pool.queue.state())?.created;
  }

  private add(name: string): PoolQueue {
    const pool: PoolQueue = { queue: new WorkQueue(this.jetStream, name), awaited: new Map() };
    pool.opening = this.deleting
      .then(() => this.open(pool))
      .catch((error: unknown) => void (this.publishFailure ??= error))
      .finally(() => (pool.opening = undefined));
    this.pools.set(name, pool);
    return pool;
  }
}
