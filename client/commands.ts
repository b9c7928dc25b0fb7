// The commands as functions. Each loads the engine when it is called, so that importing the package stays light.
import type { BootstrapRequest, DataRequest } from "../shared/experiment/spec/data-request.js";
import type { ExperimentSpec } from "../shared/experiment/spec/spec.js";
import type { Result } from "../shared/result.js";
import type { RunOptions } from "./options.js";

async function begin(
  name: "run" | "estimate" | "bootstrap",
  first: unknown,
  options: RunOptions,
): Promise<{ note(text: string): void }> {
  (await import("./check-arguments.js")).checkArguments(name, first, options);
  options.signal?.throwIfAborted();
  return { note: (text) => options.onNote?.(text) };
}

/**
 * Runs a Monte Carlo experiment, as `mcgrid run` does. `study` is a built-in study, a preset, or the path of a custom
 * study. Bad input rejects with an InputError. A cell that fails does not reject: see `status` and `failedCells`.
 *
 * @example const { rows } = await run({ study: "./my-study.ts", grid: { T: [50, 100] }, replications: 5000 });
 */
export async function run(spec: ExperimentSpec, options: RunOptions = {}): Promise<Result> {
  const planOptions = await begin("run", spec, options);
  const { planSimulation } = await import("../shared/experiment/plan/plan-simulation.js");
  const { execute } = await import("./execute.js");
  return execute(await planSimulation({ spec, origins: {} }, planOptions), options);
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
  const planOptions = await begin("estimate", request, options);
  const result = await (await import("../shared/experiment/plan/analyse.js")).estimateOnData(request, planOptions);
  options.signal?.throwIfAborted();
  return result;
}

/**
 * Bootstraps on data, as `mcgrid bootstrap` does. It takes the fields of `estimate`, and the seed and replications of `run`.
 *
 * @example await bootstrap({ study: "./my-bootstrap.ts", options: { data: "returns.csv" }, replications: 9999 });
 */
export async function bootstrap(request: BootstrapRequest, options: RunOptions = {}): Promise<Result> {
  const planOptions = await begin("bootstrap", request, options);
  const { planBootstrap } = await import("../shared/experiment/plan/plan-bootstrap.js");
  const { execute } = await import("./execute.js");
  return execute(await planBootstrap(request, planOptions), options);
}
