// Runs or follows an experiment for someone at a terminal: with a progress bar, Ctrl-C and an exit status.
import { existsSync, statSync } from "node:fs";
import { InputError } from "../../shared/errors.js";
import { experimentId } from "../../shared/experiment/identity/hashing.js";
import type { Plan } from "../../shared/experiment/plan/plan.js";
import { parseSetting } from "../../shared/experiment/spec/settings.js";
import type { Result } from "../../shared/result.js";
import { fromEnvironment } from "../../client/cluster/environment.js";
import { Interrupted } from "./interrupted.js";
import { ProgressBar } from "./progress-bar.js";
import type { ExecutionFlags } from "../flags/run-flags.js";
import { compileSooner } from "../v8-settings.js";
import { execute, executeDetached, SHARD_SIZE, THREADS } from "../../client/execute.js";
import type { RunOptions } from "../../client/options.js";
import { writeLines } from "../report/write.js";

export function clusterAdvice(id: string): string {
  return `What was submitted goes on: \`mcgrid watch ${id}\` follows it, and \`mcgrid cancel ${id}\` stops it.`;
}

/** So that a script does not take for whole the rows of an experiment that someone cancelled. */
export function failingIfCancelled(result: Result): Result {
  if (result.status === "cancelled") process.exitCode = 1;
  return result;
}

/** `advice` is what to say at Ctrl-C. */
export function withProgressBar<Value>(
  advice: string,
  action: (listener: Pick<RunOptions, "signal" | "onProgress" | "onNote">) => Promise<Value>,
): Promise<Value> {
  const bar = new ProgressBar();
  return Interrupted.during(advice, (signal) =>
    action({ signal, onProgress: (progress) => bar.update(progress), onNote: (text) => bar.note(text) }).finally(() =>
      bar.clear(),
    ),
  );
}

function namesFile(path: string): boolean {
  return existsSync(path)
    ? !statSync(path).isDirectory()
    : /\.(csv|json|tex|html|md|txt|xlsx|dta|parquet)$/i.test(path);
}

/** Runs a plan with a progress bar, stopping cleanly at Ctrl-C. Undefined if the run was left to go on by itself. */
export async function executeFromTerminal(plan: Plan, flags: ExecutionFlags): Promise<Result | undefined> {
  if (flags.out === "") throw new InputError("--out is empty. Give it a folder.");
  if (flags.out !== undefined && namesFile(flags.out)) {
    throw new InputError(
      `--out takes a folder for the ledger, and ${flags.out} names a file. ` +
        "To save the results, add --format csv (or latex, html, json) and > FILE.",
    );
  }
  const threads = flags.threads === undefined ? undefined : parseSetting(THREADS, "--threads", flags.threads);
  const shardSize =
    flags.shardSize === undefined ? undefined : parseSetting(SHARD_SIZE, "--shard-size", flags.shardSize);
  const { out, detach, coordinator = fromEnvironment("coordinator") } = flags;
  if (!coordinator) compileSooner();
  const localAdvice = out ? `The same command carries on from ${out}.` : "With --out FOLDER, a run can be resumed.";
  return withProgressBar(coordinator ? clusterAdvice(experimentId(plan.experiment)) : localAdvice, async (listener) => {
    const options = { threads, shardSize, out, coordinator, ...listener };
    if (!detach) return failingIfCancelled(await execute(plan, options));
    await writeLines([await executeDetached(plan, options)]);
    return undefined;
  });
}
