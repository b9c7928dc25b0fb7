// The commands as functions. Each loads the engine when it is called, so that importing the package stays light.
import { InputError } from "../shared/errors.js";
import type { BootstrapRequest, DataRequest } from "../shared/experiment/spec/data-request.js";
import type { ExperimentSpec } from "../shared/experiment/spec/spec.js";
import type { Result, StreamedResult } from "../shared/result.js";
import type { PlanOptions } from "../shared/experiment/plan/plan-simulation.js";
import type { Plan } from "../shared/experiment/plan/plan.js";
import { failingInFieldNames, inFieldNames } from "./field-names.js";
import type { MergeOptions, RunOptions, Streaming } from "./options.js";

type Either<Options> = Options & { stream?: boolean };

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

async function asAsked(result: StreamedResult, { stream }: Either<object>): Promise<StreamedResult> {
  return stream ? result : (await import("../shared/experiment/results/rows.js")).withRowsInMemory(result);
}

async function runToEnd(plan: Plan, options: Either<RunOptions>): Promise<StreamedResult> {
  const { rowsThatFit, tooManyRowsToHold } = await import("../shared/experiment/results/rows.js");
  if (!options.stream && options.part === undefined && (plan.rowCount ?? 0) > rowsThatFit())
    throw new InputError(tooManyRowsToHold());
  const { execute } = await import("./execute.js");
  const onNote = (text: string): void => options.onNote?.(inFieldNames(text, false));
  return asAsked(await failingInFieldNames(execute(plan, { ...options, onNote }), false), options);
}

/**
 * Runs a Monte Carlo experiment, as `mcgrid run` does. `study` is a built-in study, a preset, or the path of a custom
 * study. Bad input rejects with an InputError. A cell that fails does not reject: see `status` and `failedCells`.
 *
 * @example const { rows } = await run({ study: "./my-study.ts", grid: { T: [50, 100] }, replications: 5000 });
 */
export function run(spec: ExperimentSpec, options: Streaming<RunOptions>): Promise<StreamedResult>;
export function run(spec: ExperimentSpec, options?: RunOptions): Promise<Result>;
export async function run(spec: ExperimentSpec, options: Either<RunOptions> = {}): Promise<StreamedResult> {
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
export function bootstrap(request: BootstrapRequest, options: Streaming<RunOptions>): Promise<StreamedResult>;
export function bootstrap(request: BootstrapRequest, options?: RunOptions): Promise<Result>;
export async function bootstrap(request: BootstrapRequest, options: Either<RunOptions> = {}): Promise<StreamedResult> {
  const { planBootstrap } = await import("../shared/experiment/plan/plan-bootstrap.js");
  return runToEnd(await begin("bootstrap", request, options, (listener) => planBootstrap(request, listener)), options);
}

/**
 * Joins the folders of runs that were given `part`, as `mcgrid merge` does, and leaves them unchanged. It rejects with a
 * RunError that names the parts that are missing or unfinished, and with an InputError if the experiments differ.
 *
 * @example const { rows } = await merge(["parts/1", "parts/2"], { out: "results" });
 */
export function merge(folders: readonly string[], options: Streaming<MergeOptions>): Promise<StreamedResult>;
export function merge(folders: readonly string[], options?: MergeOptions): Promise<Result>;
export async function merge(folders: readonly string[], options: Either<MergeOptions> = {}): Promise<StreamedResult> {
  (await import("./check-arguments.js")).checkArguments("merge", { folders }, options);
  options.signal?.throwIfAborted();
  const { mergeFolders } = await import("./parts/merge.js");
  return asAsked(await failingInFieldNames(mergeFolders(folders, options), false), options);
}
