// The flags that say how results are printed, and the printing.
import { fstatSync } from "node:fs";
import type { Command } from "commander";
import { InputError } from "../../shared/errors.js";
import type { Plan } from "../../shared/experiment/plan/plan.js";
import type { CellLabel, Result, Row, View } from "../../shared/result.js";
import { unknownName } from "../../shared/wording.js";
import { collect, printedNotes, printNote } from "../flags/flags.js";
import { checkChoice, CHOICE_FLAGS, resolveChoice } from "../report/tables/choice.js";
import { failedCellNotes, warningNotes, warningOf } from "../report/tables/footnotes.js";
import { notesOnShown } from "../report/tables/result-document.js";
import { type Format, FORMATS, renderResult } from "../report/render.js";
import { visible } from "../report/plain-text.js";
import { writeAll } from "../report/write.js";
import { spareMemory } from "../v8-settings.js";

export interface OutputFlags {
  format?: string;
  showMethods?: string[];
  quantities?: string[];
  measures?: string[];
  rows?: string[];
  columns?: string[];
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

/** Repeats on standard error that results are not whole, since a file or a pipe may hide it. */
export function announceShortfall(result: Pick<Result, "status" | "progress" | "failedCells">): void {
  const warning = warningOf(result);
  if (warning) printNote(warning);
  for (const text of failedCellNotes(result)) printNote(visible(text));
  if (result.status === "failed") process.exitCode = 1;
}

/** Refuses a name that no row of the plan will have. */
export function checkChoiceFor({ experiment, rowNames = [] }: Plan, flags: OutputFlags): void {
  const cell: CellLabel = {};
  for (const { label } of experiment.cells) Object.assign(cell, JSON.parse(label));
  const { refusals } = chooserFor(flags)(rowNames.map((names) => ({ ...names, cell, value: null })));
  if (refusals.length > 0) throw new InputError(refusals.map(visible).join("\n"));
}

/** Whether a table and the notes on standard error reach the same screen, file or pipe, where once is enough. */
export function sharesNotes(format: Format): boolean {
  if (format !== "table") return false;
  if (process.stdout.isTTY && process.stderr.isTTY) return true;
  const [output, notes] = [fstatSync(1), fstatSync(2)];
  return output.ino !== 0 && output.ino === notes.ino && output.dev === notes.dev;
}

/**
 * Checks the flags before any work starts, and returns the function that prints a result. A run whose failed cells had
 * the only rows of a chosen name is printed without that limit before the name is refused, unless it is `stored`.
 */
export function printerFor(
  flags: OutputFlags,
  { stored = false }: { stored?: boolean } = {},
): (result: Result) => Promise<void> {
  const format = formatOf(flags);
  const choose = chooserFor(flags);
  if (stored) spareMemory();
  const onScreen = sharesNotes(format);
  return async (result) => {
    const { choice, refusals } = choose(result.rows);
    const refusal = refusals.map(visible).join("\n");
    if (refusal && (stored || result.kind === "estimate")) throw new InputError(refusal);
    const relevant = format === "json" || format === "csv" ? result.notes : notesOnShown(result, choice);
    const notes = relevant.filter(({ text }) => !(onScreen && printedNotes.has(text)));
    await writeAll(await renderResult({ ...result, notes }, format, choice));
    if (!onScreen) for (const text of warningNotes({ notes }, printedNotes)) printNote(visible(text));
    if (!onScreen || result.status === "failed") announceShortfall(result);
    if (refusal) throw new InputError(`${refusal}\nSo that the run is not lost, it was printed without that choice.`);
  };
}
