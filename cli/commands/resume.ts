import type { Command } from "commander";
import { submissionIn } from "../../client/slurm/submission.js";
import { planInFolder } from "../../client/stored-experiment.js";
import { InputError } from "../../shared/errors.js";
import { ENGINE_VERSION } from "../../shared/experiment/identity/versions.js";
import { withExamples } from "../flags/flags.js";
import { addLocalFlags, type ExecutionFlags } from "../flags/run-flags.js";
import { executeFromTerminal } from "../terminal/from-terminal.js";
import { printerFor } from "../terminal/output.js";
import { addCellFlag, addOutputFlags, type OutputFlags } from "../flags/output-flags.js";

export function register(command: Command): void {
  command.argument("<folder>", "a folder that --out was given, which has its own copy of the study and the data");
  withExamples(
    addCellFlag(addOutputFlags(addLocalFlags(command))),
    "resume results",
    "resume results --part 2/8 --out parts/2",
  );
  command.action(async (folder: string, flags: ExecutionFlags & OutputFlags) => {
    const print = printerFor(flags);
    const isPart = flags.part !== undefined;
    const plan = await planInFolder(folder, isPart ? submissionIn(folder)?.id : undefined);
    const { engine } = plan.experiment.work;
    if (engine !== ENGINE_VERSION) {
      throw new InputError(
        `${folder} was planned for engine ${engine}, and this is engine ${ENGINE_VERSION}. Use the mcgrid that made it, or start it again with its first command.`,
      );
    }
    const result = await executeFromTerminal(plan, { out: isPart ? undefined : folder, ...flags, coordinator: "" });
    if (result) await print(result);
  });
}
