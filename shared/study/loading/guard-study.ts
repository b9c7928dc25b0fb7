// Wraps a custom study's functions, so that a mistake in one is reported at the author's own line.
import { InputError, messageOf } from "../../errors.js";
import { EstimationFailure, UsageError } from "../../numerics/failure.js";
import type { Analysis, Bootstrap, EstimateRow, Simulation, Study } from "../study.js";
import { checkBaseline } from "../methods/baselines.js";
import { compileMethods } from "../methods/compile.js";
import { checkWords, withoutOwnFields } from "../methods/checks/fields.js";
import { settingsCheck } from "../methods/checks/fixed-settings.js";
import { testable } from "../methods/checks/testable.js";
import type { EstimatorResult, Method, Methods } from "../methods/types.js";
import { checkPValue, inMethod } from "../methods/values.js";
import { type AnyFunction, authorOf } from "../short-form/adapters.js";
import type { StudySource } from "./study-source.js";

type AnySimulation = Simulation<unknown, unknown, unknown>;

type Source = Pick<StudySource, "explain"> & Partial<Pick<StudySource, "lastCalled">>;

const sources = new WeakMap<Study, Source>();

/** The message of an error in a replication, after the author's file and line if the study is a custom one. */
export function explainError(study: Study, error: unknown): string {
  return sources.get(study)?.explain(error) ?? messageOf(error);
}

class Guard {
  constructor(private readonly source: Source) {}

  /** For what runs in each replication, whose errors the engine sorts into failures and mistakes. */
  private tracked<Call extends AnyFunction>(call: Call, owner: object): Call {
    const author = authorOf(call);
    return ((...args: never[]) => {
      this.source.lastCalled = author;
      return call.apply(owner, args);
    }) as Call;
  }

  /** For what runs before any work, where a mistake is bad input. `check` looks at what was returned. */
  private refusing<Call extends AnyFunction>(
    call: Call,
    owner: object,
    check = (value: never): unknown => value,
  ): Call {
    const tracked = this.tracked(call, owner);
    const refuse = (error: unknown): never => {
      if (error instanceof InputError || error instanceof EstimationFailure) throw error;
      throw new InputError(this.source.explain(error));
    };
    return ((...args: never[]) => {
      try {
        const value = tracked(...args);
        return value instanceof Promise ? value.then(check as never).catch(refuse) : check(value as never);
      } catch (error) {
        return refuse(error);
      }
    }) as Call;
  }

  private method(name: string, method: Method<unknown>): Method<unknown> {
    const refuse = (problem: string): never => {
      throw new UsageError(`method ${name}: ${problem}`);
    };
    if (typeof method !== "object" || method === null) refuse("it must be an object with a kind and a compute");
    if (method.kind === "constants" || method.kind === "infeasible") return method;
    if (typeof method.compute !== "function") refuse("its compute must be a function of the sample");
    const isNamed = Array.isArray(method.quantities) && method.quantities.every((name) => typeof name === "string");
    if (!isNamed && (method.quantities || method.kind === "estimator" || method.kind === "bootstrap-coefficients"))
      refuse('its quantities must be a list of names, such as ["slope"]');
    inMethod(name, () => checkWords(method));
    const compute = this.tracked(method.compute, method);
    const isShortForm = authorOf(method.compute) !== method.compute;
    if (method.kind !== "estimator" || isShortForm) return { ...withoutOwnFields(method), compute } as Method<unknown>;
    // The short form's outcomes hold these settings, so an author may return them from compute too.
    const { truth, nullValue = 0, level = 0.05, criticalValue } = method;
    const check = settingsCheck(name, "estimate", { truth, nullValue, level, criticalValue });
    return {
      ...withoutOwnFields(method),
      compute(sample) {
        const outcome = compute(sample) as EstimatorResult;
        check(outcome);
        return outcome;
      },
    };
  }

  private methods(offered: Methods<unknown>): Methods<unknown> {
    if (typeof offered !== "object" || offered === null || Object.keys(offered).length === 0)
      throw new UsageError("methods must return an object with an entry for each method");
    const methods = Object.fromEntries(Object.entries(offered).map(([name, it]) => [name, this.method(name, it)]));
    for (const [name, method] of Object.entries(methods))
      if (method.kind === "estimator") inMethod(name, () => checkBaseline(method, methods));
    // Compiled here only so that a wrong setting is blamed on the author's `methods`.
    compileMethods(
      testable(methods, () => {}),
      [],
    );
    return methods;
  }

  simulation(simulation: AnySimulation): AnySimulation {
    const { prepare, draw, drawNull, firstPass, methods } = simulation;
    return {
      prepare: prepare && this.refusing(prepare, simulation),
      // Keeps the mark on the draw of a study that simulates nothing.
      draw: Object.assign(this.tracked(draw, simulation), draw),
      drawNull: drawNull && this.tracked(drawNull, simulation),
      firstPass: firstPass && this.refusing(firstPass, simulation),
      methods: this.refusing(methods, simulation, (offered) => this.methods(offered)),
    };
  }

  analysis<Output>(analysis: Analysis<Output>, check?: (output: never) => unknown): Analysis<Output> {
    const { load, compute } = analysis;
    return { ...analysis, load: this.refusing(load, analysis), compute: this.refusing(compute, analysis, check) };
  }

  bootstrap(bootstrap: Bootstrap): Bootstrap {
    const load = this.refusing(bootstrap.load, bootstrap, (loaded?: { data?: unknown }) => {
      if (JSON.stringify(loaded?.data) === undefined) throw new UsageError("load must return { data }, as JSON");
      return loaded;
    });
    return { ...bootstrap, ...this.simulation(bootstrap), load };
  }
}

function checkedRows(rows: unknown): unknown {
  const isRow = (row?: Record<string, unknown>): boolean =>
    typeof row?.value === "number" && [row.method, row.quantity, row.measure].every((it) => typeof it === "string");
  if (!Array.isArray(rows) || !rows.every(isRow))
    throw new UsageError("compute must return a list of { method, quantity, measure, value }");
  for (const { method, measure, value } of rows as EstimateRow[])
    if (/^p-?value$/i.test(measure)) checkPValue(value, `method ${method}: its ${measure}`);
  return rows;
}

export function guardStudy(study: Study, source: Source): Study {
  const guard = new Guard(source);
  const guarded: Study = {
    ...study,
    ...guard.simulation(study),
    estimate: study.estimate && guard.analysis(study.estimate, checkedRows),
    calibrate: study.calibrate && guard.analysis(study.calibrate),
    bootstrap: study.bootstrap && guard.bootstrap(study.bootstrap),
  };
  sources.set(guarded, source);
  return guarded;
}
