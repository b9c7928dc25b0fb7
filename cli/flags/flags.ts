import type { Command, Option } from "commander";
import { InputError } from "../../shared/errors.js";
import { shellQuoted } from "../../shared/wording.js";

/** For a flag that may be repeated. */
export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** For a flag that is newer than custom studies' options: one that has the same name keeps it. */
export function addUnlessTaken(command: Command, option: Option): Command {
  return command.options.some(({ long }) => long === option.long) ? command : command.addOption(option);
}

export function splitAssignment(flag: string, text: string, example: string): [name: string, value: string] {
  const at = text.indexOf("=");
  if (at <= 0)
    throw new InputError(`${flag} ${text} is not of the form NAME=VALUE. Write it as in ${flag} ${example}.`);
  return [text.slice(0, at).trim(), text.slice(at + 1)];
}

/** The settings that --cell names, where a value may itself hold commas. */
export function cellSettings(texts: string[] = []): [name: string, value: string][] {
  return texts.flatMap((text) => text.split(/,(?=[^,=]+=)/)).map((text) => splitAssignment("--cell", text, "T=60"));
}

export function withExamples(command: Command, ...examples: string[]): Command {
  return command.addHelpText(
    "after",
    `\nExample${examples.length > 1 ? "s" : ""}:\n${examples.map((example) => `  mcgrid ${example}`).join("\n")}`,
  );
}

/** So that a table on the same terminal need not say them again. */
export const printedNotes = new Set<string>();

export function printNote(text: string): void {
  printedNotes.add(text);
  process.stderr.write(`${text}\n`);
}

/** This invocation, quoted for a POSIX shell. A part's is given as the command that computes the whole. */
export function commandLine(isPart = process.argv.some((word) => /^--part(=|$)/.test(word))): string {
  const words = process.argv.slice(2);
  const ofPart = (word: string, index: number): boolean =>
    /^--(part|out)(=|$)/.test(word) || /^--(part|out)$/.test(words[index - 1] ?? "");
  return ["mcgrid", ...words.filter((word, index) => !(isPart && ofPart(word, index))).map(shellQuoted)].join(" ");
}
