// Freezes an experiment in a folder, and submits those of its parts that are neither finished nor in the queue.
import { mkdirSync, realpathSync } from "node:fs";
import { resolve } from "node:path";
import { FolderReader } from "../../coordinator/ledger/folder-ledger.js";
import { FolderLock, whenUnlocked } from "../../coordinator/ledger/folder-lock.js";
import { JOURNAL } from "../../coordinator/ledger/ledger.js";
import { InputError, RunError } from "../../shared/errors.js";
import { experimentId } from "../../shared/experiment/identity/hashing.js";
import type { Plan } from "../../shared/experiment/plan/plan.js";
import { divide } from "../../shared/experiment/plan/shares.js";
import { JournalRecord, State } from "../../shared/messages.js";
import { shellQuoted } from "../../shared/wording.js";
import { refuseOtherExperiment, withLedger } from "../local/folder-guard.js";
import type { RunOptions } from "../options.js";
import { checkDivision } from "../parts/choose-part.js";
import { asRanges, namedParts } from "../parts/stored-part.js";
import { checkScriptable, sbatchWords, writeScripts } from "./job-scripts.js";
import { idsOf, type Job, jobsOf, sbatch, scancel } from "./slurm-commands.js";
import { slurmStatus } from "./slurm-run.js";
import { saveSubmission, SCRIPTS, slurmPath, type Submission, submissionIn } from "./submission.js";

export type SlurmOptions = RunOptions & { out: string; slurm: number };

/** While jobs are in the queue, one of them may be writing to the ledger, and all rely on what it holds. */
async function freeze(plan: Plan, id: string, options: SlurmOptions): Promise<void> {
  const earlier = submissionIn(options.out);
  if (earlier) await refuseOtherExperiment(new FolderReader(options.out), plan.experiment);
  if (earlier && (await jobsOf(earlier.folder)).length > 0) {
    if (earlier.id === id && earlier.parts.length === options.slurm) return;
    throw new InputError(
      `${options.out} has jobs in the queue for other replications, cells or parts. Wait for them, or stop them with: mcgrid cancel ${shellQuoted(options.out)}`,
    );
  }
  await withLedger(plan, options, (ledger) =>
    ledger.append(id, JOURNAL, JournalRecord.encode({ time: Date.now(), submitted: plan.experiment })),
  );
}

/** Resolves to the ids of the new jobs. */
async function submitUnfinished(submission: Submission, jobs: Job[], { onNote }: SlurmOptions): Promise<string[]> {
  const { folder } = submission;
  const { status, parts } = await slurmStatus(submission, jobs);
  if (status.state === State.STATE_COMPLETE) return [];
  const wanted = [...parts.failed, ...parts.stopped].sort((a, b) => a - b);
  const merges = jobs.filter(({ part }) => part === undefined);
  if (wanted.length === 0 && merges.length > 0) return [];
  const submitted: string[] = [];
  if (wanted.length > 0) {
    submitted.push(await sbatch(slurmPath(folder, SCRIPTS.part), [`--array=${asRanges(wanted).join()}`], onNote));
    onNote?.(`Submitted ${namedParts(wanted, submission.parts.length)} as job ${submitted[0]}.`);
  }
  // An earlier merge job would not wait for the new parts.
  await scancel(merges);
  // With afterok, a merge job would stay in the queue for ever once a part had been stopped.
  const arrays = [...idsOf(jobs.filter(({ part }) => part !== undefined)), ...submitted];
  const after = arrays.length > 0 ? [`--dependency=afterany:${arrays.join(":")}`] : [];
  try {
    submitted.push(await sbatch(slurmPath(folder, SCRIPTS.merge), after, onNote));
    onNote?.(`Job ${submitted.at(-1)} will merge the parts into ${folder}.`);
  } catch (error) {
    if (!(error instanceof RunError) || arrays.length === 0) throw error;
    error.message += "\nThe parts stay in the queue, with no job to merge them. The same command submits that job.";
    throw error;
  }
  return submitted;
}

export async function submitToSlurm(plan: Plan, options: SlurmOptions): Promise<Submission> {
  const { out, slurm: count, onNote } = options;
  checkScriptable(resolve(out));
  sbatchWords(options.sbatch ?? "");
  checkDivision(plan.experiment, count, options);
  const id = experimentId(plan.experiment);
  await freeze(plan, id, options);
  const folder = realpathSync(out);
  mkdirSync(slurmPath(folder, "logs"), { recursive: true });
  // Two commands at once would each find the parts unsubmitted.
  const lock = await whenUnlocked(() => new FolderLock(slurmPath(folder)), options);
  try {
    const earlier = submissionIn(folder);
    const jobs = earlier ? await jobsOf(folder) : [];
    if (earlier?.id === id && earlier.parts.length !== count)
      onNote?.(
        `The ${earlier.parts.length} parts that were submitted before have other shares, so their work is not used.`,
      );
    const partOf = divide(plan.experiment, count);
    const parts = Array.from({ length: count }, (_, index) => experimentId(partOf(index + 1)));
    const submission = { folder, id, parts, scripts: earlier?.scripts ?? {}, cancelled: false };
    submission.scripts = writeScripts(submission, options);
    saveSubmission(submission);
    if ((await submitUnfinished(submission, jobs, options)).length === 0)
      onNote?.("Nothing was submitted, since every part is finished or in the queue.");
    if (jobs.some(({ part, state }) => part !== undefined && state === "PENDING"))
      onNote?.(
        "The parts that were already queued keep their old --sbatch flags. " +
          `To submit them anew, run \`mcgrid cancel ${shellQuoted(out)}\` and then this command again.`,
      );
    return submission;
  } finally {
    lock.release();
  }
}
