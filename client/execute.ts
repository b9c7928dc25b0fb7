import { InputError } from "../shared/errors.js";
import { MAX_REPLICATIONS } from "../shared/experiment/spec/limits.js";
import type { Plan } from "../shared/experiment/plan/plan.js";
import { parseSetting } from "../shared/experiment/spec/settings.js";
import type { Result } from "../shared/result.js";
import { integer } from "../shared/study/parameters.js";
import type { RunOptions } from "./options.js";

export const THREADS = integer({ min: 1, max: 1024 });
export const SHARD_SIZE = integer({ min: 1, max: MAX_REPLICATIONS });

function withShardSize({ experiment, blobs }: Plan, options: RunOptions): Plan {
  const shardSize = options.shardSize === undefined ? 0 : parseSetting(SHARD_SIZE, "--shard-size", options.shardSize);
  return { experiment: { ...experiment, shardSize }, blobs };
}

function checkClusterOptions({ out, threads, onNote }: RunOptions): void {
  if (out !== undefined) {
    throw new InputError(
      "--out is for local runs; a cluster keeps its own ledger, and the same command resumes there too. " +
        'Remove --out, or set --coordinator to "" to run locally.',
    );
  }
  if (threads !== undefined) onNote?.("--threads has no effect on a cluster, where each worker sets its own.");
}

/** Runs a plan to its end, here or on a cluster. Each way is loaded only when it is used. */
export async function execute(plan: Plan, options: RunOptions): Promise<Result> {
  const threads = options.threads === undefined ? undefined : parseSetting(THREADS, "--threads", options.threads);
  const sized = withShardSize(plan, options);
  if (!options.coordinator) return (await import("./local/run-locally.js")).runLocally(sized, { ...options, threads });
  checkClusterOptions(options);
  return (await import("./cluster/run-on-cluster.js")).runOnCluster(sized, options.coordinator, options);
}

/** Starts a plan on a cluster, and resolves to its id without waiting for it. */
export async function executeDetached(plan: Plan, options: RunOptions): Promise<string> {
  if (!options.coordinator)
    throw new InputError("--detach needs a cluster to leave the experiment on. Add --coordinator HOST:PORT.");
  checkClusterOptions(options);
  return (await import("./cluster/run-on-cluster.js")).submitToCluster(
    withShardSize(plan, options),
    options.coordinator,
    options,
  );
}
