import type { Command } from "commander";
import { mergeFolders } from "../../client/parts/merge.js";
import { withExamples } from "../flags/flags.js";
import { withProgressBar } from "../terminal/from-terminal.js";
import { checkOut } from "../flags/out-flag.js";
import { announceShortfall, printerFor } from "../terminal/output.js";
import { addCellFlag, addOutputFlags, type OutputFlags } from "../flags/output-flags.js";

export function register(command: Command): void {
  command
    .argument("<folders...>", "the folders of all the parts, or one folder that holds them")
    .option("--out <folder>", "keep the merged ledger here, to report, replay or extend it later")
    .option("--quiet", "print no result");
  withExamples(addCellFlag(addOutputFlags(command)), "merge parts --out results");
  command.action(async (folders: string[], flags: OutputFlags & { out?: string; quiet?: boolean }) => {
    const print = printerFor(flags, { stored: true });
    const { out, quiet } = flags;
    checkOut(out);
    const result = await withProgressBar("The parts are unchanged, and the same command carries on.", (listener) =>
      mergeFolders(folders, { ...listener, out }),
    );
    await (quiet ? announceShortfall(result) : print(result));
  });
}
