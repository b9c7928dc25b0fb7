// How `status` shows a folder: that of a local run, of one part, or of a run on Slurm.
import { asRanges } from "../../client/parts/stored-part.js";
import { explainHeldJob } from "../../client/slurm/held-jobs.js";
import { idsOf, jobsOf } from "../../client/slurm/slurm-commands.js";
import { isMerged, slurmRunIn, slurmStatus } from "../../client/slurm/slurm-run.js";
import type { Submission } from "../../client/slurm/submission.js";
import { experimentInFolder, statusInFolder } from "../../client/stored-experiment.js";
import { submittedExperiment } from "../../coordinator/ledger/journal.js";
import { State, type Status } from "../../shared/messages.js";
import { listed, withCommas } from "../../shared/wording.js";
import { type StatusFormatFlag, statusJson, statusLines } from "./status-text.js";

interface FolderStatus {
  status: Status;
  obstacle?: string;
  /** These replace or add to the fields of the status, in JSON and in the table. */
  json: object;
  fields: Record<string, string>;
}

async function ofLocalRun(folder: string): Promise<FolderStatus> {
  const { ledger, id } = await experimentInFolder(folder);
  const status = (await statusInFolder(folder, id)) as Status;
  const part = (await submittedExperiment(ledger, id))?.part;
  // The ledger cannot tell whether a process is still at work on it.
  const state: Record<string, string> = status.state === State.STATE_RUNNING ? { state: "unfinished" } : {};
  return {
    status,
    json: { ...state, part: part ? { number: part.number, count: part.count } : undefined },
    fields: { ...state, part: part ? `${part.number} of ${part.count}` : "" },
  };
}

async function ofSlurmRun(submission: Submission): Promise<FolderStatus> {
  // A finished folder may have been copied to a machine that has no Slurm.
  const finished = (await statusInFolder(submission.folder, submission.id))?.state === State.STATE_COMPLETE;
  const { status, parts, jobs } = await slurmStatus(submission, finished ? [] : await jobsOf(submission.folder));
  const stopped = jobs.length === 0 && status.state === State.STATE_RUNNING;
  const state: Record<string, string> = stopped ? { state: "unfinished" } : {};
  const waiting = jobs.filter(({ part, state, reason }) => part && state === "PENDING" && reason !== "None");
  const reasons = [...new Set(waiting.map(({ reason }) => reason))];
  const obstacle =
    stopped || parts.stopped.length > 0
      ? "some of the work has no job; the command that submitted the run submits it again"
      : (explainHeldJob(jobs, submission.folder) ?? reasons.join(", "));
  // A cell may be divided among the parts, so only joining them tells how many cells are done.
  const cells = isMerged(status) ? undefined : { planned: status.cellsPlanned, failed: status.failedCells.length };
  const cellsText =
    cells &&
    `${withCommas(cells.failed)} failed, ${withCommas(cells.planned)} planned; mcgrid report counts those done`;
  const byState = Object.entries(parts).map(([name, numbers]) => [`parts ${name}`, listed(asRanges(numbers))]);
  return {
    status,
    obstacle,
    json: { ...state, ...(cells && { cells }), parts, jobs: idsOf(jobs) },
    fields: {
      ...state,
      ...(cellsText && { cells: cellsText }),
      ...Object.fromEntries(byState),
      jobs: listed(idsOf(jobs)),
    },
  };
}

export async function folderStatusLines(folder: string, { format }: StatusFormatFlag): Promise<string[]> {
  const submission = await slurmRunIn(folder);
  const { status, obstacle = "", json, fields } = await (submission ? ofSlurmRun(submission) : ofLocalRun(folder));
  if (format === "json") return [JSON.stringify({ ...statusJson(status, obstacle), ...json })];
  return statusLines(status, obstacle, fields);
}
