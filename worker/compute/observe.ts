// Each method's own numbers in single replications, which a summary does not keep.
import type { PreparedCell } from "../../shared/experiment/plan/prepare-cell.js";
import { EstimationFailure, isEstimatorFailure } from "../../shared/numerics/failure.js";
import { compileMethods } from "../../shared/study/methods/compile.js";
import type { Frame, Recorder } from "../../shared/study/methods/layout-builder.js";
import type { Constants, EstimatorResult, Infeasible, Method, Values } from "../../shared/study/methods/types.js";
import { perQuantity } from "../../shared/study/methods/values.js";
import { numbersIn } from "../../shared/study/short-form/outcomes.js";

/** One quantity of one method. */
export interface Observation {
  method: string;
  quantity: string;
  estimate?: number;
  se?: number;
  truth?: number;
  statistic?: number;
  /** The ends of a study's own interval. */
  lower?: number;
  upper?: number;
  df?: number;
  failure?: string;
}

type Computed = Exclude<Method<unknown>, Constants | Infeasible>;

/** Runs the engine's own recorder, so that a method fails here exactly when and as it does in a run. */
class MethodObserver {
  private readonly recorder: Recorder<unknown>;
  private readonly frame: Frame;
  private readonly blanks: Observation[];
  private outcome: EstimatorResult | Values = NaN;

  constructor(
    name: string,
    private readonly method: Computed,
  ) {
    const compute = (sample: unknown): unknown => (this.outcome = method.compute(sample));
    const { layout, recorders } = compileMethods({ [name]: { ...method, compute } as Computed }, []);
    [this.recorder] = recorders;
    this.frame = {
      moments: new Float64Array(layout.momentSeries),
      quantiles: new Float64Array(layout.quantileSeries),
      counters: new Uint32Array(layout.counters),
    };
    const { quantities = ["model"] } = method;
    const truth = method.kind === "estimator" ? perQuantity(method.truth, quantities.length, "truth") : undefined;
    this.blanks = quantities.map((quantity, q) => ({ method: name, quantity, truth: truth?.[q] }));
  }

  failed(failure: string): Observation[] {
    return this.blanks.map((blank) => ({ ...blank, failure }));
  }

  observe(sample: unknown): Observation[] {
    const { method, blanks } = this;
    try {
      this.recorder.record(sample, this.frame);
    } catch (error) {
      if (!isEstimatorFailure(error)) throw error;
      return this.failed(error.message);
    }
    if (method.kind === "statistic" || method.kind === "bootstrap-test") {
      const statistics = numbersIn(this.outcome);
      return blanks.map((blank, q) => ({ ...blank, statistic: statistics?.[q] }));
    }
    const { estimate, se, lower, upper, df } = this.outcome as EstimatorResult;
    // A lone number serves every quantity.
    const entry = (values: Values | undefined, q: number): number | undefined =>
      typeof values === "number" ? values : numbersIn(values)?.[q];
    const [estimates, errors] = [numbersIn(estimate), "basic" in method && method.basic ? undefined : numbersIn(se)];
    const isEstimator = method.kind === "estimator";
    return blanks.map(({ method, quantity, truth }, q) => ({
      method,
      quantity,
      estimate: estimates?.[q],
      se: errors?.[q],
      truth,
      ...(isEstimator &&
        lower !== undefined &&
        upper !== undefined && { lower: entry(lower, q), upper: entry(upper, q) }),
      ...(isEstimator && df !== undefined && { df: entry(df, q) }),
    }));
  }
}

/** The caller frees the matrices of each replication. `onSample` gets the sample before any method does. */
export function observerOf(
  cell: PreparedCell,
): (replication: number, onSample?: (sample: unknown) => void) => Observation[] {
  const observers = Object.entries(cell.methods).flatMap(([name, method]) =>
    method.kind === "constants" || method.kind === "infeasible" ? [] : [new MethodObserver(name, method)],
  );
  return (replication, onSample) => {
    let sample: unknown;
    try {
      sample = cell.draw(replication);
    } catch (error) {
      if (!(error instanceof EstimationFailure)) throw error;
      return observers.flatMap((observer) => observer.failed(error.message));
    }
    onSample?.(sample);
    return observers.flatMap((observer) => observer.observe(sample));
  };
}
