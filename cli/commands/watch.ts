import type { Command } from "commander";
import {
  addCoordinatorFlag,
  addPlaceArgument,
  type CoordinatorFlag,
  isOnCluster,
  requireSlurmRun,
  withCluster,
} from "../flags/client-flags.js";
import { clusterAdvice, failingIfCancelled, withProgressBar } from "../terminal/from-terminal.js";
import { withExamples } from "../flags/flags.js";
import { addCellFlag, addOutputFlags, type OutputFlags, printerFor } from "../terminal/output.js";

export function register(command: Command): void {
  withExamples(
    addCellFlag(addOutputFlags(addCoordinatorFlag(addPlaceArgument(command)))),
    "watch results",
    "watch 3f9a1c07b2d4 --format csv",
  );
  command.action(async (id: string, flags: CoordinatorFlag & OutputFlags) => {
    const print = printerFor(flags, { stored: true });
    const result = await withProgressBar(clusterAdvice(id), async (listener) => {
      if (isOnCluster(id, flags)) return withCluster(flags, (cluster) => cluster.follow(id), listener);
      const { followOnSlurm } = await import("../../client/slurm/follow.js");
      return followOnSlurm(await requireSlurmRun(id), listener);
    });
    await print(failingIfCancelled(result));
  });
}
