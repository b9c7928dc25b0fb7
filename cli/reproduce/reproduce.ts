import { join } from "node:path";
import { InputError } from "../../shared/errors.js";
import { withRowsInMemory } from "../../shared/experiment/results/rows.js";
import { planSimulation } from "../../shared/experiment/plan/plan-simulation.js";
import { distinct } from "../../shared/lists.js";
import type { Paper, Study } from "../../shared/study/study.js";
import { executeFromTerminal } from "../terminal/from-terminal.js";
import { commandLine, printNote } from "../flags/flags.js";
import { announceShortfall, sharesNotes } from "../terminal/output.js";
import { chooserFor, formatOf, type OutputFlags } from "../flags/output-flags.js";
import { writeAll } from "../report/write.js";
import { type ExecutionFlags, type RepetitionFlags, repetitionFrom } from "../flags/run-flags.js";
import { compare, type Comparison, type Computed } from "./compare.js";
import { computeEmpirical, empiricalCaption, type UsersFiles } from "./empirical.js";
import { experimentsFor, rowFinder, type TablesResult } from "./experiments.js";
import { inTables, type PublishedFigure, publishedFigures } from "./published.js";
import { conclusion, renderReproduction } from "./render.js";

export interface ReproduceFlags extends Pick<RepetitionFlags, "reps" | "seed">, ExecutionFlags, OutputFlags {
  table?: string[];
  empirical?: boolean;
}

const AFTER_DETACHING = "To compare with the paper, give the same command without --detach.";
const AFTER_A_PART =
  "To compare with the paper, merge the parts into a FOLDER (or each of their subfolders into one of the same name), " +
  "and give the same command with --out FOLDER and without --part.";

/** Undefined if a run was left to a cluster, or was only a part. */
async function simulate(
  study: Study,
  paper: Paper,
  figures: PublishedFigure[],
  flags: ReproduceFlags,
): Promise<Computed | undefined> {
  const { repetition, origins } = repetitionFrom(flags);
  const asked = distinct(figures, ({ table }) => table);
  const experiments = experimentsFor(study, paper, asked, repetition.replications);
  const runs: TablesResult[] = [];
  for (const { tables, spec } of experiments) {
    const plan = await planSimulation(
      { spec: { ...spec, ...repetition }, origins },
      { note: printNote, command: commandLine() },
    );
    // A folder holds one experiment.
    const out = flags.out && experiments.length > 1 ? join(flags.out, `reps-${spec.replications}`) : flags.out;
    const result = await executeFromTerminal(plan, { ...flags, out });
    if (result) runs.push({ tables, result: withRowsInMemory(result) });
  }
  if (runs.length < experiments.length) return undefined;
  const results = runs.map(({ result }) => result);
  return { results, notes: results.flatMap(({ notes }) => notes), rowOf: rowFinder(study.parameters, runs) };
}

/** Runs a paper's tables and prints them beside the published ones. The exit status is 1 if an exact figure is missed. */
export async function reproduce(
  name: string,
  study: Study,
  paper: Paper,
  flags: ReproduceFlags,
  files: UsersFiles = {},
): Promise<void> {
  const format = formatOf(flags);
  const empirical = flags.empirical ? await paper.empirical?.() : undefined;
  if (!empirical && Object.keys(files).length > 0)
    throw new InputError("The simulations read no files. For the paper's tables on data, add --empirical.");
  const asked = flags.table?.flatMap((text) => text.split(",").map((table) => table.trim()));
  const figures = inTables(publishedFigures(empirical?.published ?? (await paper.published())), asked);
  const { choice, refusals } = chooserFor(flags)(figures.map((figure) => ({ ...figure, value: null })));
  if (refusals.length > 0) throw new InputError(refusals.join("\n"));

  const computed = await (empirical
    ? computeEmpirical({ study: study.name, paper: name }, empirical, figures, files, flags)
    : simulate(study, paper, figures, flags));
  if (!computed) return printNote(flags.part === undefined ? AFTER_DETACHING : AFTER_A_PART);

  const reproduction = compare(name, figures, computed);
  const captionOf = (row: Comparison): string =>
    empirical ? empiricalCaption(empirical, row) : paper.presets[row.table].title;
  const presentation = { citation: paper.citation, captionOf, onData: empirical !== undefined };
  await writeAll(renderReproduction(reproduction, presentation, format, choice));
  announceShortfall(reproduction);
  if (!sharesNotes(format)) printNote(conclusion(reproduction));
  if (reproduction.missed > 0) process.exitCode = 1;
}
