// The flags that say how results are printed, and the printing.
import { fstatSync } from "node:fs";
import type { Command } from "commander";
import { InputError } from "../../shared/errors.js";
import type { Description, Plan } from "../../shared/experiment/plan/plan.js";
import { filtered } from "../../shared/experiment/results/rows.js";
import type { CellLabel, Result, Row, StreamedResult, View } from "../../shared/result.js";
import { unknownName } from "../../shared/wording.js";
import { cellSettings, collect, printedNotes, printNote } from "../flags/flags.js";
import { inCells, isWantedCell } from "../report/tables/cells.js";
import { checkChoice, CHOICE_FLAGS, isChosen, resolveChoice } from "../report/tables/choice.js";
import { excerptOf } from "../report/tables/excerpt.js";
import { outlineOf } from "../report/tables/outline.js";
import { failedCellNotes, warningNotes, warningOf } from "../report/tables/footnotes.js";
import { notesOnShown } from "../report/tables/result-document.js";
import { type Format, FORMATS, refuseTooWide, renderResult } from "../report/render.js";
import { visible } from "../report/plain-text.js";
import { writeAll } from "../report/write.js";
import { spareMemory } from "../v8-settings.js";

export interface OutputFlags {
  format?: string;
  cell?: string[];
  showMethods?: string[];
  quantities?: string[];
  measures?: string[];
  rows?: string[];
  columns?: string[];
}

/** Resolves to whether the table was cut. */
export type Printer = (result: StreamedResult) => Promise<boolean>;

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

/** Repeats on standard error that results are not whole, since a file or a pipe may hide it. */
export function announceShortfall(result: Pick<Result, "status" | "progress" | "failedCells">): void {
  const warning = warningOf(result);
  if (warning) printNote(warning);
  for (const text of failedCellNotes(result)) printNote(visible(text));
  if (result.status === "failed") process.exitCode = 1;
}

/** Stands for the rows that a plan will give in the wanted cells, as if each had a row of every name. */
function plannedRows({ experiment, rowNames = [] }: Plan, flags: OutputFlags): Iterable<Row> {
  const { defaults } = (JSON.parse(experiment.description) as Description).provenance;
  const labels = experiment.cells.map(({ label }) => JSON.parse(label) as CellLabel);
  const cells = labels.filter(isWantedCell(cellSettings(flags.cell), labels, defaults));
  return {
    *[Symbol.iterator]() {
      for (const cell of cells)
        for (const { method, quantity, measure } of rowNames) yield { cell, method, quantity, measure, value: null };
    },
  };
}

/** Refuses a choice that the rows of the plan will not allow, and returns whether their table may be cut. */
export function checkChoiceFor(plan: Plan, flags: OutputFlags): boolean {
  const { experiment } = plan;
  const rows = plannedRows(plan, flags);
  const { choice, refusals } = chooserFor(flags)(outlineOf(rows));
  if (refusals.length > 0) throw new InputError(refusals.map(visible).join("\n"));
  const format = formatOf(flags);
  if (format === "csv" && (choice.rows || choice.columns)) refuseTooWide(filtered(rows, isChosen(choice)));
  if (format === "csv" || format === "json" || experiment.work.bootstrap) return false;
  const { view, provenance } = JSON.parse(experiment.description) as Description;
  return excerptOf({ kind: "simulation", view, provenance, rows }, choice).cut !== undefined;
}

/** Whether a table and the notes on standard error reach the same screen, file or pipe, where once is enough. */
export function sharesNotes(format: Format): boolean {
  if (format !== "table") return false;
  if (process.stdout.isTTY && process.stderr.isTTY) return true;
  const [output, notes] = [fstatSync(1), fstatSync(2)];
  return output.ino !== 0 && output.ino === notes.ino && output.dev === notes.dev;
}

/** The wanted cells of a result, and the choice among their rows. What is refused is not applied. */
function narrowed(
  whole: StreamedResult,
  flags: OutputFlags,
): { result: StreamedResult; choice: View; refusal: string } {
  let result = whole;
  const refusedCells: string[] = [];
  try {
    result = inCells(whole, cellSettings(flags.cell));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    refusedCells.push(error.message);
  }
  const { choice, refusals } = chooserFor(flags)(outlineOf(result.rows));
  return { result, choice, refusal: [...refusedCells, ...refusals].map(visible).join("\n") };
}

/**
 * Checks the flags before any work starts, and returns the function that prints a result. A run whose failed cells had
 * the only rows of a chosen name is printed without that limit before the name is refused, unless it is `stored`.
 */
export function printerFor(flags: OutputFlags, { stored = false }: { stored?: boolean } = {}): Printer {
  const format = formatOf(flags);
  chooserFor(flags);
  if (cellSettings(flags.cell).length > 0 && format === "json")
    throw new InputError("--format json prints the whole result. Leave out --cell, or use --format csv.");
  if (stored) spareMemory();
  const onScreen = sharesNotes(format);
  return async (whole) => {
    const { result, choice, refusal } = narrowed(whole, flags);
    if (refusal && (stored || result.kind === "estimate")) throw new InputError(refusal);
    const relevant = format === "json" || format === "csv" ? result.notes : notesOnShown(result, choice);
    const notes = relevant.filter(({ text }) => !(onScreen && printedNotes.has(text)));
    const { pieces, cut } = await renderResult({ ...result, notes }, format, choice);
    await writeAll(pieces);
    if (!onScreen) for (const text of warningNotes({ notes }, printedNotes)) printNote(visible(text));
    if (!onScreen || result.status === "failed") announceShortfall(result);
    // Even on a screen, since the head of so long a table has scrolled away.
    if (cut) printNote(visible(cut));
    if (refusal) throw new InputError(`${refusal}\nSo that the run is not lost, it was printed without that choice.`);
    return cut !== undefined;
  };
}
