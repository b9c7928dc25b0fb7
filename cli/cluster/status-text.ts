// How `list` and `status` show an experiment.
import { type Command, Option } from "commander";
import { State, type Status } from "../../shared/messages.js";
import { type CellLabel, describeCell } from "../../shared/result.js";
import { counted, withCommas } from "../../shared/wording.js";
import { duration } from "../progress-bar.js";
import { visible } from "../report/plain-text.js";

export interface StatusFormatFlag {
  format: "table" | "json";
}

export function addStatusFormatFlag(command: Command): Command {
  return command.addOption(new Option("--format <format>", "how to print").choices(["table", "json"]).default("table"));
}

function stateOf({ state }: Status): string {
  return State[state].replace("STATE_", "").toLowerCase();
}

function timeOf(milliseconds: number): string | undefined {
  return milliseconds > 0 ? new Date(milliseconds).toISOString() : undefined;
}

function failuresOf({ failedCells }: Status): { cell: CellLabel; reason: string }[] {
  return failedCells.map(({ label, reason }) => ({ cell: JSON.parse(label) as CellLabel, reason }));
}

export function statusJson(status: Status, obstacle?: string): object {
  return {
    id: status.id,
    study: status.study,
    state: stateOf(status),
    submitted: timeOf(status.submittedAt),
    finished: timeOf(status.finishedAt),
    cells: { planned: status.cellsPlanned, done: status.cellsDone, failed: status.failedCells.length },
    replications: { planned: status.replicationsPlanned, done: status.replicationsDone },
    threads: status.threads,
    backlogSeconds: status.backlogSeconds,
    failedCells: failuresOf(status),
    obstacle: obstacle || undefined,
  };
}

function aligned(rows: string[][]): string {
  const widths = rows[0].map((_, column) => rows.reduce((widest, row) => Math.max(widest, row[column].length), 0));
  return rows
    .map(
      (row) =>
        `${row
          .map((text, column) => text.padEnd(widths[column]))
          .join("  ")
          .trimEnd()}\n`,
    )
    .join("");
}

function fieldsOf(status: Status): Record<string, string> {
  const { cellsDone, cellsPlanned, failedCells, replicationsDone, replicationsPlanned, backlogSeconds, threads } =
    status;
  return {
    id: status.id,
    study: visible(status.study),
    state: stateOf(status),
    cells: `${withCommas(cellsDone)} done, ${withCommas(failedCells.length)} failed, ${withCommas(cellsPlanned)} planned`,
    replications: `${withCommas(replicationsDone)} of ${withCommas(replicationsPlanned)}`,
    submitted: (timeOf(status.submittedAt) ?? "").replace(/T(.{8}).*/, " $1 UTC"),
    "time left":
      backlogSeconds > 0 && threads > 0 ? `${duration(backlogSeconds / threads)} on ${counted(threads, "thread")}` : "",
  };
}

export function listText(experiments: Status[]): string {
  const fields = experiments.map(fieldsOf);
  return aligned([Object.keys(fields[0]), ...fields.map((row) => Object.values(row))]);
}

export function statusText(status: Status, obstacle: string): string {
  const failures = failuresOf(status).map(({ cell, reason }) => [
    "failed",
    visible(`${describeCell(cell)}: ${reason}`),
  ]);
  const rows = [...Object.entries(fieldsOf(status)), ["held up", obstacle], ...failures];
  return aligned(rows.filter(([, text]) => text !== ""));
}
