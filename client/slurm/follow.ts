import { RunError } from "../../shared/errors.js";
import type { Status } from "../../shared/messages.js";
import type { StreamedResult } from "../../shared/result.js";
import { pause } from "../../shared/transport/waiting.js";
import { type Listener, progressOf } from "../options.js";
import { mergeFolders } from "../parts/merge.js";
import { namedParts } from "../parts/stored-part.js";
import { statusInFolder } from "../stored-experiment.js";
import { explainHeldJob } from "./held-jobs.js";
import { type Job, jobsOf } from "./slurm-commands.js";
import { isMerged, slurmResult, slurmStatus } from "./slurm-run.js";
import { slurmPath, type Submission, submissionIn } from "./submission.js";

/** Slurm's controller and the file server are shared with the whole cluster, so they are asked less and less often. */
const POLL_SECONDS = { first: 0.5, longest: 30, growth: 1.1 };
/** The most of its time that following may spend on reading. */
const BUSY_SHARE = 0.2;

/** A busy controller often fails to answer, which is no reason to stop following. */
async function jobsIfKnown(folder: string, { onNote }: Listener): Promise<Job[] | undefined> {
  try {
    return await jobsOf(folder);
  } catch (error) {
    if (!(error instanceof RunError)) throw error;
    onNote?.(`${error.message}\nTrying again.`);
    return undefined;
  }
}

async function waitForJobs(submission: Submission, listener: Listener): Promise<void> {
  const { folder, id } = submission;
  const whole = (await statusInFolder(folder, id)) as Status;
  let explained: string | undefined;
  for (let seconds = POLL_SECONDS.first; ; seconds = Math.min(POLL_SECONDS.longest, POLL_SECONDS.growth * seconds)) {
    const began = performance.now();
    const jobs = await jobsIfKnown(folder, listener);
    listener.signal?.throwIfAborted();
    if (jobs?.length === 0) return;
    const held = jobs && explainHeldJob(jobs, folder);
    if (held && held !== explained) listener.onNote?.((explained = held));
    if (jobs && listener.onProgress) {
      const { status, parts } = await slurmStatus(submission, jobs, whole);
      const counts = { planned: submission.parts.length, done: parts.done.length };
      listener.onProgress({ ...progressOf(status), parts: counts, finished: false });
    }
    await pause(
      jobs ? Math.max(seconds, (performance.now() - began) / 1000 / BUSY_SHARE) : POLL_SECONDS.longest,
      listener.signal,
    );
  }
}

/** Waits until the run has no job left, and resolves to its result. */
export async function followOnSlurm(submission: Submission, listener: Listener): Promise<StreamedResult> {
  await waitForJobs(submission, listener);
  // It may have been cancelled or submitted again meanwhile.
  const latest = submissionIn(submission.folder) ?? submission;
  const { folder } = latest;
  const { status, parts } = await slurmStatus(latest, []);
  if (parts.stopped.length > 0) {
    const cause = latest.cancelled
      ? "The run was cancelled"
      : `The jobs have ended (${slurmPath(folder, "logs")} may say why)`;
    throw new RunError(
      `${cause}, with ${namedParts(parts.stopped, latest.parts.length)} unfinished. ` +
        "What was computed is kept, and the command that submitted the run submits only the rest.",
    );
  }
  if (isMerged(status)) {
    listener.onProgress?.(progressOf(status));
    return slurmResult(latest);
  }
  listener.onNote?.(
    `The parts are finished but not merged (see ${slurmPath(folder, "logs", "merge.log")}). Merging them here.`,
  );
  return mergeFolders([folder], { ...listener, out: folder });
}
