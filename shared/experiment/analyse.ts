// Runs a study's estimators, or its calibration, once on a user's data.
import { InputError } from "../errors.js";
import { withScratch } from "../numerics/arena.js";
import { EstimationFailure } from "../numerics/failure.js";
import type { Result } from "../result.js";
import type { Analysis } from "../studies/define-study.js";
import { commandOf, type DataRequest, type OpenedRequest, openRequest } from "./data-request.js";
import { findStudy } from "./find-study.js";
import type { PlanOptions } from "./plan-simulation.js";
import { PACKAGE_VERSION } from "./versions.js";

async function analyse<Output>(analysis: Analysis<Output>, { options, context }: OpenedRequest): Promise<Output> {
  try {
    const data = await analysis.load(options, context);
    return withScratch(() => analysis.compute(data, context));
  } catch (error) {
    if (!(error instanceof EstimationFailure)) throw error;
    throw new InputError(`On this data, ${error.message}. Remove columns that repeat others, or use a longer sample.`);
  }
}

export async function estimateOnData(request: DataRequest, { note, command }: PlanOptions): Promise<Result> {
  const { study, files = [], warnings = [] } = await findStudy(request.study);
  for (const warning of warnings) note(warning);
  const estimate = commandOf(study, "estimate");
  const opened = await openRequest(estimate, request, note);
  const rows = await analyse(estimate, opened);
  return {
    format: 1,
    study: study.name,
    kind: "estimate",
    title: `Estimates of ${study.name}`,
    status: "complete",
    provenance: {
      mcgrid: PACKAGE_VERSION,
      node: process.version,
      spec: { ...request },
      files: [...files, ...opened.files],
      command,
    },
    view: typeof estimate.view === "function" ? estimate.view(rows) : (estimate.view ?? {}),
    ours: (study.ours ?? []).filter((method) => rows.some((row) => row.method === method)),
    notes: opened.notes.map((text) => ({ text })),
    failures: [],
    failedCells: [],
    distributions: [],
    rows: rows.map(({ method, quantity, measure, value }) => ({
      cell: {},
      method,
      quantity,
      measure,
      value: Number.isFinite(value) ? value : null,
    })),
  };
}

export async function calibrateToData(request: DataRequest, { note }: PlanOptions): Promise<object> {
  const calibrate = commandOf((await findStudy(request.study)).study, "calibrate");
  return analyse(calibrate, await openRequest(calibrate, request, note));
}
