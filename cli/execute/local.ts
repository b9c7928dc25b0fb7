// A run on this machine: the cluster's scheduler and thread pool, joined directly, with the ledger in a folder.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { FolderLedger } from "../../coordinator/folder-ledger.js";
import { readResults } from "../../coordinator/read-results.js";
import { Scheduler } from "../../coordinator/scheduler.js";
import { assembleResult } from "../../shared/experiment/assemble-result.js";
import { blobsNeeded } from "../../shared/experiment/blobs.js";
import type { Plan } from "../../shared/experiment/plan.js";
import type { Shard, Status } from "../../shared/messages.js";
import type { Result } from "../../shared/result.js";
import { defaultThreadCount } from "../../worker/thread-count.js";
import { shareable, ThreadPool } from "../../worker/thread-pool.js";
import { refuseOtherExperiment } from "./folder-guard.js";
import { progressOf, type RunOptions } from "./options.js";

const PROGRESS_MILLISECONDS = 200;

async function runToEnd(
  { experiment, blobs }: Plan,
  ledger: FolderLedger,
  { threads, onProgress, signal }: RunOptions,
): Promise<Status> {
  const pool = new ThreadPool(threads ?? defaultThreadCount());
  const shared = [...blobs].map(([hash, bytes]) => [hash, shareable(bytes)] as const);
  let fail: (error: unknown) => void = () => {};
  const abort = (): void => fail(signal?.reason);

  async function work(shard: Shard): Promise<void> {
    const needed = blobsNeeded(shard.work, shard.cell);
    await scheduler.report(await pool.run(shard, new Map(shared.filter(([hash]) => needed.includes(hash)))));
  }
  const scheduler = new Scheduler(ledger, {
    publish: (shard) => void work(shard).catch(fail),
    threadsIn: () => pool.threads,
  });

  let ticker: NodeJS.Timeout | undefined;
  try {
    const status = await new Promise<Status>((resolve, reject) => {
      fail = reject;
      signal?.throwIfAborted();
      signal?.addEventListener("abort", abort);
      scheduler.on("ended", resolve).on("halted", reject);
      const follow = ({ id }: Status): void => {
        const tick = async (): Promise<void> => onProgress?.(progressOf(scheduler.status(id)));
        ticker = setInterval(() => void tick().catch(reject), PROGRESS_MILLISECONDS).unref();
      };
      scheduler
        .open({ resume: false })
        .then(() => scheduler.submit(experiment))
        .then(follow, reject);
    });
    onProgress?.(progressOf(status));
    return status;
  } finally {
    signal?.removeEventListener("abort", abort);
    await scheduler.stop();
    clearInterval(ticker);
    await pool.close();
  }
}

export async function runLocally(plan: Plan, options: RunOptions): Promise<Result> {
  const ledger = FolderLedger.open(options.out ?? mkdtempSync(join(tmpdir(), "mcgrid-")));
  try {
    await refuseOtherExperiment(ledger, plan.experiment, options.onNote);
    for (const [hash, bytes] of plan.blobs) await ledger.putBlob(hash, bytes);
    const { id } = await runToEnd(plan, ledger, options);
    return await assembleResult(readResults(ledger, id));
  } finally {
    ledger.close();
    if (options.out === undefined) rmSync(ledger.folder, { recursive: true, force: true });
  }
}
