import { RowNames } from "../../../shared/experiment/results/rows.js";
import type { CellLabel, Row } from "../../../shared/result.js";

const outlines = new WeakMap<Iterable<Row>, readonly Row[]>();

/**
 * The first row of each cell, and of each name both stable and unstable. Which cells, parameters and names there are,
 * and in which order, can be asked of these few in place of all the rows.
 */
export function outlineOf(rows: Iterable<Row>): readonly Row[] {
  const known = outlines.get(rows);
  if (known) return known;
  const outline: Row[] = [];
  const names = new RowNames();
  const seen = new Set<number>();
  let cell: CellLabel | undefined;
  for (const row of rows) {
    const kind = 2 * names.numberOf(row) + (row.unstable ? 1 : 0);
    if (row.cell === cell && seen.has(kind)) continue;
    outline.push(row);
    seen.add(kind);
    cell = row.cell;
  }
  outlines.set(rows, outline);
  return outline;
}
