// Runs a bootstrap on this thread, without the scheduler.
import { studyOf } from "../../shared/experiment/plan/find-study.js";
import { planBootstrap } from "../../shared/experiment/plan/plan-bootstrap.js";
import { prepareCell } from "../../shared/experiment/plan/prepare-cell.js";
import type { BootstrapRequest } from "../../shared/experiment/spec/data-request.js";
import { withScratch } from "../../shared/numerics/index.js";
import { cellResult } from "../../shared/summary/cell-result.js";
import { replicate } from "../../worker/compute/replicate.js";

export async function bootstrapped(request: BootstrapRequest, draws: number) {
  const said: string[] = [];
  const { experiment, blobs } = await planBootstrap(request, { note: (text) => said.push(text) });
  const study = await studyOf(experiment.work, blobs);
  const { methods, notes } = withScratch(() => {
    // The draws follow the data's hash. Under one name, data sets that are to be compared get the same draws.
    const data = new Map([["data", blobs.get(experiment.work.data)!]]);
    const cell = prepareCell(study, { ...experiment.work, data: "data" }, experiment.cells[0], data);
    return cellResult(0, replicate(cell, { start: 0, end: draws }, { histograms: false, stopAt: Infinity }));
  });
  const method = (name: string) => methods.find((it) => it.name === name)!;
  const values = (name: string, measure: string) =>
    method(name).measurements.flatMap((row) => (row.measure === measure ? row.value : []));
  return { methods, method, values, notes: [...said, ...notes] };
}
