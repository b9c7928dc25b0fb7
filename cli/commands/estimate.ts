import type { Command } from "commander";
import { estimateOnData } from "../../shared/experiment/plan/analyse.js";
import { EXAMPLE_FILES } from "../../shared/studies/common/returns-data.js";
import { addDataFlags } from "../flags/data-flags.js";
import { commandLine, printNote } from "../flags/flags.js";
import { printerFor } from "../terminal/output.js";
import { addOutputFlags, type OutputFlags } from "../flags/output-flags.js";

const EXAMPLE = `beta-pricing ${EXAMPLE_FILES} --use Mkt-RF,SMB,HML`;

export async function register(command: Command, words: readonly string[]): Promise<void> {
  const request = await addDataFlags(command, "estimate", words, EXAMPLE);
  addOutputFlags(command).action(async (_study: string, flags: OutputFlags) => {
    const print = printerFor(flags);
    await print(await estimateOnData(request(), { note: printNote, command: commandLine(false) }));
  });
}
