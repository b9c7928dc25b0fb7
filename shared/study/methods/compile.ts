import { groupBy } from "../../lists.js";
import type { Layout, MethodLayout } from "../../messages.js";
import { UsageError } from "../../numerics/failure.js";
import { MAX_SERIES } from "../../summary/validate.js";
import { Baselines } from "./baselines.js";
import { bootstrapCoefficientsRecorder, bootstrapTestRecorder } from "./bootstrap.js";
import { estimatorRecorder } from "./estimator.js";
import { constant, LayoutBuilder, recipe, type Recorder } from "./layout-builder.js";
import { statisticRecorder } from "./statistic.js";
import type { Infeasible, Method, Methods } from "./types.js";

export interface CompiledMethods<Sample> {
  layout: Layout;
  /** In the order of the layout's methods. */
  recorders: Recorder<Sample>[];
}

function recorderOf<Sample>(
  name: string,
  method: Exclude<Method<Sample>, Infeasible>,
  builder: LayoutBuilder,
  baselines: Baselines,
): Recorder<Sample> {
  switch (method.kind) {
    case "estimator":
      return estimatorRecorder(name, method, builder, baselines);
    case "statistic":
      return statisticRecorder(method, builder);
    case "bootstrap-test":
      return bootstrapTestRecorder(method, builder);
    case "bootstrap-coefficients":
      return bootstrapCoefficientsRecorder(method, builder);
    case "constants":
      return { recipes: [], record() {} };
    default:
      throw new UsageError(
        "its kind must be estimator, statistic, bootstrap-test, bootstrap-coefficients or constants",
      );
  }
}

/** One note for each reason, naming the methods that it rules out. */
export function infeasibilityNotes(reasons: Iterable<readonly [method: string, reason: string]>): string[] {
  return [...groupBy(reasons, ([, reason]) => reason)].map(
    ([reason, alike]) => `Left out ${alike.map(([method]) => method).join(", ")}: ${reason}.`,
  );
}

/** Lays out the series and rows that a cell's methods need. */
export function compileMethods<Sample>(methods: Methods<Sample>, notes: readonly string[]): CompiledMethods<Sample> {
  const builder = new LayoutBuilder();
  const baselines = new Baselines(methods, builder);
  const layouts: MethodLayout[] = [];
  const recorders: Recorder<Sample>[] = [];
  const infeasible: [string, string][] = [];
  for (const [name, method] of Object.entries(methods)) {
    if (method.kind === "infeasible") {
      if (methods[method.variantOf ?? ""]?.kind !== "infeasible") infeasible.push([name, method.reason]);
      continue;
    }
    try {
      const recorder = recorderOf(name, method, builder, baselines);
      const constants = (method.constants ?? []).map(({ quantity, measure, value }) =>
        recipe(quantity, measure, constant(value)),
      );
      recorders.push(recorder);
      const exhaustive = "exhaustive" in method && method.exhaustive === true;
      layouts.push({ name, recipes: [...recorder.recipes, ...constants], exhaustive });
    } catch (error) {
      if (error instanceof Error) error.message = `method ${name}: ${error.message}`;
      throw error;
    }
  }
  recorders.forEach((recorder, m) => (recorder.record = baselines.after(layouts[m].name, recorder.record)));
  const { moments, quantiles, counters } = builder.used;
  if (moments + quantiles + counters > MAX_SERIES)
    throw new UsageError(`the methods need over ${MAX_SERIES} series; report fewer quantities`);
  const allNotes = [...notes, ...infeasibilityNotes(infeasible), ...baselines.notes];
  return {
    layout: { momentSeries: moments, quantileSeries: quantiles, counters, methods: layouts, notes: allNotes },
    recorders,
  };
}
