// The remedy for a command line that the parser refuses, where the mistake is a common one.
import type { Command } from "commander";
import { DATA_COMMANDS } from "../../shared/data/flags.js";
import { BUILT_IN_STUDIES } from "../../shared/studies/registry.js";
import { shellQuoted } from "../../shared/wording.js";

function readsData(name: string): boolean {
  return DATA_COMMANDS.some((command) => command === name);
}

function forExtraWord(name: string, [first, extra]: readonly string[]): string {
  if (/^[\u2010-\u2015\u2212]/.test(extra))
    return `"${extra}" begins with a typeset dash. Type two hyphens: --${extra.replace(/^\W+/, "")}.`;
  if (readsData(name) && /\.(csv|tsv|txt|xlsx|dta|parquet|zip|gz)$/i.test(extra))
    return `Each file follows a flag of its own, as in --returns FILE --factors FILE, or --data FILE.`;
  if (name === "run" && extra.includes("=")) return `Each parameter needs its own --set, as in --set ${extra}.`;
  if (/^\d+[a-z]?$/i.test(extra) && BUILT_IN_STUDIES.some(({ paper }) => paper === first)) {
    if (name === "run") return `A paper's table is written ${first}/${extra}.`;
    if (name === "reproduce") return `Write --table ${extra}.`;
  }
  return `"${extra}" belongs to no flag. Write a list with commas and no spaces (a,b), and quote a name that has spaces.`;
}

function forUnknownFlag(command: Command, flag: string): string | undefined {
  const [name, study] = [command.name(), command.args[0]];
  const has = (wanted: string): boolean => command.options.some(({ long }) => long === wanted);
  if (has(`-${flag}`)) return `Write -${flag}, with two hyphens.`;
  if (flag === "--replications" && has("--reps")) return "Write --reps.";
  if (flag === "--methods" && has("--show-methods")) return "To choose what is shown, write --show-methods.";
  if (name === "estimate" && ["--reps", "--seed"].includes(flag))
    return "estimate draws nothing. To resample your data, use mcgrid bootstrap.";
  if (["--returns", "--factors", "--data"].includes(flag)) {
    if (name === "run") return "run simulates. For your data, use mcgrid estimate, bootstrap or calibrate.";
    if (readsData(name))
      return `${study} reads its data from ${flag === "--data" ? "--returns and --factors" : "another flag"}.`;
  }
  if (readsData(name) && flag === "--set") return "On data, a study's options are flags of their own.";
  if (flag === "--output" || flag === "--out") return "To save the results, choose a --format and add > FILE.";
  return undefined;
}

/** `message` is commander's. */
export function withAdvice(command: Command, message: string): string {
  const name = command.name();
  if (message.includes("too many arguments") && command.args.length > 1)
    return `${message}${forExtraWord(name, command.args)}\n`;
  const flag = /unknown option '([^'=]*)/.exec(message)?.[1];
  if (flag === undefined) return message;
  const advice = forUnknownFlag(command, flag);
  if (advice) return `${message.split("\n")[0]}\n${advice}\n`;
  const mayBeParameter = name === "run" && !message.includes("Did you mean");
  return mayBeParameter ? `${message}If it is a parameter, write --set ${flag.replace(/^-+/, "")}=VALUE.\n` : message;
}

/** For a command line that does not begin with a command. */
export function withOrderAdvice(args: readonly string[], commands: readonly string[], message: string): string {
  if (message.includes("Did you mean")) return message;
  const later = args.find((word) => commands.includes(word));
  const isExperiment = /[./]/.test(args[0]) || BUILT_IN_STUDIES.some(({ name }) => name === args[0]);
  if (later) return `${message}The command comes first, as in: mcgrid ${later} ...\n`;
  return `${message}${isExperiment ? `To run it, write: mcgrid run ${shellQuoted(args[0])}` : "See: mcgrid --help"}\n`;
}
