// The rows that tables and figures are made from, which are the only ones that they hold in memory.
import { filtered, RowNames } from "../../../shared/experiment/results/rows.js";
import type { Row, StreamedResult, View } from "../../../shared/result.js";
import { counted, shellQuoted, withCommas } from "../../../shared/wording.js";
import { cellsOf, valuesOf } from "./cells.js";
import { isChosen } from "./choice.js";
import { outlineOf } from "./outline.js";
import { isInPanel, ROBUST_MEASURES, shownRows, withChoice } from "./select.js";

/** About a hundred pages, which holds every figure of any preset. */
const MAX_FIGURES = 20_000;
export const MAX_ROWS_HELD = 500_000;
/** A figure marks these beside the measure that it draws. */
const REFERENCE_MEASURES = ["nominal-level", "truth"];

type Source = Pick<StreamedResult, "rows" | "kind" | "view" | "provenance">;

export interface Excerpt {
  rows: Row[];
  /** Says that cells are left out, and how to choose among them. */
  cut?: string;
}

/** The chosen rows, and those that a table or a figure may put beside them. */
export function neededRows({ rows, kind }: Source, choice: View): Iterable<Row> {
  if (kind !== "simulation") return rows;
  const measures = choice.measures && [...choice.measures, ...ROBUST_MEASURES, ...REFERENCE_MEASURES];
  return filtered(rows, isChosen({ ...choice, measures }));
}

function isShownIn(result: Source, choice: View): (row: Row) => boolean {
  const names = new RowNames();
  for (const row of shownRows({ ...result, rows: outlineOf(result.rows) }, choice)) names.numberOf(row);
  const count = names.all.length;
  const panels = withChoice(result.view, choice).panels?.map(isInPanel) ?? [];
  return (row) => names.numberOf(row) < count && (panels.length === 0 || panels.some((holds) => holds(row)));
}

function cutNote(result: Source, firstLeftOut: Row): string {
  const cells = cellsOf(result);
  const [name, values] = [...valuesOf(result)].reduce((most, other) =>
    other[1].length > most[1].length ? other : most,
  );
  return (
    `Too large to read, so it is cut after ${withCommas(cells.indexOf(firstLeftOut.cell))} of ${counted(cells.length, "cell")}. ` +
    `Choose cells with --cell, as in --cell ${name}=${shellQuoted(String(values.at(-1)))}, or fewer figures with --measures, --quantities ` +
    "and --show-methods. --format csv is never cut."
  );
}

/** Tables take whole cells from the first on, and at least one, until they would be too large to read. */
export function excerptOf(result: Source, choice: View): Excerpt {
  if (result.kind !== "simulation") return { rows: [...result.rows] };
  const isShown = isShownIn(result, choice);
  const rows: Row[] = [];
  let [figures, cellStart] = [0, 0];
  for (const row of neededRows(result, choice)) {
    if (row.cell !== rows.at(-1)?.cell) cellStart = rows.length;
    rows.push(row);
    if (isShown(row)) figures++;
    if (cellStart > 0 && (figures > MAX_FIGURES || rows.length > MAX_ROWS_HELD))
      return { rows: rows.slice(0, cellStart), cut: cutNote(result, row) };
  }
  return { rows };
}
