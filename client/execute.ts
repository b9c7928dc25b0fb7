import { InputError } from "../shared/errors.js";
import { REPLICATIONS } from "../shared/experiment/spec/repetition.js";
import type { Plan } from "../shared/experiment/plan/plan.js";
import { withCells } from "../shared/experiment/plan/shares.js";
import { parseSetting } from "../shared/experiment/spec/settings.js";
import type { StreamedResult } from "../shared/result.js";
import { integer } from "../shared/study/parameters.js";
import type { RunOptions } from "./options.js";
import { chosenPart, MAX_PARTS } from "./parts/choose-part.js";
import type { Submission } from "./slurm/submission.js";

export const THREADS = integer({ min: 1, max: 1024 });
const PARTS = integer({ min: 1, max: MAX_PARTS });

type Counts<Value> = { [Name in "threads" | "shardSize" | "slurm"]?: Value };

/** The options that are whole numbers, from a caller's numbers or a command line's text. */
export function parsedCounts({ threads, shardSize, slurm }: Counts<number | string>): Counts<number> {
  return {
    threads: threads === undefined ? undefined : parseSetting(THREADS, "--threads", threads),
    shardSize: shardSize === undefined ? undefined : parseSetting(REPLICATIONS, "--shard-size", shardSize),
    slurm: slurm === undefined ? undefined : parseSetting(PARTS, "--slurm", slurm),
  };
}

function checked(options: RunOptions): RunOptions {
  const { slurm, sbatch, part, coordinator } = options;
  if (slurm === undefined && sbatch !== undefined)
    throw new InputError("--sbatch holds flags for a run on Slurm. Add --slurm with the number of parts.");
  if (slurm !== undefined && part !== undefined)
    throw new InputError("--slurm submits all the parts, and --part computes one here. Give only one of them.");
  if (slurm !== undefined && coordinator)
    throw new InputError("--slurm and --coordinator name two places to run. Give only one of them.");
  return { ...options, ...parsedCounts(options) };
}

function asSubmitted(plan: Plan, options: RunOptions): Plan {
  const { experiment, ...rest } = chosenPart(plan, options);
  return {
    ...rest,
    experiment: { ...withCells(experiment, experiment.cells, experiment.part), shardSize: options.shardSize ?? 0 },
  };
}

function checkClusterOptions({ out, part, threads, onNote }: RunOptions): void {
  if (out !== undefined && part === undefined) {
    throw new InputError(
      "--out is for local runs; a cluster keeps its own ledger, and the same command resumes there too. " +
        'Remove --out, or set --coordinator to "" to run locally.',
    );
  }
  if (threads !== undefined) onNote?.("--threads has no effect on a cluster, where each worker sets its own.");
}

async function toSlurm(plan: Plan, slurm: number, options: RunOptions): Promise<Submission> {
  const { out } = options;
  if (out === undefined) throw new InputError("--slurm needs --out, with a folder that the cluster's nodes share.");
  return (await import("./slurm/submit.js")).submitToSlurm(plan, { ...options, out, slurm });
}

/** Runs a plan to its end: here, on Slurm or on a cluster. Each way is loaded only when it is used. */
export async function execute(whole: Plan, given: RunOptions): Promise<StreamedResult> {
  const options = checked(given);
  const { slurm, coordinator, part, out } = options;
  if (slurm !== undefined)
    return (await import("./slurm/follow.js")).followOnSlurm(await toSlurm(whole, slurm, options), options);
  const plan = asSubmitted(whole, options);
  if (part !== undefined && out === undefined)
    throw new InputError("--part needs --out, with a folder of the part's own, from which it is merged later.");
  if (!coordinator || plan.experiment.cells.length === 0)
    return (await import("./local/run-locally.js")).runLocally(plan, options);
  checkClusterOptions(options);
  const { runOnCluster } = await import("./cluster/run-on-cluster.js");
  if (part === undefined) return runOnCluster(plan, coordinator, options);
  const { withLedger } = await import("./local/folder-guard.js");
  return withLedger(plan, options, (ledger) => runOnCluster(plan, coordinator, options, ledger));
}

/** Starts a plan without waiting for it. Resolves to what `status` takes: its id on a cluster, or its folder on Slurm. */
export async function executeDetached(plan: Plan, given: RunOptions): Promise<string> {
  const options = checked(given);
  if (options.slurm !== undefined) return (await toSlurm(plan, options.slurm, options)).folder;
  if (!options.coordinator)
    throw new InputError(
      "--detach needs a cluster to leave the experiment on. Add --coordinator HOST:PORT, or --slurm N.",
    );
  checkClusterOptions(options);
  const { submitToCluster } = await import("./cluster/run-on-cluster.js");
  const id = await submitToCluster(asSubmitted(plan, options), options.coordinator, options);
  if (options.part !== undefined) options.onNote?.("The same command without --detach fetches the part into --out.");
  return id;
}
