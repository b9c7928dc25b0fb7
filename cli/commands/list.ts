import type { Command } from "commander";
import { addCoordinatorFlag, type CoordinatorFlag, withCluster } from "../flags/client-flags.js";
import { addStatusFormatFlag, listLines, type StatusFormatFlag, statusJson } from "../terminal/status-text.js";
import { printNote, withExamples } from "../flags/flags.js";
import { writeLines } from "../report/write.js";

export function register(command: Command): void {
  withExamples(addStatusFormatFlag(addCoordinatorFlag(command)), "list --coordinator 127.0.0.1:7420");
  command.action(async (flags: CoordinatorFlag & StatusFormatFlag) => {
    const { experiments } = await withCluster(flags, (cluster) => cluster.ask("List", {}));
    if (flags.format === "json") await writeLines([JSON.stringify(experiments.map((status) => statusJson(status)))]);
    else if (experiments.length === 0) printNote("The cluster has no experiments.");
    else await writeLines(listLines(experiments));
  });
}
