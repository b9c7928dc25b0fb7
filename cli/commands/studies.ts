import type { Command } from "commander";
import { InputError } from "../../shared/errors.js";
import { findStudy } from "../../shared/experiment/plan/find-study.js";
import { planSimulation } from "../../shared/experiment/plan/plan-simulation.js";
import { prepareCell } from "../../shared/experiment/plan/prepare-cell.js";
import { withScratch } from "../../shared/numerics/arena.js";
import type { Study } from "../../shared/study/study.js";
import { BUILT_IN_STUDIES } from "../../shared/studies/registry.js";
import { withExamples } from "../flags/flags.js";
import { overviewLines, studyLines } from "../terminal/studies-text.js";
import { terminalWidth } from "../report/formats/terminal.js";
import { writeLines } from "../report/write.js";

/** A study names its methods only for a given cell. One with a required parameter has no default cell. */
async function defaultMethods(study: Study, called: string): Promise<string[]> {
  try {
    const { experiment, blobs } = await planSimulation({ spec: { study: called }, origins: {} }, { note() {} });
    return withScratch(() => prepareCell(study, experiment.work, experiment.cells[0], blobs).methodNames);
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

async function linesFor(name: string | undefined): Promise<string[]> {
  if (name === undefined) {
    const studies = await Promise.all(BUILT_IN_STUDIES.map(async ({ load }) => (await load()).default));
    return overviewLines(studies, terminalWidth());
  }
  const called = BUILT_IN_STUDIES.find(({ paper }) => paper === name.split("/")[0])?.name ?? name;
  const { study } = await findStudy(called);
  return studyLines(study, called, await defaultMethods(study, called), terminalWidth());
}

export function register(command: Command): void {
  command.argument("[study]", "a study, its paper, or a custom study (.ts, .js, .py, .R); without it, all are listed");
  withExamples(command, "studies", "studies beta-pricing");
  command.action(async (name?: string) => writeLines(await linesFor(name)));
}
