import { messageOf } from "../../shared/errors.js";
import { CLUSTER_POOLS, poolOf } from "../../shared/experiment/identity/pool.js";
import { Shard, type ShardId } from "../../shared/messages.js";
import { type JetStream, StoreFull } from "../../shared/transport/nats/stream.js";
import { WorkQueue } from "../../shared/transport/nats/work-queue.js";
import { shardKey } from "../scheduling/shard-key.js";

interface PoolQueue {
  queue: WorkQueue;
  created?: string;
  /** Each shard that is published and not yet reported, with its sequence number once NATS has given one. */
  awaited: Map<string, { sequence?: number }>;
}

/** The pools' queues, and enough of a record to notice when they have lost a message. */
export class ClusterQueue {
  private readonly pools = new Map<string, PoolQueue>();
  private accepting = false;
  private publishFailure?: unknown;

  constructor(
    private readonly jetStream: JetStream,
    private readonly settings: { replicas: number; workerTimeout: number },
  ) {
    for (const pool of Object.values(CLUSTER_POOLS))
      this.pools.set(pool, { queue: new WorkQueue(jetStream, pool), awaited: new Map() });
  }

  get awaitedCount(): number {
    return [...this.pools.values()].reduce((sum, { awaited }) => sum + awaited.size, 0);
  }

  /** Empties the queues. Shards that are published meanwhile are dropped too, so republish afterwards. */
  async reset(): Promise<void> {
    this.accepting = false;
    await Promise.all(
      [...this.pools.values()].map(async (pool) => {
        pool.awaited.clear();
        await pool.queue.reset(this.settings.replicas, this.settings.workerTimeout);
        pool.created = (await pool.queue.state())?.created;
      }),
    );
    this.publishFailure = undefined;
    this.accepting = true;
  }

  /** False if the shard is too large for a message. */
  publish(shard: Shard): boolean {
    const pool = this.pools.get(poolOf(shard.work));
    if (!pool || !this.accepting) return true;
    const data = Shard.encode(shard);
    if (data.length > (this.jetStream.connection.info?.max_payload ?? Infinity) - 1024) return false;
    const entry: { sequence?: number } = {};
    const key = shardKey(shard.id);
    pool.awaited.set(key, entry);
    pool.queue.publish(data).then(
      (sequence) => (entry.sequence = sequence),
      (error: unknown) => pool.awaited.get(key) === entry && (this.publishFailure ??= error),
    );
    return true;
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
    for (const { queue, created, awaited } of this.pools.values()) {
      const stored = [...awaited].filter(([, { sequence }]) => sequence !== undefined);
      const state = await queue.state();
      if (!state || state.created !== created) return "the queue was deleted";
      const isGone = (sequence = 0): boolean => sequence < state.firstSequence || sequence > state.lastSequence;
      if (stored.some(([key, entry]) => isGone(entry.sequence) && awaited.get(key) === entry))
        return "a shard left the queue without a report";
    }
    return undefined;
  }
}
