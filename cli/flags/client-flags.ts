// What the commands that ask a coordinator have in common.
import { existsSync } from "node:fs";
import type { Command } from "commander";
import { InputError } from "../../shared/errors.js";
import { isExperimentId } from "../../shared/experiment/identity/hashing.js";
import { ENGINE_VERSION } from "../../shared/experiment/identity/versions.js";
import type { Plan } from "../../shared/experiment/plan/plan.js";
import { DEFAULT_COORDINATOR } from "../../shared/transport/address.js";
import { shellQuoted } from "../../shared/wording.js";
import { printNote } from "./flags.js";
import { fromEnvironment } from "../../client/cluster/environment.js";
import type { RemoteCluster } from "../../client/cluster/remote-cluster.js";
import type { Listener } from "../../client/options.js";
import type { Submission } from "../../client/slurm/submission.js";

export interface CoordinatorFlag {
  coordinator?: string;
}

export function addCoordinatorFlag(command: Command): Command {
  return command.option(
    "--coordinator <host:port>",
    `the cluster to ask (default: MCGRID_COORDINATOR, or ${DEFAULT_COORDINATOR})`,
  );
}

export function addIdArgument(command: Command): Command {
  return command.argument("<id>", "an experiment's id, as `mcgrid list` shows it", (id) => {
    if (isExperimentId(id)) return id;
    throw new InputError(
      `"${id}" is not an experiment's id, which is 12 hexadecimal digits. \`mcgrid list\` shows them.`,
    );
  });
}

export const STORED_ARGUMENT = "the folder that a run's --out named, or the id of an experiment on a cluster";

export function addPlaceArgument(command: Command): Command {
  return command.argument("<folder|id>", STORED_ARGUMENT, (place) => {
    if (isExperimentId(place) || existsSync(place)) return place;
    throw new InputError(
      `"${place}" is not an experiment's id, which is 12 hexadecimal digits, nor a folder. \`mcgrid list\` shows the ids.`,
    );
  });
}

/** For a command that acts on jobs, which a folder has only if it was submitted to Slurm. */
export async function requireSlurmRun(folder: string): Promise<Submission> {
  const submission = (await import("../../client/slurm/submission.js")).submissionIn(folder);
  if (submission) return submission;
  throw new InputError(
    `${folder} was not submitted with --slurm, so it has no jobs. Ctrl-C stops a local run, and \`mcgrid report ${shellQuoted(folder)}\` shows what it holds.`,
  );
}

/** Whether a "folder or id" argument is an id. A folder that is named like one wins, unless --coordinator is given. */
export function isOnCluster(place: string, { coordinator }: CoordinatorFlag): boolean {
  return isExperimentId(place) && (Boolean(coordinator) || !existsSync(place));
}

export async function withCluster<Value>(
  { coordinator }: CoordinatorFlag,
  action: (cluster: RemoteCluster) => Promise<Value>,
  listener: Listener = { onNote: printNote },
): Promise<Value> {
  const { RemoteCluster } = await import("../../client/cluster/remote-cluster.js");
  return RemoteCluster.use(coordinator ?? fromEnvironment("coordinator") ?? DEFAULT_COORDINATOR, listener, action);
}

/** A stored experiment whose replications are to be computed again. */
export async function planAt(place: string, flags: CoordinatorFlag): Promise<Plan> {
  const plan = await (isOnCluster(place, flags)
    ? withCluster(flags, (cluster) => cluster.plan(place))
    : (await import("../../client/stored-experiment.js")).planInFolder(place));
  const { engine } = plan.experiment.work;
  if (engine !== ENGINE_VERSION)
    printNote(`Warning: engine ${engine} ran this, and the bits of engine ${ENGINE_VERSION} will differ.`);
  return plan;
}
