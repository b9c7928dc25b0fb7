import { join } from "node:path";
import { InputError } from "../../shared/errors.js";
import { planSimulation } from "../../shared/experiment/plan/plan-simulation.js";
import type { Paper, Study } from "../../shared/study/study.js";
import { executeFromTerminal } from "../terminal/from-terminal.js";
import { commandLine, printNote } from "../flags/flags.js";
import { announceShortfall, chooserFor, formatOf, type OutputFlags, sharesNotes } from "../terminal/output.js";
import { distinct } from "../report/tables/dimensions.js";
import { writeAll } from "../report/write.js";
import { type ExecutionFlags, type RepetitionFlags, repetitionFrom } from "../flags/run-flags.js";
import { compare, type TablesResult } from "./compare.js";
import { experimentsFor } from "./experiments.js";
import { inTables, publishedFigures } from "./published.js";
import { conclusion, renderReproduction } from "./render.js";

export interface ReproduceFlags extends Pick<RepetitionFlags, "reps" | "seed">, ExecutionFlags, OutputFlags {
  table?: string[];
}

/** Runs a paper's tables and prints them beside the published ones. The exit status is 1 if an exact figure is missed. */
export async function reproduce(name: string, study: Study, paper: Paper, flags: ReproduceFlags): Promise<void> {
  const format = formatOf(flags);
  const asked = flags.table?.flatMap((text) => text.split(",").map((table) => table.trim()));
  const figures = inTables(await publishedFigures(paper), asked);
  const { choice, refusals } = chooserFor(flags)(figures.map((figure) => ({ ...figure, value: null })));
  if (refusals.length > 0) throw new InputError(refusals.join("\n"));

  const { repetition, origins } = repetitionFrom(flags);
  const experiments = experimentsFor(
    study,
    paper,
    distinct(figures, ({ table }) => table),
    repetition.replications,
  );
  const runs: TablesResult[] = [];
  for (const { tables, spec } of experiments) {
    const plan = await planSimulation(
      { spec: { ...spec, ...repetition }, origins },
      { note: printNote, command: commandLine() },
    );
    // A folder holds one experiment.
    const out = flags.out && experiments.length > 1 ? join(flags.out, `reps-${spec.replications}`) : flags.out;
    const result = await executeFromTerminal(plan, { ...flags, out });
    if (result) runs.push({ tables, result });
  }
  if (runs.length < experiments.length) {
    const merging =
      experiments.length > 1 ? "each reps-N folder of the parts into FOLDER/reps-N" : "the parts into a FOLDER";
    printNote(
      flags.part === undefined
        ? "To compare with the paper, give the same command without --detach."
        : `To compare with the paper, merge ${merging}, and give the same command with --out FOLDER and without --part.`,
    );
    return;
  }

  const reproduction = compare(name, study.parameters, figures, runs);
  await writeAll(renderReproduction(reproduction, paper, format, choice));
  announceShortfall(reproduction);
  if (!sharesNotes(format)) printNote(conclusion(reproduction));
  if (reproduction.missed > 0) process.exitCode = 1;
}
