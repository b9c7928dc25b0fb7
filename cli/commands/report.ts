import type { Command } from "commander";
import {
  addCoordinatorFlag,
  type CoordinatorFlag,
  isOnCluster,
  STORED_ARGUMENT,
  withCluster,
} from "../flags/client-flags.js";
import { withExamples } from "../flags/flags.js";
import { printerFor } from "../terminal/output.js";
import { addCellFlag, addOutputFlags, type OutputFlags } from "../flags/output-flags.js";
import { slurmResult, slurmRunIn } from "../../client/slurm/slurm-run.js";
import { resultInFolder } from "../../client/stored-experiment.js";

export function register(command: Command): void {
  addCellFlag(addOutputFlags(addCoordinatorFlag(command.argument("<folder|id>", STORED_ARGUMENT))));
  withExamples(command, "report results --format html > report.html", "report results --measures bias,rmse --rows T");
  command.action(async (place: string, flags: OutputFlags & CoordinatorFlag) => {
    const print = printerFor(flags, { stored: true });
    if (isOnCluster(place, flags))
      return void (await print(await withCluster(flags, (cluster) => cluster.result(place))));
    const submission = await slurmRunIn(place);
    await print(await (submission ? slurmResult(submission) : resultInFolder(place)));
  });
}
