// The commands as functions. Each loads the engine when it is called, so that importing the package stays light.
import type { BootstrapRequest, DataRequest } from "../shared/experiment/spec/data-request.js";
import type { ExperimentSpec } from "../shared/experiment/spec/spec.js";
import type { Result } from "../shared/result.js";
import type { PlanOptions } from "../shared/experiment/plan/plan-simulation.js";
import type { Plan } from "../shared/experiment/plan/plan.js";
import { failingInFieldNames, inFieldNames } from "./field-names.js";
import type { MergeOptions, RunOptions } from "./options.js";

/** Checks a call, and does the part of its work that reads the study and the files. */
async function begin<Value>(
  name: "run" | "estimate" | "bootstrap",
  first: unknown,
  options: RunOptions,
  read: (options: PlanOptions) => Promise<Value>,
): Promise<Value> {
  (await import("./check-arguments.js")).checkArguments(name, first, options);
  options.signal?.throwIfAborted();
  const withOptions = name !== "run";
  return failingInFieldNames(read({ note: (text) => options.onNote?.(inFieldNames(text, withOptions)) }), withOptions);
}

async function runToEnd(plan: Plan, options: RunOptions): Promise<Result> {
  const { execute } = await import("./execute.js");
  const onNote = (text: string): void => options.onNote?.(inFieldNames(text, false));
  return failingInFieldNames(execute(plan, { ...options, onNote }), false);
}

/**
 * Runs a Monte Carlo experiment, as `mcgrid run` does. `study` is a built-in study, a preset, or the path of a custom
 * study. Bad input rejects with an InputError. A cell that fails does not reject: see `status` and `failedCells`.
 *
 * @example const { rows } = await run({ study: "./my-study.ts", grid: { T: [50, 100] }, replications: 5000 });
 */
export async function run(spec: ExperimentSpec, options: RunOptions = {}): Promise<Result> {
  const { planSimulation } = await import("../shared/experiment/plan/plan-simulation.js");
  const plan = await begin("run", spec, options, (listener) => planSimulation({ spec, origins: {} }, listener));
  return runToEnd(plan, options);
}

/**
 * Applies a study's estimators once to data, as `mcgrid estimate` does. The data flags are fields in camel case, and
 * the study's own flags go in `options`.
 *
 * @example await estimate({ study: "beta-pricing", returns: "portfolios.csv", factors: "factors.csv", riskFree: "RF" });
 */
export async function estimate(
  request: DataRequest,
  options: Pick<RunOptions, "onNote" | "signal"> = {},
): Promise<Result> {
  const { estimateOnData } = await import("../shared/experiment/plan/analyse.js");
  const result = await begin("estimate", request, options, (listener) => estimateOnData(request, listener));
  options.signal?.throwIfAborted();
  return result;
}

/**
 * Bootstraps on data, as `mcgrid bootstrap` does. It takes the fields of `estimate`, and the seed and replications of `run`.
 *
 * @example await bootstrap({ study: "./my-bootstrap.ts", options: { data: "returns.csv" }, replications: 9999 });
 */
export async function bootstrap(request: BootstrapRequest, options: RunOptions = {}): Promise<Result> {
  const { planBootstrap } = await import("../shared/experiment/plan/plan-bootstrap.js");
  return runToEnd(await begin("bootstrap", request, options, (listener) => planBootstrap(request, listener)), options);
}

/**
 * Joins the folders of runs that were given `part`, as `mcgrid merge` does, and leaves them unchanged. It rejects with a
 * RunError that names the parts that are missing or unfinished, and with an InputError if the experiments differ.
 *
 * @example const { rows } = await merge(["parts/1", "parts/2"], { out: "results" });
 */
export async function merge(folders: readonly string[], options: MergeOptions = {}): Promise<Result> {
  (await import("./check-arguments.js")).checkArguments("merge", { folders }, options);
  options.signal?.throwIfAborted();
  const { mergeFolders } = await import("./parts/merge.js");
  return failingInFieldNames(mergeFolders(folders, options), false);
}
