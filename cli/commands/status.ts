import type { Command } from "commander";
import {
  addCoordinatorFlag,
  addPlaceArgument,
  type CoordinatorFlag,
  isOnCluster,
  withCluster,
} from "../flags/client-flags.js";
import { addStatusFormatFlag, type StatusFormatFlag, statusJson, statusLines } from "../terminal/status-text.js";
import { withExamples } from "../flags/flags.js";
import { writeLines } from "../report/write.js";

export function register(command: Command): void {
  withExamples(
    addStatusFormatFlag(addCoordinatorFlag(addPlaceArgument(command))),
    "status results",
    "status 3f9a1c07b2d4",
  );
  command.action(async (place: string, flags: CoordinatorFlag & StatusFormatFlag) => {
    if (!isOnCluster(place, flags))
      return writeLines(await (await import("../terminal/folder-status.js")).folderStatusLines(place, flags));
    const { status, obstacle } = await withCluster(flags, (cluster) => cluster.ask("GetStatus", { id: place }));
    await writeLines(
      flags.format === "json" ? [JSON.stringify(statusJson(status, obstacle))] : statusLines(status, obstacle),
    );
  });
}
