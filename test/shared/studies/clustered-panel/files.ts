import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratchFolder } from "../../../support/cli.js";

/** Writes named columns to a CSV file that lasts as long as the test. */
export function csvOf(columns: Record<string, readonly (string | number)[]>) {
  const values = Object.values(columns);
  const lines = values[0].map((_, row) => values.map((column) => column[row]).join(","));
  const path = join(scratchFolder(), "table.csv");
  writeFileSync(path, [Object.keys(columns).join(","), ...lines].join("\n"));
  return path;
}
