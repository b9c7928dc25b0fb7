// `estimate`, `calibrate` and `bootstrap` take the flags of the study that is named first.
import { type Command, Option } from "commander";
import { DATA_FLAGS } from "../../shared/data/flags.js";
import { InputError } from "../../shared/errors.js";
import { commandOf, type DataCommandName, type DataRequest } from "../../shared/experiment/spec/data-request.js";
import { findStudy } from "../../shared/experiment/plan/find-study.js";
import type { Parameter } from "../../shared/study/parameters.js";
import { collect, withExamples } from "./flags.js";

/** These are newer than custom studies' options, so one that has the same name keeps it. */
const REPLACEABLE = ["as-is", "missing-codes", "risk-free-units"];

/** Its value is kept apart from those of mcgrid's flags, so that a study's --part or --no-live means nothing to mcgrid. */
class StudyOption extends Option {
  override attributeName(): string {
    return `study ${this.name()}`;
  }
}

function helpFor({ description, allowed, isSwitch, default: value, derivedDefault }: Parameter): string {
  const fallback = derivedDefault?.text ?? value;
  return isSwitch
    ? description
    : `${description} (${allowed}${fallback === undefined ? "" : `; default: ${fallback}`})`;
}

/** Those of the options that were given, by their camel-cased names. */
export function valuesOf(command: Command, options: readonly Option[]): object {
  const given = options.map((option) => [option.attributeName(), command.getOptionValue(option.attributeName())]);
  return Object.fromEntries(given.filter(([, value]) => value !== undefined));
}

/** Adds the data flags and the study's own. Returns a function that gives the request once the command is parsed. */
export async function addDataFlags(
  command: Command,
  name: DataCommandName,
  words: readonly string[],
  example: string,
): Promise<() => DataRequest> {
  const [studyName] = words;
  const named = studyName !== undefined && !studyName.startsWith("-");
  if (!named && words.length > 0 && !words.includes("--help") && !words.includes("-h")) {
    throw new InputError(`Name the study first, as in: mcgrid ${name} ${example}`);
  }
  const dataCommand = named ? commandOf((await findStudy(studyName)).study, name) : undefined;
  command.argument("<study>", `a study; \`mcgrid ${name} STUDY --help\` adds its own flags to this page`);
  if (named) command.showHelpAfterError(`See: mcgrid ${name} ${studyName} --help`);
  const shown = dataCommand?.example ? `${studyName} ${dataCommand.example}` : example;
  withExamples(command, `${name} ${shown}`);
  if (shown.includes("examples/data"))
    command.addHelpText("after", "\nexamples/data is in mcgrid's repository. Elsewhere, name your own files.");

  const declared = dataCommand?.options ?? {};
  const replaced = REPLACEABLE.filter((flag) => Object.hasOwn(declared, flag));
  const dataOptions = DATA_FLAGS.filter(({ appliesTo }) => appliesTo === "any" || dataCommand?.input !== "records")
    .map(({ flag, description, repeatable }) =>
      repeatable ? new Option(flag, description).argParser(collect) : new Option(flag, description),
    )
    .filter((option) => !replaced.includes(option.name()));
  for (const option of dataOptions) command.addOption(option);

  // Taken from the events, because commander would rename them, and reads --no-level as the negation of --level.
  const options: NonNullable<DataRequest["options"]> = {};
  for (const [flag, parameter] of Object.entries(declared)) {
    command.addOption(new StudyOption(parameter.isSwitch ? `--${flag}` : `--${flag} <value>`, helpFor(parameter)));
    (command as unknown as NodeJS.EventEmitter).on(
      `option:${flag}`,
      (value?: string) => (options[flag] = value ?? true),
    );
  }
  return () => ({ study: studyName, ...valuesOf(command, dataOptions), options });
}
