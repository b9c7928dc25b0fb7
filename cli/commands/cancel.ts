import type { Command } from "commander";
import { State } from "../../shared/messages.js";
import { counted } from "../../shared/wording.js";
import {
  addCoordinatorFlag,
  addPlaceArgument,
  type CoordinatorFlag,
  isOnCluster,
  requireSlurmRun,
  withCluster,
} from "../flags/client-flags.js";
import { printNote, withExamples } from "../flags/flags.js";

async function cancelJobs(folder: string): Promise<void> {
  const { cancelOnSlurm } = await import("../../client/slurm/slurm-run.js");
  const jobs = await cancelOnSlurm(await requireSlurmRun(folder));
  printNote(
    jobs.length > 0
      ? `Cancelled ${counted(jobs.length, "job")}, and kept what ${folder} holds. Submitting it again resumes it.`
      : `${folder} has no jobs in the queue.`,
  );
}

export function register(command: Command): void {
  withExamples(addCoordinatorFlag(addPlaceArgument(command)), "cancel results", "cancel 3f9a1c07b2d4");
  command.action(async (id: string, flags: CoordinatorFlag) => {
    if (!isOnCluster(id, flags)) return cancelJobs(id);
    const { status } = await withCluster(flags, (cluster) => cluster.ask("Cancel", { id }));
    printNote(
      status.state === State.STATE_CANCELLED
        ? `Cancelled ${id}, and kept its ${counted(status.replicationsDone, "replication")}. Submitting it again resumes it.`
        : `${id} had already ended.`,
    );
  });
}
