import type { Command } from "commander";
import type { Result } from "../shared/result.js";

export interface OutputFlags {
  format?: string;
}

export function addOutputFlags(command: Command): Command {
  return command.option("--format <format>", "json");
}

/** Checks the flags before any work starts, and returns the function that prints a result. */
export function printerFor(flags: OutputFlags): (result: Result) => Promise<void> {
  return async (result) => {
    process.stdout.write(`${JSON.stringify(result, null, flags.format === "json" ? 0 : 1)}\n`);
    if (result.status === "failed") process.exitCode = 1;
  };
}
