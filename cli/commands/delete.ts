import type { Command } from "commander";
import { addCoordinatorFlag, addIdArgument, type CoordinatorFlag, withCluster } from "../flags/client-flags.js";
import { printNote, withExamples } from "../flags/flags.js";

export function register(command: Command): void {
  withExamples(addCoordinatorFlag(addIdArgument(command)), "delete 3f9a1c07b2d4");
  command.action(async (id: string, flags: CoordinatorFlag) => {
    await withCluster(flags, (cluster) => cluster.delete(id));
    printNote(`Deleted ${id}.`);
  });
}
