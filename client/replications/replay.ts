// Runs one replication of a stored experiment again, on this thread.
import { explainError } from "../../shared/study/loading/guard-study.js";
import { InputError } from "../../shared/errors.js";
import { interpretedStudy, studyOf } from "../../shared/experiment/plan/find-study.js";
import { blobText } from "../../shared/experiment/plan/blobs.js";
import type { Plan } from "../../shared/experiment/plan/plan.js";
import { prepareCell } from "../../shared/experiment/plan/prepare-cell.js";
import { parameterNamed, parseSetting, withDefaults } from "../../shared/experiment/spec/settings.js";
import { environmentIn, shortfall } from "../../shared/languages/environment.js";
import type { Experiment } from "../../shared/messages.js";
import { cellFlagValue, type CellLabel, describeCell, labelOf } from "../../shared/result.js";
import type { Study } from "../../shared/study/study.js";
import { counted, shellQuoted } from "../../shared/wording.js";
import { type Observation, observerOf } from "../../worker/compute/observe.js";
import { type Draw, recording, snapshot } from "./snapshot.js";

const MAX_CELLS_LISTED = 10;

export interface Replay {
  study: string;
  seed: string;
  cell: CellLabel;
  replication: number;
  draws: Draw[];
  /** What the study's `draw` or `replicate` returned. */
  sample: unknown;
  outcomes: Observation[];
  /** Those of R or Python, and one if this machine's software is not the run's. */
  warnings?: string[];
  /** A mistake in the study's code that stopped the replication. */
  error?: string;
}

function findCell({ parameters }: Study, { work, cells }: Experiment, wanted: [string, string][]): number {
  if (work.bootstrap) {
    if (wanted.length > 0) throw new InputError("A bootstrap has one cell. Leave out --cell.");
    return 0;
  }
  const origin = { place: "--cell" };
  const settings = wanted.map(
    ([name, text]) => [name, parseSetting(parameterNamed(parameters, name, origin), name, text, origin)] as const,
  );
  const labels = cells.map(labelOf);
  const matches = labels.filter((label) => {
    const values = { ...withDefaults(parameters, label), ...label };
    return settings.every(([name, value]) => String(values[name]) === String(value));
  });
  // Of cells that differ in which parameters they set, the one that sets just these is meant.
  const exact = matches.filter((label) => Object.keys(label).every((name) => wanted.some(([it]) => it === name)));
  if (matches.length === 1 || exact.length === 1) return labels.indexOf(exact[0] ?? matches[0]);
  const choices = matches.length > 0 ? matches : labels;
  const problem = matches.length > 0 ? `${counted(matches.length, "cell")} could be meant` : "No cell has these values";
  const lines = choices
    .slice(0, MAX_CELLS_LISTED)
    .map(cellFlagValue)
    .map((settings) => `  --cell ${settings ? shellQuoted(settings) : describeCell({})}`);
  const more = choices.length > lines.length ? [`  and ${choices.length - lines.length} more`] : [];
  throw new InputError([`${problem}. Give one of:`, ...lines, ...more].join("\n"));
}

async function centringMeansOf(plan: Plan, cell: number): Promise<number[]> {
  if (!plan.experiment.cells[cell].twoPasses) return [];
  const recomputation = new (await import("./recompute.js")).Recomputation(plan);
  return recomputation.centringMeans(cell).finally(() => recomputation.close());
}

/** Other software than the run's will do for a look at one replication. */
async function studyHere({ experiment: { work }, blobs }: Plan): Promise<{ study: Study; doubts: string[] }> {
  const stored = environmentIn(work.environment);
  if (!stored) return { study: await studyOf(work, blobs), doubts: [] };
  const { study, environment = stored } = await interpretedStudy(blobText(blobs, work.bundle));
  const gaps = shortfall(stored, environment);
  return { study, doubts: gaps ? [`This machine has ${gaps}, so these numbers may differ from the run's.`] : [] };
}

export async function replay(plan: Plan, wanted: [string, string][], replication: number): Promise<Replay> {
  const { experiment, blobs } = plan;
  const { work, cells } = experiment;
  const { study, doubts } = await studyHere(plan);
  const index = findCell(study, experiment, wanted);
  const recorded: Draw[] = [];
  const cell = prepareCell(study, work, cells[index], blobs, {
    centringMeans: await centringMeansOf(plan, index),
    watch: (random) => recording(random, recorded),
  });
  recorded.length = 0;

  let [outcomes, sample, error]: [Observation[], unknown, string?] = [[], null];
  try {
    outcomes = observerOf(cell)(replication, (drawn) => (sample = drawn));
  } catch (thrown) {
    error = explainError(study, thrown);
  }
  // Copied first: the parts of a sample that no method used may still draw.
  const draws = structuredClone(recorded);
  const label = labelOf(cells[index]);
  return {
    study: work.study,
    seed: work.seed,
    cell: label,
    replication,
    draws,
    sample: snapshot(sample),
    outcomes,
    ...(work.environment && { warnings: [...doubts, ...cell.link.warnings] }),
    error,
  };
}
