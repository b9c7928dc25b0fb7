import { MOST_REPLICATIONS } from "../../shared/experiment/limits.js";
import type { Plan } from "../../shared/experiment/plan.js";
import { parseSetting } from "../../shared/experiment/settings.js";
import type { Result } from "../../shared/result.js";
import { integer } from "../../shared/studies/parameters.js";
import { runLocally } from "./local.js";
import type { RunOptions } from "./options.js";

export const THREADS = integer({ min: 1, max: 1024 });
export const SHARD_SIZE = integer({ min: 1, max: MOST_REPLICATIONS });

/** Runs a plan to its end, here or on a cluster. */
export async function execute({ experiment, blobs }: Plan, options: RunOptions): Promise<Result> {
  const shardSize = options.shardSize === undefined ? 0 : parseSetting(SHARD_SIZE, "shard-size", options.shardSize);
  const threads = options.threads === undefined ? undefined : parseSetting(THREADS, "threads", options.threads);
  return runLocally({ experiment: { ...experiment, shardSize }, blobs }, { ...options, threads });
}
