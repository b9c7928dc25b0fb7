import type { Command } from "commander";
import { addCoordinatorFlag, addIdArgument, type CoordinatorFlag, withCluster } from "../flags/client-flags.js";
import { clusterAdvice, failingIfCancelled, withProgressBar } from "../terminal/from-terminal.js";
import { withExamples } from "../flags/flags.js";
import { addOutputFlags, type OutputFlags, printerFor } from "../terminal/output.js";

export function register(command: Command): void {
  withExamples(addOutputFlags(addCoordinatorFlag(addIdArgument(command))), "watch 3f9a1c07b2d4 --format csv");
  command.action(async (id: string, flags: CoordinatorFlag & OutputFlags) => {
    const print = printerFor(flags, { stored: true });
    const result = await withProgressBar(clusterAdvice(id), (listener) =>
      withCluster(flags, (cluster) => cluster.follow(id), listener),
    );
    await print(failingIfCancelled(result));
  });
}
