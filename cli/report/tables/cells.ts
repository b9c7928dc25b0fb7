// --cell, which keeps some of an experiment's cells.
import { InputError } from "../../../shared/errors.js";
import { filtered } from "../../../shared/experiment/results/rows.js";
import { distinct, groupBy } from "../../../shared/lists.js";
import type { CellLabel, Scalar, StreamedResult } from "../../../shared/result.js";
import { listed, unknownName } from "../../../shared/wording.js";
import { outlineOf } from "./outline.js";

export type CellSettings = [name: string, text: string][];

function isWritten(value: Scalar | undefined, text: string): boolean {
  if (typeof value === "number") return text.trim() !== "" && value === Number(text);
  return String(value) === text || (typeof value === "boolean" && text === (value ? "yes" : "no"));
}

export function cellsOf({ rows }: Pick<StreamedResult, "rows">): CellLabel[] {
  return distinct(outlineOf(rows), ({ cell }) => cell);
}

function valuesIn(cells: readonly CellLabel[], defaults?: CellLabel): Map<string, Scalar[]> {
  const valuesFor = (name: string): Scalar[] =>
    distinct(cells, (cell) => cell[name] ?? defaults?.[name]).filter((value) => value !== undefined);
  return new Map([...new Set(cells.flatMap(Object.keys))].map((name) => [name, valuesFor(name)]));
}

/** Each parameter that some cell sets, with its values. */
export function valuesOf(result: Pick<StreamedResult, "rows" | "provenance">): Map<string, Scalar[]> {
  return valuesIn(cellsOf(result), result.provenance.defaults);
}

/** Refuses settings that none of `cells` has. A parameter that is named twice may have either value. */
export function isWantedCell(
  wanted: CellSettings,
  cells: readonly CellLabel[],
  defaults?: CellLabel,
): (cell: CellLabel) => boolean {
  const known = valuesIn(cells, defaults);
  for (const [name, text] of wanted) {
    const values = known.get(name);
    if (!values) throw unknownName("parameter of this experiment's grid", name, [...known.keys()], "--cell");
    if (!values.some((value) => isWritten(value, text)))
      throw new InputError(
        `--cell: no cell with results has ${name}=${text}. Choose from ${listed(values.map(String))}.`,
      );
  }
  const conditions = [...groupBy(wanted, ([name]) => name).values()];
  const matches = (cell: CellLabel): boolean =>
    conditions.every((any) => any.some(([name, text]) => isWritten(cell[name] ?? defaults?.[name], text)));
  if (!cells.some(matches)) throw new InputError("--cell: no cell with results has these values together. Give fewer.");
  return matches;
}

/** The rows, failures and notes of the wanted cells. */
export function inCells(result: StreamedResult, wanted: CellSettings): StreamedResult {
  const cells = wanted.length > 0 ? cellsOf(result) : [];
  if (cells.length === 0) return result;
  const isWanted = isWantedCell(wanted, cells, result.provenance.defaults);
  const kept = new Set(cells.filter(isWanted));
  return {
    ...result,
    notes: result.notes
      .map((note) => (note.cells ? { ...note, cells: note.cells.filter(isWanted) } : note))
      .filter((note) => note.cells?.length !== 0),
    failures: result.failures.filter(({ cell }) => isWanted(cell)),
    rows: filtered(result.rows, ({ cell }) => kept.has(cell)),
  };
}
