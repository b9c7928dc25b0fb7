import { type Command, Option } from "commander";
import { RunError } from "../../shared/errors.js";
import { parseSetting } from "../../shared/experiment/spec/settings.js";
import { integer } from "../../shared/study/parameters.js";
import { addCoordinatorFlag, type CoordinatorFlag, planAt, STORED_ARGUMENT } from "../flags/client-flags.js";
import { cellSettings, collect, withExamples } from "../flags/flags.js";
import { replayLines } from "../terminal/replay-text.js";
import { replay } from "../../client/replications/replay.js";
import { visible } from "../report/plain-text.js";
import { writeLines } from "../report/write.js";

interface Flags extends CoordinatorFlag {
  cell?: string[];
  rep: string;
  format: "table" | "json";
}

export function register(command: Command): void {
  addCoordinatorFlag(command)
    .argument("<folder|id>", STORED_ARGUMENT)
    .option("--cell <name=value,...>", "as many parameters as tell the cell from the others (repeatable)", collect)
    .requiredOption("--rep <number>", "the replication, counted from 0")
    .addOption(new Option("--format <format>", "json has every number").choices(["table", "json"]).default("table"));
  withExamples(command, "replay results --cell T=60 --rep 1234");
  command.action(async (place: string, flags: Flags) => {
    const { cell, rep, format } = flags;
    const wanted = cellSettings(cell);
    const plan = await planAt(place, flags);
    const replication = parseSetting(integer({ min: 0, max: plan.experiment.replications - 1 }), "--rep", rep);
    const replayed = await replay(plan, wanted, replication);
    await writeLines(format === "json" ? [JSON.stringify(replayed)] : replayLines(replayed));
    if (replayed.error) throw new RunError(visible(replayed.error));
  });
}
