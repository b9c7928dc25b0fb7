import { createRequire } from "node:module";
import { Piscina } from "piscina";
import { messageOf } from "../shared/errors.js";
import type { Blobs } from "../shared/experiment/blobs.js";
import { Shard, ShardReport } from "../shared/messages.js";
import type { Listing } from "./list-shard.js";
import type { ThreadTask } from "./thread.js";

/** Copies a blob to memory that threads share, so that handing it over with each shard costs nothing. */
export function shareable(bytes: Uint8Array): Uint8Array {
  const shared = new Uint8Array(new SharedArrayBuffer(bytes.length));
  shared.set(bytes);
  return shared;
}

export class ThreadPool {
  private readonly pool: Piscina<ThreadTask, Uint8Array>;

  /** `heapMiB` bounds each thread's JavaScript objects, though not its typed arrays. */
  constructor(
    readonly threads: number,
    heapMiB?: number,
  ) {
    const filename = createRequire(import.meta.url).resolve("#thread");
    this.pool = new Piscina({
      filename,
      minThreads: threads,
      maxThreads: threads,
      recordTiming: false,
      resourceLimits: { maxOldGenerationSizeMb: heapMiB },
    });
    // A thread that dies between shards is replaced; one that dies during a shard rejects that shard.
    this.pool.on("error", () => {});
  }

  /** Never rejects: a thread that dies, or that `signal` kills, gives a report of the error. */
  async run(shard: Shard, blobs: Blobs, signal?: AbortSignal): Promise<ShardReport> {
    try {
      return ShardReport.decode(await this.pool.run({ shard: Shard.encode(shard), blobs }, { signal }));
    } catch (error) {
      const reason = signal?.aborted ? messageOf(signal.reason) : `its thread died: ${messageOf(error)}`;
      return ShardReport.decode(ShardReport.encode({ id: shard.id, error: reason }));
    }
  }

  /** Each replication's own outcomes, in place of their summary. */
  list(shard: Shard, blobs: Blobs): Promise<Listing> {
    return (this.pool as Piscina).run({ shard: Shard.encode(shard), blobs }, { name: "listTask" }) as Promise<Listing>;
  }

  /** Stops the threads at once, busy or not. */
  async close(): Promise<void> {
    await this.pool.destroy();
  }
}
