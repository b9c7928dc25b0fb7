// What `run` and `bootstrap` do with a plan: run it and print the result, or only say what it would cost.
import type { Command } from "commander";
import { InputError } from "../../shared/errors.js";
import { experimentId } from "../../shared/experiment/identity/hashing.js";
import type { Plan } from "../../shared/experiment/plan/plan.js";
import type { StreamedResult } from "../../shared/result.js";
import { shellQuoted } from "../../shared/wording.js";
import { defaultThreadCount } from "../../worker/threads/thread-count.js";
import { parsedCounts } from "../../client/execute.js";
import { coordinatorOf, executeFromTerminal } from "./from-terminal.js";
import { printNote } from "../flags/flags.js";
import { temporaryFolder } from "../flags/out-flag.js";
import { Interrupted } from "./interrupted.js";
import { checkChoiceFor, type Printer } from "./output.js";
import { formatOf, type OutputFlags } from "../flags/output-flags.js";
import { writeLines } from "../report/write.js";
import type { ExecutionFlags } from "../flags/run-flags.js";
import { MANY_ROWS, spareMemory } from "../v8-settings.js";

export interface PlanFlags extends ExecutionFlags, OutputFlags {
  dryRun?: boolean;
  saveReplications?: string;
}

export function addPlanFlags(command: Command): Command {
  return command
    .option("--dry-run", "show the cells, the replications and the estimated core-hours, and write nothing")
    .option("--save-replications <file.csv>", "also write every replication's results, in the layout of R's rsimsum");
}

function threadsOf(flags: PlanFlags): number {
  return parsedCounts(flags).threads ?? defaultThreadCount();
}

async function printForecast(plan: Plan, flags: PlanFlags): Promise<void> {
  const { forecast } = await import("../../client/replications/dry-run.js");
  const { forecastLines } = await import("./forecast-text.js");
  const setting = { isLimit: plan.experiment.precision.length > 0, threads: threadsOf(flags) };
  const cost = await forecast(plan);
  await writeLines(formatOf(flags) === "json" ? [JSON.stringify(cost)] : forecastLines(cost, setting));
}

async function saverFor(
  file: string,
  plan: Plan,
  flags: PlanFlags,
): Promise<(result: StreamedResult) => Promise<void>> {
  if ("detach" in flags)
    throw new InputError("--save-replications waits for the run. Leave out --detach, or add the flag once it is done.");
  if (flags.part !== undefined)
    throw new InputError(
      "--save-replications writes a whole experiment. Merge the parts, then add it to a run with --out of the merged folder.",
    );
  const { checkTarget, saveReplications } = await import("./save-replications.js");
  checkTarget(file, plan);
  return async (result) => {
    printNote(`Computing the replications again, for ${file}.`);
    await Interrupted.during(`${file} was not written.`, (signal) =>
      saveReplications(file, plan, result, { threads: threadsOf(flags), signal }),
    );
    printNote(`Wrote ${file}${result.status === "complete" ? "" : ", without the cells that have no results"}.`);
  };
}

export async function runPlan(plan: Plan, flags: PlanFlags, print: Printer): Promise<void> {
  if (flags.live !== undefined && flags.detach)
    throw new InputError("--detach ends the command, and --live needs it. Add --live to mcgrid watch instead.");
  if (flags.live !== undefined && flags.dryRun)
    throw new InputError("--dry-run runs nothing for --live to show. Give only one of them.");
  const mayBeCut = checkChoiceFor(plan, flags);
  const save = flags.saveReplications === undefined ? undefined : await saverFor(flags.saveReplications, plan, flags);
  if (flags.dryRun) return printForecast(plan, flags);
  if ((plan.rowCount ?? 0) > MANY_ROWS) spareMemory();
  const coordinator = coordinatorOf(flags);
  const isUnkept = !coordinator && [flags.out, flags.part, flags.slurm, flags.detach].every((it) => it === undefined);
  // A table that is cut would lose the rest of a run that has no ledger of its own, so the run is given one.
  const kept = mayBeCut && isUnkept ? temporaryFolder("mcgrid-results-") : undefined;
  if (kept)
    printNote(`The table may be too large to print whole, so the results are kept in ${kept}. Delete it when done.`);
  const out = flags.out ?? kept;
  const advice = kept && `\`mcgrid resume ${shellQuoted(kept)}\` carries on.`;
  const result = await executeFromTerminal(plan, { ...flags, out }, advice);
  if (!result) return;
  if ((await print(result)) || kept) {
    const place = coordinator
      ? `${experimentId(plan.experiment)} --coordinator ${shellQuoted(coordinator)}`
      : out && shellQuoted(out);
    printNote(
      place
        ? `Every row is kept. To choose from them: mcgrid report ${place}`
        : "The other rows were not kept. The same command with --out FOLDER computes and keeps them.",
    );
  }
  await save?.(result);
}
