// Prints a result as the flags ask, and says on standard error what a file or a pipe would hide.
import { fstatSync } from "node:fs";
import { InputError } from "../../shared/errors.js";
import { descriptionOf, type Plan } from "../../shared/experiment/plan/plan.js";
import { filtered } from "../../shared/experiment/results/rows.js";
import { labelOf, type Result, type Row, type StreamedResult, type View } from "../../shared/result.js";
import { cellSettings, printedNotes, printNote } from "../flags/flags.js";
import { chooserFor, formatOf, type OutputFlags } from "../flags/output-flags.js";
import { inCells, isWantedCell } from "../report/tables/cells.js";
import { isChosen } from "../report/tables/choice.js";
import { excerptOf } from "../report/tables/excerpt.js";
import { outlineOf } from "../report/tables/outline.js";
import { refuseTooWide } from "../report/tables/pivot.js";
import { failedCellNotes, warningNotes, warningOf } from "../report/tables/footnotes.js";
import { notesOnShown } from "../report/tables/result-document.js";
import { type Format, renderResult } from "../report/render.js";
import { visible } from "../report/plain-text.js";
import { writeAll } from "../report/write.js";
import { spareMemory } from "../v8-settings.js";

/** Resolves to whether the table was cut. */
export type Printer = (result: StreamedResult) => Promise<boolean>;

/** Repeats on standard error that results are not whole, since a file or a pipe may hide it. */
export function announceShortfall(result: Pick<Result, "status" | "progress" | "failedCells">): void {
  const warning = warningOf(result);
  if (warning) printNote(warning);
  for (const text of failedCellNotes(result)) printNote(visible(text));
  if (result.status === "failed") process.exitCode = 1;
}

/** Stands for the rows that a plan will give in the wanted cells, as if each had a row of every name. */
function plannedRows({ experiment, rowNames = [] }: Plan, flags: OutputFlags): Iterable<Row> {
  const { defaults } = descriptionOf(experiment).provenance;
  const labels = experiment.cells.map(labelOf);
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
  if (format === "csv" && (choice.rows || choice.columns)) refuseTooWide(filtered(rows, isChosen(choice)), choice);
  if (format === "csv" || format === "json" || experiment.work.bootstrap) return false;
  const { view, provenance } = descriptionOf(experiment);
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
