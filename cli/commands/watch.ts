import type { Command } from "commander";
import {
  addCoordinatorFlag,
  addPlaceArgument,
  type CoordinatorFlag,
  isOnCluster,
  requireSlurmRun,
  withCluster,
} from "../flags/client-flags.js";
import { clusterAdvice, failingIfCancelled, liveIfAsked, withProgressBar } from "../terminal/from-terminal.js";
import { withExamples } from "../flags/flags.js";
import { addLiveFlag, type LiveFlag } from "../flags/live-flag.js";
import { printerFor } from "../terminal/output.js";
import { addCellFlag, addOutputFlags, type OutputFlags } from "../flags/output-flags.js";

export function register(command: Command): void {
  withExamples(
    addCellFlag(addOutputFlags(addLiveFlag(addCoordinatorFlag(addPlaceArgument(command))))),
    "watch results --live",
    "watch 3f9a1c07b2d4 --format csv",
  );
  command.action(async (id: string, flags: CoordinatorFlag & LiveFlag & OutputFlags) => {
    const print = printerFor(flags, { stored: true });
    const result = await withProgressBar(clusterAdvice(id), async (listener) => {
      if (isOnCluster(id, flags)) {
        return liveIfAsked({ cluster: flags }, flags, listener, (own) =>
          withCluster(flags, (cluster) => cluster.follow(id), own),
        );
      }
      const { followOnSlurm } = await import("../../client/slurm/follow.js");
      const submission = await requireSlurmRun(id);
      return liveIfAsked({ folder: id, onSlurm: true }, flags, listener, (own) => followOnSlurm(submission, own));
    });
    await print(failingIfCancelled(result));
  });
}
