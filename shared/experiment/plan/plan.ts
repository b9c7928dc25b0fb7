// An experiment that has been checked and is ready to submit: nothing in it refers to a file any more.
import { InputError } from "../../errors.js";
import type { Cell, Experiment, Work } from "../../messages.js";
import { withScratch } from "../../numerics/arena.js";
import { EstimationFailure } from "../../numerics/failure.js";
import { describeCell, labelOf, type Provenance, type View } from "../../result.js";
import { type RowName, RowNames } from "../results/rows.js";
import type { Study } from "../../study/study.js";
import { counted, unknownName } from "../../wording.js";
import { addBlob, type Blobs } from "./blobs.js";
import type { FoundStudy } from "./find-study.js";
import { type PassChoice, prepareCell, type PreparedCell } from "./prepare-cell.js";
import type { ResolvedRepetition } from "../spec/repetition.js";
import { type Origins, placed } from "../spec/spec.js";
import { canonicalJson } from "../identity/hashing.js";
import { ENGINE_VERSION, PACKAGE_VERSION } from "../identity/versions.js";

/** Checking so many takes ten seconds or more, which should not pass in silence. */
const MANY_CELLS = 10_000;

export interface Plan {
  experiment: Experiment;
  blobs: Blobs;
  /** The names that its rows will have, so that a wrong choice among them is refused before any work. */
  rowNames?: RowName[];
  /** In all its cells, if none fails. */
  rowCount?: number;
}

/** What a result shows besides its numbers. It travels with the experiment, so that `report` needs no study. */
export interface Description {
  title: string;
  view: View;
  ours: string[];
  notes: string[];
  provenance: Provenance;
}

export function descriptionOf({ description }: Experiment): Description {
  return JSON.parse(description) as Description;
}

interface PlanParts {
  found: FoundStudy;
  repetition: ResolvedRepetition;
  cells: Omit<Cell, "twoPasses">[];
  blobs: Blobs;
  /** The hash of a bootstrap's data. */
  data?: string;
  commonDraws?: string[];
  description: Pick<Description, "title" | "view" | "notes"> &
    Pick<Provenance, "spec" | "defaults" | "files" | "command">;
  origins: Origins;
  /** Receives warnings about a custom study, which the result's notes keep too. */
  note(text: string): void;
}

function prepareOrRefuse(prepare: () => PreparedCell, work: Work, cell: Cell, origins: Origins): PreparedCell {
  try {
    return withScratch(prepare);
  } catch (error) {
    if (!(error instanceof InputError || error instanceof EstimationFailure)) throw error;
    const message =
      error instanceof InputError
        ? error.message
        : `${error.message}. Check the ${work.bootstrap ? "data" : "parameters"}.`;
    throw new InputError(
      cell.label === "{}" ? message : placed(origins.grid, `in the cell ${describeCell(labelOf(cell))}: ${message}`),
    );
  }
}

/** Sets up every cell once, so that a bad one is refused before any work starts. */
function checkCells(
  study: Study,
  { work, cells, precision }: Experiment,
  blobs: Blobs,
  origins: Origins,
  pass: PassChoice,
): Pick<Plan, "rowNames" | "rowCount"> {
  const methods = new Set<string>();
  const rowNames = new RowNames();
  let rowCount = 0;
  let withoutMethods: string | undefined;
  for (const cell of cells) {
    const prepare = (): PreparedCell => prepareCell(study, work, cell, blobs, pass);
    const { layout, methodNames, twoPasses } = prepareOrRefuse(prepare, work, cell, origins);
    cell.twoPasses = twoPasses;
    for (const name of methodNames) methods.add(name);
    for (const { name: method, recipes } of layout.methods) {
      for (const { quantity, measure } of recipes) {
        if (measure === "") continue;
        rowNames.numberOf({ method, quantity, measure });
        rowCount++;
      }
    }
    if (layout.methods.length === 0) withoutMethods ??= `${describeCell(labelOf(cell))}. ${layout.notes.join(" ")}`;
  }
  const measures = new Set(rowNames.all.map(({ measure }) => measure));
  const unknownMethod = work.methods.find((name) => !methods.has(name));
  if (unknownMethod !== undefined) throw unknownName("method", unknownMethod, [...methods], origins.methods?.place);
  if (withoutMethods)
    throw new InputError(
      `No method can run in ${withoutMethods.trim()}\nChange or exclude the cell, or choose other methods.`,
    );
  const unknownTarget = precision.find(({ measure }) => !measures.has(measure));
  if (unknownTarget) throw unknownName("measure", unknownTarget.measure, [...measures], origins.precision?.place);
  if (precision.length > 0 && cells.some(({ twoPasses }) => twoPasses)) {
    throw new InputError(
      "This experiment centres its draws on their mean, so their number must be fixed beforehand. Give --reps instead of --precision.",
    );
  }
  return { rowNames: rowNames.all, rowCount };
}

export function assemblePlan(parts: PlanParts): Plan {
  const { found, repetition, cells, blobs, data = "", commonDraws = [], description, origins, note } = parts;
  const { study, bundle, environment, files = [] } = found;
  const { seed, generator, methods, exactQuantiles, replications, precision } = repetition;
  const { title, view, notes, ...sources } = description;
  const provenance: Provenance = {
    mcgrid: PACKAGE_VERSION,
    node: process.version,
    ...(environment && { environment }),
    ...sources,
    files: [...files, ...sources.files],
  };
  const experiment: Experiment = {
    work: {
      study: study.name,
      bootstrap: data !== "",
      engine: ENGINE_VERSION,
      seed,
      generator,
      methods,
      exactQuantileLimit: exactQuantiles,
      bundle: bundle === undefined ? "" : addBlob(blobs, bundle),
      data,
      commonDraws,
      environment: environment ? canonicalJson(environment) : "",
    },
    cells: cells.map((cell) => ({ ...cell, twoPasses: false })),
    replications,
    precision,
    shardSize: 0,
    description: "",
  };
  if (cells.length >= MANY_CELLS) note(`Checking ${counted(cells.length, "cell")} before any work starts.`);
  const warnings = new Set(found.warnings);
  const rows = checkCells(study, experiment, blobs, origins, { warn: (text) => warnings.add(text) });
  for (const warning of warnings) note(warning);
  experiment.description = JSON.stringify({
    title,
    view,
    notes: [...warnings, ...notes],
    ours: [...(study.ours ?? [])],
    provenance,
  } satisfies Description);
  return { experiment, blobs, ...rows };
}
