import { createRequire } from "node:module";
import type { Piscina } from "piscina";
import { codeRangeSizeMb, threadsThatFit } from "../../shared/address-space.js";
import { InputError, messageOf, RunError } from "../../shared/errors.js";
import type { Blobs } from "../../shared/experiment/plan/blobs.js";
import { Shard, ShardReport } from "../../shared/messages.js";
import type { Listing } from "../compute/list-shard.js";
import type { TaskName } from "./thread.js";
import type { ThreadTask } from "./thread-tasks.js";

const load = createRequire(import.meta.url);
/** On Node 20, Piscina's ES wrapper has been seen to export no class while the live page's modules were loading. */
const Pool = load("piscina") as typeof Piscina;

/** Copies a blob to memory that threads share, so that handing it over with each shard costs nothing. */
export function shareable(bytes: Uint8Array): Uint8Array {
  const shared = new Uint8Array(new SharedArrayBuffer(bytes.length));
  shared.set(bytes);
  return shared;
}

export class ThreadPool {
  /** Undefined once it has lost all its threads, until the next task. */
  private pool?: Piscina;
  private closed = false;

  /** `heapMiB` bounds each thread's JavaScript objects, though not its typed arrays. */
  constructor(
    readonly threads: number,
    private readonly heapMiB?: number,
  ) {
    if (threads > threadsThatFit()) {
      throw new InputError(
        `The limit on address space (ulimit -v) leaves room for ${threadsThatFit()} of the ${threads} threads. Use fewer --threads, or ask for more memory.`,
      );
    }
    this.pool = this.start();
  }

  private start(): Piscina {
    const pool = new Pool({
      filename: load.resolve("#thread"),
      minThreads: this.threads,
      maxThreads: this.threads,
      // The caller's own flags, such as --eval or a TypeScript loader, are not meant for these threads.
      execArgv: [],
      recordTiming: false,
      resourceLimits: { maxOldGenerationSizeMb: this.heapMiB, codeRangeSizeMb: codeRangeSizeMb() },
    });
    // A thread that dies between shards is replaced; one that dies during a shard rejects that shard.
    pool.on("error", () => {});
    // Once a thread has failed to start, piscina replaces no more, and would leave its queue waiting for ever.
    const dropIfEmpty = (): void => {
      if (pool !== this.pool || pool.threads.length > 0) return;
      this.pool = undefined;
      void pool.destroy();
    };
    pool.on("workerDestroy", () => setImmediate(dropIfEmpty));
    return pool;
  }

  private async task<Value>(name: TaskName, task?: ThreadTask, signal?: AbortSignal): Promise<Value> {
    if (this.closed) throw new Error("the threads have been stopped");
    return (this.pool ??= this.start()).run({ name, task }, { signal }) as Promise<Value>;
  }

  /** Rejects if threads cannot start here, which is no fault of any shard. */
  async check(): Promise<void> {
    await this.task("idleTask").catch((error: unknown) => {
      throw new RunError(
        `Cannot start a worker thread (${messageOf(error)}). Use fewer --threads, or raise the limits on memory and processes.`,
      );
    });
  }

  /** Never rejects: a thread that dies, or that `signal` kills, gives a report of the error. */
  async run(shard: Shard, blobs: Blobs, signal?: AbortSignal): Promise<ShardReport> {
    try {
      return ShardReport.decode(await this.task("runTask", { shard: Shard.encode(shard), blobs }, signal));
    } catch (error) {
      const reason = signal?.aborted ? messageOf(signal.reason) : `its thread died: ${messageOf(error)}`;
      return ShardReport.decode(ShardReport.encode({ id: shard.id, error: reason }));
    }
  }

  /** Each replication's own outcomes, in place of their summary. */
  list(shard: Shard, blobs: Blobs): Promise<Listing> {
    return this.task("listTask", { shard: Shard.encode(shard), blobs });
  }

  /** Stops the threads at once, busy or not. */
  async close(): Promise<void> {
    const { pool } = this;
    [this.pool, this.closed] = [undefined, true];
    await pool?.destroy();
  }
}
