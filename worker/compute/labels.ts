// What is the same in every replication of a method's quantity, and is needed to read its numbers.
import { givenCriticalValue } from "../../shared/study/methods/levels.js";
import type { Method, Methods, Tail, Values } from "../../shared/study/methods/types.js";
import { numbersIn } from "../../shared/study/short-form/outcomes.js";

export interface Label {
  method: string;
  quantity: string;
  kind: Method<never>["kind"];
  tail: Tail;
  level?: number;
  /** The study's own, at `level`. */
  criticalValue?: number;
  /** Degrees of freedom that the replications do not return. */
  fixedDf?: number;
  /** The truth, in the population that is simulated or resampled. */
  centre?: number;
  /** A bootstrap test's statistic on the data. */
  observed?: number;
}

function entry(values: Values | undefined, q: number): number | undefined {
  const numbers = numbersIn(values);
  return numbers?.[numbers.length === 1 ? 0 : q];
}

function settingsOf(method: Method<never>, q: number): Omit<Label, "method" | "quantity" | "kind"> {
  if (method.kind === "bootstrap-test") return { tail: method.tail ?? "upper", observed: entry(method.observed, q) };
  if (method.kind === "bootstrap-coefficients")
    return { tail: "both", centre: entry(method.centre ?? method.observed.estimate, q) };
  if (method.kind !== "estimator" && method.kind !== "statistic") return { tail: "both" };
  const test = { level: method.level, criticalValue: entry(givenCriticalValue(method), q) };
  if (method.kind === "statistic") return { ...test, tail: method.tail ?? "upper" };
  return { ...test, tail: "both", centre: entry(method.truth, q), fixedDf: entry(method.df, q) };
}

/** In the order of a replication's observations. */
export function labelsOf(methods: Methods<never>): Label[] {
  return Object.entries(methods).flatMap(([name, method]) => {
    if (method.kind === "constants" || method.kind === "infeasible") return [];
    const { kind, quantities = ["model"] } = method;
    return quantities.map((quantity, q) => ({ method: name, quantity, kind, ...settingsOf(method, q) }));
  });
}
