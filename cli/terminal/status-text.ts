// How `list` and `status` show an experiment.
import { type Command, Option } from "commander";
import { countsOf, failedCellsOf, timesOf } from "../../shared/experiment/results/status.js";
import { State, type Status } from "../../shared/messages.js";
import { describeCell } from "../../shared/result.js";
import { counted, withCommas } from "../../shared/wording.js";
import { duration } from "./progress-bar.js";
import { alignedLines } from "../report/plain-text.js";

export interface StatusFormatFlag {
  format: "table" | "json";
}

export function addStatusFormatFlag(command: Command): Command {
  return command.addOption(new Option("--format <format>", "how to print").choices(["table", "json"]).default("table"));
}

function stateOf({ state }: Status): string {
  return State[state].replace("STATE_", "").toLowerCase();
}

export function statusJson(status: Status, obstacle?: string): object {
  return {
    id: status.id,
    study: status.study,
    state: stateOf(status),
    ...timesOf(status),
    ...countsOf(status),
    threads: status.threads,
    backlogSeconds: status.backlogSeconds,
    failedCells: failedCellsOf(status),
    obstacle: obstacle || undefined,
  };
}

function fieldsOf(status: Status): Record<string, string> {
  const { cellsDone, cellsPlanned, failedCells, replicationsDone, replicationsPlanned, backlogSeconds, threads } =
    status;
  return {
    id: status.id,
    study: status.study,
    state: stateOf(status),
    cells: `${withCommas(cellsDone)} done, ${withCommas(failedCells.length)} failed, ${withCommas(cellsPlanned)} planned`,
    replications: `${withCommas(replicationsDone)} of ${withCommas(replicationsPlanned)}`,
    submitted: (timesOf(status).submitted ?? "").replace(/T(.{8}).*/, " $1 UTC"),
    "time left":
      backlogSeconds > 0 && threads > 0 ? `${duration(backlogSeconds / threads)} on ${counted(threads, "thread")}` : "",
  };
}

export function listLines(experiments: Status[]): string[] {
  const fields = experiments.map(fieldsOf);
  return alignedLines([Object.keys(fields[0]), ...fields.map((row) => Object.values(row))]);
}

export function statusLines(status: Status, obstacle: string, more: Record<string, string> = {}): string[] {
  const failures = failedCellsOf(status).map(({ cell, reason }) => ["failed", `${describeCell(cell)}: ${reason}`]);
  const rows = [...Object.entries({ ...fieldsOf(status), ...more }), ["held up", obstacle], ...failures];
  return alignedLines(rows.filter(([, text]) => text !== ""));
}
