import type { Command } from "commander";
import { readResults } from "../../coordinator/read-results.js";
import { assembleResult } from "../../shared/experiment/assemble-result.js";
import { withExamples } from "../flags.js";
import { addOutputFlags, type OutputFlags, printerFor } from "../output.js";
import { experimentInFolder } from "../stored-experiment.js";

export function register(command: Command): void {
  addOutputFlags(command.argument("<folder>", "the folder that a run's --out named"));
  withExamples(command, "report results --format html > report.html", "report results --measures bias,rmse --rows T");
  command.action(async (folder: string, flags: OutputFlags) => {
    const print = printerFor(flags, { stored: true });
    const { ledger, id } = await experimentInFolder(folder);
    await print(await assembleResult(readResults(ledger, id)));
  });
}
