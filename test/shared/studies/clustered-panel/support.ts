import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { BootstrapRequest } from "../../../../shared/experiment/spec/data-request.js";
import type { Result } from "../../../../shared/result.js";
import { bootstrapped } from "../../../support/bootstrap.js";
import { scratchFolder } from "../../../support/cli.js";

/** Writes named columns to a CSV file that lasts as long as the test. */
export function csvOf(columns: Record<string, readonly (string | number)[]>) {
  const values = Object.values(columns);
  const lines = values[0].map((_, row) => values.map((column) => column[row]).join(","));
  const path = join(scratchFolder(), "table.csv");
  writeFileSync(path, [Object.keys(columns).join(","), ...lines].join("\n"));
  return path;
}

export type Outcome = Pick<Result, "rows"> & { notes: { text: string }[] };

export const notesOf = ({ notes }: Outcome) => notes.map(({ text }) => text).join("\n");

/** The rows and notes of `mcgrid bootstrap clustered-panel`, from this thread. */
export async function wildBootstrap(options: BootstrapRequest["options"], replications: number): Promise<Outcome> {
  const request = { study: "clustered-panel", options, replications };
  const { methods, notes } = await bootstrapped(request, undefined, { ownKey: true });
  const rows = methods.flatMap(({ name, measurements }) =>
    measurements.map(({ quantity, measure, value, mcse }) => ({
      cell: {},
      method: name,
      quantity,
      measure,
      value,
      mcse,
    })),
  );
  return { rows, notes: notes.map((text) => ({ text })) };
}
