import type { Command } from "commander";
import { addCoordinatorFlag, addIdArgument, type CoordinatorFlag, withCluster } from "../flags/client-flags.js";
import { addStatusFormatFlag, type StatusFormatFlag, statusJson, statusLines } from "../terminal/status-text.js";
import { withExamples } from "../flags/flags.js";
import { writeLines } from "../report/write.js";

export function register(command: Command): void {
  withExamples(addStatusFormatFlag(addCoordinatorFlag(addIdArgument(command))), "status 3f9a1c07b2d4");
  command.action(async (id: string, flags: CoordinatorFlag & StatusFormatFlag) => {
    const { status, obstacle } = await withCluster(flags, (cluster) => cluster.ask("GetStatus", { id }));
    await writeLines(
      flags.format === "json" ? [JSON.stringify(statusJson(status, obstacle))] : statusLines(status, obstacle),
    );
  });
}
