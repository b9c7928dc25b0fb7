// The flags that choose which results are shown, and in what format.
import type { Command } from "commander";
import type { Row, View } from "../../shared/result.js";
import { unknownName } from "../../shared/wording.js";
import { type Format, FORMATS } from "../report/render.js";
import { checkChoice, CHOICE_FLAGS, resolveChoice } from "../report/tables/choice.js";
import { collect } from "./flags.js";

export interface OutputFlags {
  format?: string;
  cell?: string[];
  showMethods?: string[];
  quantities?: string[];
  measures?: string[];
  rows?: string[];
  columns?: string[];
}

export function addCellFlag(command: Command): Command {
  return command.option("--cell <name=value,...>", "show only the cells with these values (repeatable)", collect);
}

export function addChoiceFlags(command: Command): Command {
  return command
    .option(`${CHOICE_FLAGS.measures} <a,b>`, "show these measures, or all", collect)
    .option(`${CHOICE_FLAGS.quantities} <a,b>`, "show these quantities, or all", collect)
    .option(`${CHOICE_FLAGS.methods} <a,b>`, "show these methods, or all", collect);
}

/** `layout: false` leaves out --rows and --columns. */
export function addOutputFlags(command: Command, { layout = true }: { layout?: boolean } = {}): Command {
  addChoiceFlags(command.option("--format <format>", `${FORMATS.join(", ")} (default: ${FORMATS[0]})`));
  if (!layout) return command;
  return command
    .option(`${CHOICE_FLAGS.rows} <a,b>`, "what runs down a table: parameters, method, quantity, measure", collect)
    .option(`${CHOICE_FLAGS.columns} <a,b>`, "what runs across a table", collect);
}

export function formatOf({ format = FORMATS[0] }: OutputFlags): Format {
  const known = FORMATS.find((name) => name === format.toLowerCase());
  if (!known) throw unknownName("format", format, FORMATS, "--format");
  return known;
}

/** Checks the flags that choose rows, and returns the function that matches their names to a result's. */
export function chooserFor(flags: OutputFlags): (rows: readonly Row[]) => ReturnType<typeof resolveChoice> {
  const { showMethods: methods, quantities, measures, rows, columns } = flags;
  const given: View = { methods, quantities, measures, rows, columns };
  checkChoice(given);
  return (rows) => resolveChoice(given, rows);
}
