// Slurm's reasons for which a job does not start, however long it waits for its turn.
import { shellQuoted } from "../../shared/wording.js";
import type { Job } from "./slurm-commands.js";

const CAUSES: [reason: RegExp, cause: string][] = [
  [/^PartitionTimeLimit$/, "asks for more time than its partition allows"],
  [/^PartitionNodeLimit$/, "asks for a number of nodes that its partition does not allow or have"],
  [/^(PartitionConfig|BadConstraints)$/, "asks for cores, memory or features that its partition does not offer"],
  [/^Partition(Down|Inactive)$/, "is in a partition that is not running jobs"],
  [/^(QOS|Assoc)Max\w+Per(Job|Node)/, "asks for more than your account or its QOS allows one job"],
  [/^(Invalid(Account|QOS)|(Account|QOS)NotAllowed)$/, "names an account or a QOS that it may not use"],
];

/** Says why the first such job is held and what to do, or is undefined if there is none. */
export function explainHeldJob(jobs: readonly Job[], folder: string): string | undefined {
  for (const { id, reason } of jobs.filter(({ state }) => state === "PENDING")) {
    const cause = CAUSES.find(([pattern]) => pattern.test(reason))?.[1];
    if (cause)
      return `Job ${id} cannot start, because it ${cause} (${reason}). Run \`mcgrid cancel ${shellQuoted(folder)}\`, and submit it again with other --sbatch flags.`;
  }
  return undefined;
}
