// Runs or follows an experiment for someone at a terminal: with a progress bar, Ctrl-C and an exit status.
import { experimentId } from "../../shared/experiment/identity/hashing.js";
import type { Plan } from "../../shared/experiment/plan/plan.js";
import type { StreamedResult } from "../../shared/result.js";
import { fromEnvironment } from "../../client/cluster/environment.js";
import { shellQuoted } from "../../shared/wording.js";
import { Interrupted } from "./interrupted.js";
import { ProgressBar } from "./progress-bar.js";
import type { ExecutionFlags } from "../flags/run-flags.js";
import { compileSooner } from "../v8-settings.js";
import { execute, executeDetached, parsedCounts } from "../../client/execute.js";
import type { Listener, RunOptions } from "../../client/options.js";
import { chosenPart } from "../../client/parts/choose-part.js";
import { printNote } from "../flags/flags.js";
import { checkOut } from "../flags/out-flag.js";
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
export function withProgressBar<Value>(advice: string, action: (listener: Listener) => Promise<Value>): Promise<Value> {
  const bar = new ProgressBar();
  return Interrupted.during(advice, (signal) =>
    action({ signal, onProgress: (progress) => bar.update(progress), onNote: (text) => bar.note(text) }).finally(() =>
      bar.clear(),
    ),
  );
}

export function coordinatorOf({ coordinator, slurm }: ExecutionFlags): string | undefined {
  return coordinator ?? (slurm === undefined ? fromEnvironment("coordinator") : undefined);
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
  const { out, part, slurm, sbatch } = flags;
  checkOut(out);
  const coordinator = coordinatorOf(flags);
  const options = { ...parsedCounts(flags), coordinator, out, part, sbatch };
  if (!coordinator) compileSooner();
  const place = coordinator ? { cluster: { coordinator } } : { folder: out, onSlurm: slurm !== undefined };
  // --part and --slurm without --out must be refused, so they are not given the live page's temporary folder.
  const lacksOut = out === undefined && (part !== undefined || slurm !== undefined);
  const result = await withProgressBar(advice ?? adviceFor(plan, options), async (listener) => {
    const run = (own: RunOptions): Promise<StreamedResult> => execute(plan, { ...options, ...own });
    if (!flags.detach) return failingIfCancelled(await liveIfAsked(place, lacksOut ? {} : flags, listener, run));
    await writeLines([await executeDetached(plan, { ...options, ...listener })]);
    return undefined;
  });
  if (!result || part === undefined) return result;
  if (result.status === "partial") printNote(`Part ${part} is finished, in ${out}.`);
  else announceShortfall(result);
  return undefined;
}
