// What the commands that ask a coordinator have in common.
import { existsSync } from "node:fs";
import type { Command } from "commander";
import { InputError } from "../../shared/errors.js";
import { isExperimentId } from "../../shared/experiment/identity/hashing.js";
import { DEFAULT_COORDINATOR } from "../../shared/transport/address.js";
import { printNote } from "./flags.js";
import { fromEnvironment } from "../../client/cluster/environment.js";
import type { Listener, RemoteCluster } from "../../client/cluster/remote-cluster.js";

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
