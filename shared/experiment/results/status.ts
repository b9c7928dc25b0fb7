// The fields of an experiment's status, as results and listings give them.
import type { Status } from "../../messages.js";
import { labelOf, type Result } from "../../result.js";

export function timesOf({ submittedAt, finishedAt }: Status): { submitted?: string; finished?: string } {
  const timeOf = (milliseconds: number): string | undefined =>
    milliseconds > 0 ? new Date(milliseconds).toISOString() : undefined;
  return { submitted: timeOf(submittedAt), finished: timeOf(finishedAt) };
}

export function countsOf(status: Status): NonNullable<Result["progress"]> {
  return {
    cells: { planned: status.cellsPlanned, done: status.cellsDone, failed: status.failedCells.length },
    replications: { planned: status.replicationsPlanned, done: status.replicationsDone },
  };
}

export function failedCellsOf({ failedCells }: Status): Result["failedCells"] {
  return failedCells.map((failed) => ({ cell: labelOf(failed), reason: failed.reason }));
}
