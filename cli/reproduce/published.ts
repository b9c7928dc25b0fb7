// A paper's printed figures, as its study lists them.
import { parse } from "csv-parse/sync";
import { distinct } from "../../shared/lists.js";
import type { CellLabel } from "../../shared/result.js";
import { unknownName } from "../../shared/wording.js";

const STATUSES = ["exact", "calibrated", "unstable", "misprint", "unreproduced"] as const;
export type Status = (typeof STATUSES)[number];

export interface PublishedFigure {
  table: string;
  /** Its values are still text. */
  cell: CellLabel;
  method: string;
  quantity: string;
  measure: string;
  /** As printed, so that its last digit tells the rounding. */
  printed: string;
  /** Undefined for a constant, and where the paper does not say. */
  replications?: number;
  status: Status;
  note: string;
  /** Brings our figure to the paper's units. */
  scale: number;
}

export function publishedFigures(csv: string): PublishedFigure[] {
  const records = parse<Record<string, string>>(csv, { columns: true, skip_empty_lines: true });
  return records.map(({ table, cell, method, quantity, measure, published, published_reps, status, note, scale }) => {
    const known = STATUSES.find((name) => name === status);
    if (!known) throw new Error(`a published figure has the unknown status "${status}"`);
    const settings = cell.split(";").filter(Boolean);
    return {
      table,
      cell: Object.fromEntries(settings.map((setting) => setting.split("="))),
      method,
      quantity,
      measure,
      printed: published,
      replications: published_reps ? Number(published_reps) : undefined,
      status: known,
      note,
      scale: Number(scale || 1),
    };
  });
}

/** The figures of the tables that are asked for. "3" stands for 3a and 3b too. */
export function inTables(figures: PublishedFigure[], asked: readonly string[] | undefined): PublishedFigure[] {
  if (!asked) return figures;
  const means = (name: string, table: string): boolean =>
    [table.toLowerCase(), table.replace(/[a-z]$/i, "")].includes(name.toLowerCase());
  const tables = distinct(figures, ({ table }) => table);
  const unknown = asked.find((name) => !tables.some((table) => means(name, table)));
  if (unknown !== undefined) throw unknownName("table", unknown, tables, "--table");
  return figures.filter(({ table }) => asked.some((name) => means(name, table)));
}
