import type { Command } from "commander";
import { InputError } from "../../shared/errors.js";
import { planSimulation } from "../../shared/experiment/plan/plan-simulation.js";
import { type LocatedSpec, withSetting } from "../../shared/experiment/spec/spec.js";
import { parseSetting } from "../../shared/experiment/spec/settings.js";
import { names } from "../../shared/study/parameters.js";
import { collect, commandLine, printNote, splitAssignment, withExamples } from "../flags/flags.js";
import { printerFor } from "../terminal/output.js";
import { addCellFlag, addOutputFlags } from "../flags/output-flags.js";
import { addExecutionFlags, addRepetitionFlags, type RepetitionFlags, repetitionFrom } from "../flags/run-flags.js";
import { addPlanFlags, type PlanFlags, runPlan } from "../terminal/run-plan.js";

interface Flags extends RepetitionFlags, PlanFlags {
  set?: string[];
  commonDraws?: string[];
}

async function specOf(target: string): Promise<LocatedSpec> {
  if (!/\.(ya?ml|json)$/i.test(target)) return { spec: { study: target }, origins: {} };
  return (await import("../../shared/experiment/spec/spec-file.js")).readSpecFile(target, printNote);
}

function withFlags(located: LocatedSpec, flags: Flags): LocatedSpec {
  const { repetition, origins: flagOrigins } = repetitionFrom(flags);
  let spec = { ...located.spec, ...repetition };
  const origins = { ...located.origins, ...flagOrigins };
  if (flags.commonDraws) {
    spec.commonDraws = flags.commonDraws.flatMap((text) => parseSetting(names(), "--common-draws", text));
    origins.commonDraws = { place: "--common-draws" };
  }
  const seen = new Set<string>();
  for (const setting of flags.set ?? []) {
    const [name, values] = splitAssignment("--set", setting, "T=60,120");
    if (seen.has(name))
      throw new InputError(`--set ${name} is given twice. Put all its values in one, as in --set ${name}=A,B.`);
    seen.add(name);
    spec = withSetting(spec, name, values.split(","));
    origins[`set ${name}`] = { place: "--set" };
  }
  return { spec, origins };
}

export function register(command: Command): void {
  command
    .argument(
      "<experiment>",
      "a study, a preset such as shanken-zhou/1, an experiment file (.yaml, .json) or a custom study (.ts, .js, .py, .R)",
    )
    .option(
      "--set <name=values>",
      "set a parameter; several values (60,120) or a range (50:200:50) make an axis of the grid (repeatable)",
      collect,
    )
    .option("--common-draws <a,b>", "give the same draws to cells that differ only in these parameters", collect);
  addCellFlag(addOutputFlags(addPlanFlags(addExecutionFlags(addRepetitionFlags(command)))));
  withExamples(command, "run shanken-zhou/1", "run beta-pricing --set T=60,120 --set K=3 --reps 2000");
  command.action(async (target: string, flags: Flags) => {
    const print = printerFor(flags);
    const plan = await planSimulation(withFlags(await specOf(target), flags), {
      note: printNote,
      command: commandLine(),
    });
    await runPlan(plan, flags, print);
  });
}
