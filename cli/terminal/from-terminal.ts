// Runs or follows an experiment for someone at a terminal: with a progress bar, Ctrl-C and an exit status.
import { existsSync, statSync } from "node:fs";
import { InputError } from "../../shared/errors.js";
import { experimentId } from "../../shared/experiment/identity/hashing.js";
import type { Plan } from "../../shared/experiment/plan/plan.js";
import { parseSetting } from "../../shared/experiment/spec/settings.js";
import type { StreamedResult } from "../../shared/result.js";
import { fromEnvironment } from "../../client/cluster/environment.js";
import { Interrupted } from "./interrupted.js";
import { ProgressBar } from "./progress-bar.js";
import type { ExecutionFlags } from "../flags/run-flags.js";
import { compileSooner } from "../v8-settings.js";
import { execute, executeDetached, PARTS, SHARD_SIZE, THREADS } from "../../client/execute.js";
import type { RunOptions } from "../../client/options.js";
import { chosenPart } from "../../client/parts/choose-part.js";
import { shellQuoted } from "../../client/shell.js";
import { printNote } from "../flags/flags.js";
import type { withLivePage } from "../live/with-live-page.js";
import { announceShortfall } from "./output.js";
import { writeLines } from "../report/write.js";

export function clusterAdvice(id: string): string {
  return `What was submitted goes on: \`mcgrid watch ${id}\` follows it, and \`mcgrid cancel ${id}\` stops it.`;
}

/** So that a script does not take for whole the rows of an experiment that someone cancelled. */
export function failingIfCancelled(result: StreamedResult): StreamedResult {
  if (result.status === "cancelled") process.exitCode = 1;
  return result;
}

export const liveIfAsked: typeof withLivePage = async (place, flags, listener, action) =>
  flags.live === undefined
    ? action(listener)
    : (await import("../live/with-live-page.js")).withLivePage(place, flags, listener, action);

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

export function checkOut(out: string | undefined): void {
  if (out === "") throw new InputError("--out is empty. Give it a folder.");
  if (out !== undefined && namesFile(out)) {
    throw new InputError(
      `--out takes a folder for the ledger, and ${out} names a file. ` +
        "To save the results, add --format csv (or latex, html, json) and > FILE.",
    );
  }
}

export function coordinatorOf({ coordinator, slurm }: ExecutionFlags): string | undefined {
  return coordinator ?? (slurm === undefined ? fromEnvironment("coordinator") : undefined);
}

function optionsFrom(flags: ExecutionFlags): RunOptions {
  const { threads, shardSize, out, part, slurm, sbatch } = flags;
  checkOut(out);
  return {
    threads: threads === undefined ? undefined : parseSetting(THREADS, "--threads", threads),
    shardSize: shardSize === undefined ? undefined : parseSetting(SHARD_SIZE, "--shard-size", shardSize),
    slurm: slurm === undefined ? undefined : parseSetting(PARTS, "--slurm", slurm),
    coordinator: coordinatorOf(flags),
    out,
    part,
    sbatch,
  };
}

function adviceFor(plan: Plan, { coordinator, slurm, part, out }: RunOptions): string {
  if (slurm !== undefined) return clusterAdvice(shellQuoted(out ?? ""));
  if (coordinator) return clusterAdvice(experimentId(chosenPart(plan, { part }).experiment));
  return out ? `The same command carries on from ${out}.` : "With --out FOLDER, a run can be resumed.";
}

/**
 * Runs a plan with a progress bar, stopping cleanly at Ctrl-C. Undefined if there is no result to print, because the run
 * was left to go on by itself or is only a part.
 */
export async function executeFromTerminal(
  plan: Plan,
  flags: ExecutionFlags,
  advice?: string,
): Promise<StreamedResult | undefined> {
  const options = optionsFrom(flags);
  if (!options.coordinator) compileSooner();
  const { coordinator, slurm, part, out } = options;
  const place = coordinator ? { cluster: { coordinator } } : { folder: out, onSlurm: slurm !== undefined };
  // These are refused, and must not be given the page's temporary folder.
  const lacksOut = out === undefined && (part !== undefined || slurm !== undefined);
  const result = await withProgressBar(advice ?? adviceFor(plan, options), async (listener) => {
    const run = (own: RunOptions): Promise<StreamedResult> => execute(plan, { ...options, ...own });
    if (!flags.detach) return failingIfCancelled(await liveIfAsked(place, lacksOut ? {} : flags, listener, run));
    await writeLines([await executeDetached(plan, { ...options, ...listener })]);
    return undefined;
  });
  if (!result || options.part === undefined) return result;
  if (result.status === "partial") printNote(`Part ${options.part} is finished, in ${options.out}.`);
  else announceShortfall(result);
  return undefined;
}
