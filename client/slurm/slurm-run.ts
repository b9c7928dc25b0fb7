// How a run on Slurm stands, from its folder and the queue.
import { FolderReader } from "../../coordinator/ledger/folder-ledger.js";
import { State, type Status } from "../../shared/messages.js";
import type { StreamedResult } from "../../shared/result.js";
import { withLedger } from "../local/folder-guard.js";
import { joinParts } from "../parts/join-parts.js";
import { distinctParts } from "../parts/stored-part.js";
import { latestExperiment, planInFolder, resultIn, statusInFolder } from "../stored-experiment.js";
import { type Job, jobsOf, scancel } from "./slurm-commands.js";
import { partFolder, partsOf, saveSubmission, type Submission, submissionIn } from "./submission.js";

/** "stopped" is unfinished with no job, as after a time limit. "failed" is finished, but with a failed cell. */
export type PartState = "done" | "failed" | "running" | "queued" | "stopped";

export interface SlurmStatus {
  /** Of the whole experiment. */
  status: Status;
  parts: Record<PartState, number[]>;
  jobs: Job[];
}

/** Undefined unless the folder's latest experiment was submitted to Slurm. */
export async function slurmRunIn(folder: string): Promise<Submission | undefined> {
  const submission = submissionIn(folder);
  return submission && (await latestExperiment(new FolderReader(folder))) === submission.id ? submission : undefined;
}

export function isMerged({ state }: Status): boolean {
  return state === State.STATE_COMPLETE || state === State.STATE_FAILED;
}

function stateOf(own: Status | undefined, job: Job | undefined): PartState {
  if (own?.state === State.STATE_COMPLETE) return "done";
  if (job) return job.state === "RUNNING" ? "running" : "queued";
  return own?.state === State.STATE_FAILED ? "failed" : "stopped";
}

/** `jobs` must be listed before the folders are read, so that a part that ends in between counts as done, not as stopped. */
export async function slurmStatus(submission: Submission, jobs: Job[], whole?: Status): Promise<SlurmStatus> {
  whole ??= (await statusInFolder(submission.folder, submission.id)) as Status;
  const parts: SlurmStatus["parts"] = { done: [], failed: [], running: [], queued: [], stopped: [] };
  const jobByPart = new Map(jobs.map((job) => [job.part, job]));
  if (whole.state === State.STATE_COMPLETE)
    return { status: whole, parts: { ...parts, done: submission.parts.map((_, index) => index + 1) }, jobs };
  const begun: Status[] = [];
  for (const [index, id] of submission.parts.entries()) {
    const own = await statusInFolder(partFolder(submission, index + 1), id);
    parts[stateOf(own, jobByPart.get(index + 1))].push(index + 1);
    if (own) begun.push(own);
  }
  if (isMerged(whole) && jobs.length === 0) return { status: whole, parts, jobs };
  const sum = (amount: (own: Status) => number): number => begun.reduce((total, own) => total + amount(own), 0);
  const status: Status = {
    ...whole,
    state: submission.cancelled && jobs.length === 0 ? State.STATE_CANCELLED : State.STATE_RUNNING,
    finishedAt: 0,
    replicationsReused: 0,
    backlogSeconds: 0,
    failedCells: [...new Map(begun.flatMap((own) => own.failedCells).map((cell) => [cell.label, cell])).values()],
    replicationsDone: sum((own) => own.replicationsDone),
    threads: jobs.reduce((total, { state, cores }) => total + (state === "RUNNING" ? cores : 0), 0),
  };
  return { status, parts, jobs };
}

/** The merged result, or until there is one, rows on what the parts hold so far. It changes nothing in the folder. */
export async function slurmResult(submission: Submission): Promise<StreamedResult> {
  const { folder, id, cancelled } = submission;
  const merged = (await statusInFolder(folder, id)) as Status;
  if (isMerged(merged)) return resultIn(new FolderReader(folder), id);
  const { experiment } = await planInFolder(folder, id);
  const parts = await distinctParts(partsOf(submission));
  const result = await withLedger({ experiment, blobs: new Map() }, {}, async (ledger) =>
    resultIn(ledger, await joinParts(ledger, experiment, parts, {})),
  );
  result.provenance.submitted = new Date(merged.submittedAt).toISOString();
  return cancelled && result.status === "partial" ? { ...result, status: "cancelled" } : result;
}

/** Resolves to the jobs that were cancelled. */
export async function cancelOnSlurm(submission: Submission): Promise<Job[]> {
  const jobs = await jobsOf(submission.folder);
  if (jobs.length === 0) return jobs;
  saveSubmission({ ...submission, cancelled: true });
  // The merge job would start as soon as the parts were gone.
  await scancel(jobs.filter(({ part }) => part === undefined));
  await scancel(jobs.filter(({ part }) => part !== undefined));
  return jobs;
}
