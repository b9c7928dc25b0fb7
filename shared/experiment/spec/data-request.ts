// What `estimate`, `calibrate` and `bootstrap` share: a study's command, its options, and the user's files.
import { DATA_COMMANDS, type DataFlags } from "../../data/flags.js";
import { openDataSource } from "../../data/open.js";
import { InputError } from "../../errors.js";
import { EstimationFailure } from "../../numerics/failure.js";
import type { Provenance, Scalar } from "../../result.js";
import type { DataCommand, LoadContext, Study } from "../../study/study.js";
import { unknownName } from "../../wording.js";
import { isPath, parseSetting, type Settings, withDefaults } from "./settings.js";
import type { Repetition } from "./spec.js";

export type DataCommandName = (typeof DATA_COMMANDS)[number];

export interface DataRequest extends DataFlags {
  /** A built-in study, or the path of a custom one. */
  study: string;
  /** The study's own flags, by their names without the dashes, such as { lags: 3 }. */
  options?: Record<string, Scalar | string[] | undefined>;
}

/** A study, the user's files, and how often to resample them. */
export interface BootstrapRequest extends DataRequest, Repetition {}

export function commandOf<Name extends DataCommandName>(study: Study, name: Name): NonNullable<Study[Name]> {
  const command = study[name];
  if (command) return command;
  const others = DATA_COMMANDS.filter((other) => study[other]);
  const commands = "simulatesNothing" in study.draw ? others : ["run", ...others];
  throw new InputError(`${study.name} has no ${name} command. It works with ${commands.join(", ")}.`);
}

export interface OpenedRequest {
  options: Settings;
  context: LoadContext;
  /** Those that the study has added so far. */
  notes: string[];
  files: Provenance["files"];
}

/** `announce` receives the reader's account of the sample as it goes; that is also kept among the notes. */
export async function openRequest(
  { options: declared }: Pick<DataCommand, "options">,
  request: DataRequest,
  announce: (text: string) => void,
): Promise<OpenedRequest> {
  const notes: string[] = [];
  const note = (text: string): void => {
    notes.push(text);
    announce(text);
  };
  // The library takes `missing` for a data flag, but the rule for rows is a custom bootstrap's option.
  const dropsRows = request.missing === "drop-rows" && Object.hasOwn(declared, "missing");
  const source = openDataSource(dropsRows ? { ...request, missing: undefined } : request, { note });
  const settings: Settings = {};
  for (const [name, given] of Object.entries({ ...(dropsRows && { missing: request.missing }), ...request.options })) {
    if (!Object.hasOwn(declared, name)) throw unknownName("option", name, Object.keys(declared));
    if (given === undefined) continue;
    const value = parseSetting(declared[name], `--${name}`, Array.isArray(given) ? given.join(",") : given);
    settings[name] = isPath(declared[name], value) ? await declared[name].read?.(value, source) : value;
  }
  return {
    options: withDefaults(declared, settings, (name) => `Give --${name}`),
    context: { source, note },
    notes,
    files: source.files,
  };
}

/** A failure on the user's own sample is no replication's, to be counted: it is bad input. */
export async function onUsersData<Value>(action: () => Promise<Value>): Promise<Value> {
  try {
    return await action();
  } catch (error) {
    if (!(error instanceof EstimationFailure)) throw error;
    throw new InputError(`On this data, ${error.message}. Remove columns that repeat others, or use a longer sample.`);
  }
}
