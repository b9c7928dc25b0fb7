import type { Command } from "commander";
import { planBootstrap } from "../../shared/experiment/plan/plan-bootstrap.js";
import { EXAMPLE_FILES } from "../../shared/studies/common/returns-data.js";
import { addDataFlags } from "../flags/data-flags.js";
import { commandLine, printNote } from "../flags/flags.js";
import { printerFor } from "../terminal/output.js";
import { addOutputFlags } from "../flags/output-flags.js";
import { addExecutionFlags, addRepetitionFlags, type RepetitionFlags, repetitionFrom } from "../flags/run-flags.js";
import { addPlanFlags, type PlanFlags, runPlan } from "../terminal/run-plan.js";

const EXAMPLE = `model-comparison ${EXAMPLE_FILES} --use Mkt-RF --versus Mkt-RF,SMB,HML`;

export async function register(command: Command, words: readonly string[]): Promise<void> {
  const request = await addDataFlags(command, "bootstrap", words, EXAMPLE);
  addOutputFlags(addPlanFlags(addExecutionFlags(addRepetitionFlags(command))));
  command.action(async (_study: string, flags: RepetitionFlags & PlanFlags) => {
    const print = printerFor(flags);
    const { repetition, origins } = repetitionFrom(flags);
    const plan = await planBootstrap(
      { ...request(), ...repetition },
      { note: printNote, command: commandLine(flags.part !== undefined) },
      origins,
    );
    await runPlan(plan, flags, print);
  });
}
