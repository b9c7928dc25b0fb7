import type { Command } from "commander";
import { State } from "../../shared/messages.js";
import { counted } from "../../shared/wording.js";
import { addCoordinatorFlag, addIdArgument, type CoordinatorFlag, withCluster } from "../flags/client-flags.js";
import { printNote, withExamples } from "../flags/flags.js";

export function register(command: Command): void {
  withExamples(addCoordinatorFlag(addIdArgument(command)), "cancel 3f9a1c07b2d4");
  command.action(async (id: string, flags: CoordinatorFlag) => {
    const { status } = await withCluster(flags, (cluster) => cluster.ask("Cancel", { id }));
    printNote(
      status.state === State.STATE_CANCELLED
        ? `Cancelled ${id}, and kept its ${counted(status.replicationsDone, "replication")}. Submitting it again resumes it.`
        : `${id} had already ended.`,
    );
  });
}
