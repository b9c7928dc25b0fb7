import { type Command, Option } from "commander";
import { InputError } from "../../shared/errors.js";
import { addUnlessTaken } from "./flags.js";

export interface LiveFlag {
  /** The port, or true for any that is free. */
  live?: number | true;
}

const MAX_PORT = 65_535;

/** The parser takes whatever word follows the flag, such as the name of the study. */
function portIn(word: string): number {
  if (/^\d{1,5}$/.test(word) && Number(word) <= MAX_PORT) return Number(word);
  throw new InputError(
    `--live is followed by "${word}", which is not a port (0 to ${MAX_PORT}). Give it a port, or move --live to the end of the command.`,
  );
}

export function addLiveFlag(command: Command): Command {
  const description = "serve a page with the progress and the estimates so far, on 127.0.0.1";
  return addUnlessTaken(command, new Option("--live [port]", description).argParser(portIn));
}
