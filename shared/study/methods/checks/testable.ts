// A quantity that has no statistic on the data is left out of a bootstrap, and the other quantities still run.
import { isRoundingError } from "../bootstrap.js";
import type { BootstrapCoefficients, BootstrapTest, Method, Methods, Values } from "../types.js";
import { copyValues, inMethod } from "../values.js";

type Bootstrapped<Sample> = BootstrapTest<Sample> | BootstrapCoefficients<Sample>;

function listOf(values: Values, count: number, what: string): number[] {
  const list = new Float64Array(count);
  if (typeof values === "number") list.fill(values);
  else copyValues(values, list, what);
  return [...list];
}

/** For each quantity, why it cannot be tested, if it cannot. */
function obstacles(method: Bootstrapped<never>, count: number): (string | false)[] {
  if (method.kind === "bootstrap-test") {
    const statistics = listOf(method.observed, count, "observed statistic");
    return statistics.map((value) => !Number.isFinite(value) && "the statistic is not a finite number");
  }
  const errors = listOf(method.observed.se as Values, count, "observed standard error");
  return listOf(method.observed.estimate, count, "observed estimate").map((estimate, q) => {
    if (!Number.isFinite(estimate)) return "the estimate is not a finite number";
    if (!Number.isFinite(errors[q])) return "the se is not a finite number";
    return (
      !method.basic &&
      isRoundingError(errors[q], estimate) &&
      "the standard error is not positive, beyond rounding error"
    );
  });
}

function narrowed<Sample>(method: Bootstrapped<Sample>, names: readonly string[], kept: number[]): Method<Sample> {
  const pick = (values: Values, what: string): number[] => {
    const list = listOf(values, names.length, what);
    return kept.map((q) => list[q]);
  };
  const quantities = kept.map((q) => names[q]);
  if (method.kind === "bootstrap-test") {
    const compute = (sample: Sample): Values => pick(method.compute(sample), "statistic");
    return { ...method, quantities, observed: pick(method.observed, "statistic"), compute };
  }
  const { ciRule } = method;
  const pickBoth = ({ estimate, se }: typeof method.observed): typeof method.observed => ({
    estimate: pick(estimate, "estimate"),
    se: pick(se, "standard error"),
  });
  return {
    ...method,
    quantities,
    observed: pickBoth(method.observed),
    nullValue: pick(method.nullValue ?? 0, "null value"),
    centre: pick(method.centre ?? method.observed.estimate, "centre"),
    ...(ciRule?.kind === "bca" && { ciRule: { ...ciRule, acceleration: pick(ciRule.acceleration, "acceleration") } }),
    compute: (sample) => pickBoth(method.compute(sample)),
  };
}

export function testable<Sample>(methods: Methods<Sample>, note: (text: string) => void): Methods<Sample> {
  function partOf(name: string, method: Method<Sample>): Method<Sample> {
    if (method.kind !== "bootstrap-test" && method.kind !== "bootstrap-coefficients") return method;
    const { quantities = ["model"] } = method;
    const reasons = inMethod(name, () => obstacles(method, quantities.length));
    const kept = reasons.flatMap((reason, q) => (reason ? [] : q));
    if (kept.length === quantities.length) return method;
    if (kept.length === 0) return { kind: "infeasible", reason: `on the data itself, ${reasons[0]}` };
    for (const [q, reason] of reasons.entries())
      if (reason) note(`Left out ${quantities[q]} of ${name}: on the data itself, ${reason}.`);
    return narrowed(method, quantities, kept);
  }
  return Object.fromEntries(Object.entries(methods).map(([name, method]) => [name, partOf(name, method)]));
}
