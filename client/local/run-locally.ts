// A run on this machine: the cluster's scheduler and thread pool, joined directly, with the ledger in a folder.
import type { FolderLedger } from "../../coordinator/ledger/folder-ledger.js";
import { Scheduler } from "../../coordinator/scheduling/scheduler.js";
import { descriptionOf, type Plan } from "../../shared/experiment/plan/plan.js";
import type { Status } from "../../shared/messages.js";
import { KERNELS_IN_USE } from "../../shared/numerics/kernels/instance.js";
import type { StreamedResult } from "../../shared/result.js";
import { withLedger } from "./folder-guard.js";
import { LocalThreads } from "./local-threads.js";
import { progressOf, type RunOptions } from "../options.js";
import { resultIn } from "../stored-experiment.js";

const PROGRESS_MILLISECONDS = 200;

async function runToEnd(
  plan: Plan,
  ledger: FolderLedger,
  { threads: asked, onProgress, signal }: RunOptions,
): Promise<Status> {
  const threads = new LocalThreads(plan, asked);
  let fail: (error: unknown) => void = () => {};
  const abort = (): void => fail(signal?.reason);
  const scheduler: Scheduler = new Scheduler(ledger, {
    publish: (shard) =>
      void threads
        .run(shard)
        .then((report) => scheduler.report(report))
        .catch(fail),
    threadsIn: () => threads.count,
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
        .then(() => scheduler.submit(plan.experiment))
        .then(follow, reject);
    });
    onProgress?.(progressOf(status));
    return status;
  } finally {
    signal?.removeEventListener("abort", abort);
    await scheduler.stop();
    clearInterval(ticker);
    await threads.close();
  }
}

/** A plan does not know where it will run. The description is no part of an experiment's identity. */
function withKernels(plan: Plan): Plan {
  const description = descriptionOf(plan.experiment);
  description.provenance.kernels = KERNELS_IN_USE;
  return { ...plan, experiment: { ...plan.experiment, description: JSON.stringify(description) } };
}

export function runLocally(plan: Plan, options: RunOptions): Promise<StreamedResult> {
  return withLedger(plan, options, async (ledger) => {
    const { id } = await runToEnd(withKernels(plan), ledger, options);
    return resultIn(ledger, id);
  });
}
