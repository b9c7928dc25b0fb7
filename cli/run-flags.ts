// The flags of the commands that run replications, and the running of a plan from a terminal.
import { existsSync, statSync } from "node:fs";
import type { Command } from "commander";
import { InputError } from "../shared/errors.js";
import { experimentId } from "../shared/experiment/hashing.js";
import type { Plan } from "../shared/experiment/plan.js";
import { DEFAULT_REPLICATIONS, DEFAULT_SEED } from "../shared/experiment/repetition.js";
import { parseSetting } from "../shared/experiment/settings.js";
import type { Origins, Repetition } from "../shared/experiment/spec.js";
import { type GeneratorName, GENERATORS } from "../shared/numerics/generators.js";
import type { Result } from "../shared/result.js";
import { names } from "../shared/studies/parameters.js";
import { fromEnvironment } from "./cluster/environment.js";
import { execute, executeDetached, SHARD_SIZE, THREADS } from "./execute/execute.js";
import type { RunOptions } from "./execute/options.js";
import { collect, splitAssignment } from "./flags.js";
import { Interrupted } from "./interrupted.js";
import { ProgressBar } from "./progress-bar.js";

export interface RepetitionFlags {
  reps?: string;
  seed?: string;
  methods?: string;
  generator?: string;
  precision?: string[];
  exactQuantiles?: string;
}

export interface ExecutionFlags {
  threads?: string;
  shardSize?: string;
  out?: string;
  coordinator?: string;
  detach?: boolean;
}

export function addRepetitionFlags(command: Command): Command {
  return command
    .option("--reps <count>", `replications for each cell, such as 5000 or 1e6 (default: ${DEFAULT_REPLICATIONS})`)
    .option("--seed <seed>", `any number or word (default: ${DEFAULT_SEED})`)
    .option("--methods <a,b>", "run only these methods")
    .option("--precision <measure=mcse>", "stop each cell at this MCSE, or when --reps is spent (repeatable)", collect)
    .option("--generator <name>", `${GENERATORS.join(" or ")} (default: ${GENERATORS[0]})`)
    .option("--exact-quantiles <count>", "keep every draw in cells of up to this many replications");
}

export function addExecutionFlags(command: Command): Command {
  return command
    .option("--threads <count>", "worker threads (default: one for each core)")
    .option("--shard-size <count>", "replications in each shard (default: about half a second's worth)")
    .option("--out <folder>", "keep the ledger here; the same command then resumes or extends the run")
    .option("--coordinator <host:port>", "run on this cluster (default: MCGRID_COORDINATOR, or on this machine)")
    .option("--detach", "leave the experiment to the cluster, and print its id");
}

/** The fields that flags set, and no others, so that they can be laid over a file's. */
export function repetitionFrom(flags: RepetitionFlags): { repetition: Repetition; origins: Origins } {
  const targets = flags.precision
    ?.flatMap((text) => text.split(","))
    .map((text) => splitAssignment("--precision", text, "coverage=0.002"));
  const fields: [keyof Repetition, string, Repetition[keyof Repetition]][] = [
    ["replications", "--reps", flags.reps],
    ["seed", "--seed", flags.seed],
    [
      "methods",
      "--methods",
      flags.methods === undefined ? undefined : parseSetting(names(), "--methods", flags.methods),
    ],
    ["generator", "--generator", flags.generator as GeneratorName | undefined],
    ["precision", "--precision", targets && Object.fromEntries(targets)],
    ["exactQuantiles", "--exact-quantiles", flags.exactQuantiles],
  ];
  const given = fields.filter(([, , value]) => value !== undefined);
  return {
    repetition: Object.fromEntries(given.map(([field, , value]) => [field, value])),
    origins: Object.fromEntries(given.map(([field, place]) => [field, { place }])),
  };
}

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
  return existsSync(path) ? !statSync(path).isDirectory() : /\.(csv|json|tex|html|md|txt|xlsx)$/i.test(path);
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
  const localAdvice = out ? `The same command carries on from ${out}.` : "With --out FOLDER, a run can be resumed.";
  return withProgressBar(coordinator ? clusterAdvice(experimentId(plan.experiment)) : localAdvice, async (listener) => {
    const options = { threads, shardSize, out, coordinator, ...listener };
    if (!detach) return failingIfCancelled(await execute(plan, options));
    process.stdout.write(`${await executeDetached(plan, options)}\n`);
    return undefined;
  });
}
