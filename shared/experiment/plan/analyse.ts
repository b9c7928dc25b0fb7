// Runs a study's estimators, or its calibration, once on a user's data.
import { KERNELS_IN_USE } from "../../numerics/kernels/instance.js";
import { withScratch } from "../../numerics/arena.js";
import type { Result } from "../../result.js";
import type { Analysis } from "../../study/study.js";
import { commandOf, type DataRequest, onUsersData, type OpenedRequest, openRequest } from "../spec/data-request.js";
import { findStudy } from "./find-study.js";
import type { PlanOptions } from "./plan-simulation.js";
import { PACKAGE_VERSION } from "../identity/versions.js";

function analyse<Output>(analysis: Analysis<Output>, { options, context }: OpenedRequest): Promise<Output> {
  return onUsersData(async () => {
    const data = await analysis.load(options, context);
    return withScratch(() => analysis.compute(data, context));
  });
}

export async function estimateOnData(request: DataRequest, { note, command }: PlanOptions): Promise<Result> {
  const { study, files = [], warnings = [] } = await findStudy(request.study);
  for (const warning of warnings) note(warning);
  const estimate = commandOf(study, "estimate");
  const opened = await openRequest(estimate, request, note);
  const rows = await analyse(estimate, opened);
  // One object, since tables tell the rows of a cell by its identity.
  const cell = {};
  return {
    format: 1,
    study: study.name,
    kind: "estimate",
    title: `Estimates of ${study.name}`,
    status: "complete",
    provenance: {
      mcgrid: PACKAGE_VERSION,
      node: process.version,
      kernels: KERNELS_IN_USE,
      spec: { ...request },
      files: [...files, ...opened.files],
      command,
    },
    view: typeof estimate.view === "function" ? estimate.view(rows) : (estimate.view ?? {}),
    ours: (study.ours ?? []).filter((method) => rows.some((row) => row.method === method)),
    notes: [...warnings, ...opened.notes].map((text) => ({ text })),
    failures: [],
    failedCells: [],
    distributions: [],
    rows: rows.map(({ method, quantity, measure, value }) => ({
      cell,
      method,
      quantity,
      measure,
      value: Number.isFinite(value) ? value : null,
    })),
  };
}

export async function calibrateToData(request: DataRequest, { note }: PlanOptions): Promise<object> {
  const { study, warnings = [] } = await findStudy(request.study);
  for (const warning of warnings) note(warning);
  const calibrate = commandOf(study, "calibrate");
  return analyse(calibrate, await openRequest(calibrate, request, note));
}
