// Runs a bootstrap on this thread, without the scheduler.
import { studyOf } from "../../shared/experiment/plan/find-study.js";
import { planBootstrap } from "../../shared/experiment/plan/plan-bootstrap.js";
import { prepareCell } from "../../shared/experiment/plan/prepare-cell.js";
import type { BootstrapRequest } from "../../shared/experiment/spec/data-request.js";
import { withScratch } from "../../shared/numerics/index.js";
import { cellResult } from "../../shared/summary/cell-result.js";
import { replicate } from "../../worker/compute/replicate.js";
import { studyWith } from "./studies.js";

export const MEAN_STUDY = studyWith(`bootstrap: {
  variables: ["y"],
  statistic: (y) => ({ mean: { ...ols(y, Matrix.from(y.rows, 1, () => 1)), level: 0.9 } }),
},`);

/** 90 rows in 25 firms of unequal size, whose rows are apart. */
export const SKEWED_CLUSTERS = `row,firm,country,y\n${Array.from({ length: 90 }, (_, row) => {
  const firm = row % 25;
  return `${row},f${firm},a,${Math.exp(1.5 * Math.sin(firm * firm) + Math.sin(7 * row)).toFixed(6)}\n`;
}).join("")}`;

/** Without `draws`, it makes as many as the plan asks for. With `ownKey`, they are those of the command itself. */
export async function bootstrapped(request: BootstrapRequest, draws?: number, { ownKey = false } = {}) {
  const said: string[] = [];
  const { experiment, blobs } = await planBootstrap(request, { note: (text) => said.push(text) });
  const study = await studyOf(experiment.work, blobs);
  const { methods, notes } = withScratch(() => {
    // The draws follow the data's hash. Under one name, data sets that are to be compared get the same draws.
    const key = ownKey ? experiment.work.data : "data";
    const data = new Map([[key, blobs.get(experiment.work.data)!]]);
    const cell = prepareCell(study, { ...experiment.work, data: key }, experiment.cells[0], data);
    const end = draws ?? experiment.replications;
    return cellResult(0, replicate(cell, { start: 0, end }, { histograms: false, stopAt: Infinity }));
  });
  const method = (name: string) => methods.find((it) => it.name === name)!;
  const values = (name: string, measure: string) =>
    method(name).measurements.flatMap((row) => (row.measure === measure ? row.value : []));
  return { methods, method, values, notes: [...said, ...notes] };
}
