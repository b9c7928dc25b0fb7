// From one replication's outcome of a method to the method itself.
import { UsageError } from "../../numerics/failure.js";
import { Matrix } from "../../numerics/linear/matrix.js";
import { POINT_MEASURES } from "../methods/estimator.js";
import type { Estimator, Statistic, Values } from "../methods/types.js";
import {
  describeValue,
  type EstimateOutcome,
  type Fields,
  mainField,
  numbersIn,
  type PValueOutcome,
  quantitiesOf,
  resolved,
  type StatisticOutcome,
  valuesIn,
} from "./outcomes.js";

const FIELDS = {
  estimate: ["se", "truth", "criticalValue", "measures", "finiteMoments"],
  statistic: ["criticalValue", "tail", "measures", "finiteMoments"],
  pValue: ["level"],
};

const REMEDIES = {
  truth: "Return the estimate less the truth, with truth: 0",
  criticalValue: "Return the statistic less its critical value, with criticalValue: 0, or return a pValue",
};

/** A setting that the layout of a cell fixes, copied out of the replication's matrices. */
class FixedSetting {
  readonly value: Values | undefined;
  private readonly numbers: number[];

  constructor(
    private readonly method: string,
    private readonly field: keyof typeof REMEDIES,
    outcome: Fields,
  ) {
    const given = outcome[field];
    this.numbers = numbersIn(given) ?? [];
    if (given !== undefined && !(this.numbers.length > 0 && this.numbers.every(Number.isFinite)))
      throw new UsageError(
        `its ${field} must be a finite number, or one for each quantity, not ${describeValue(given)}`,
      );
    this.value = typeof given === "object" ? this.numbers : (given as number | undefined);
  }

  private matches(given: unknown): boolean {
    const { numbers } = this;
    if (given instanceof Matrix) return given.rows === numbers.length && numbers.every((it, q) => it === given.get(q));
    const list = given as ArrayLike<number> | undefined;
    return list?.length === numbers.length && numbers.every((it, q) => it === list[q]);
  }

  check(outcome: Fields | number): void {
    const given = (outcome as Fields)[this.field];
    if (given === this.value || this.matches(given)) return;
    throw new UsageError(
      `method ${this.method}: its ${this.field} must be the same in every replication of a cell, but it was ` +
        `${this.value} and is now ${numbersIn(given) ?? describeValue(given)}. ${REMEDIES[this.field]}`,
    );
  }
}

function estimator(name: string, first: Fields): Estimator<Fields> {
  const { se, measures, finiteMoments } = first as unknown as EstimateOutcome;
  const truth = new FixedSetting(name, "truth", first);
  const criticalValue = new FixedSetting(name, "criticalValue", first);
  if (truth.value === undefined)
    throw new UsageError("its estimate needs a truth. For the distribution alone, return { statistic } instead");
  return {
    kind: "estimator",
    quantities: quantitiesOf(first, "estimate", "parameter"),
    truth: truth.value,
    criticalValue: criticalValue.value,
    measures: measures ?? (se === undefined ? POINT_MEASURES : undefined),
    finiteMoments,
    compute(sample) {
      const outcome = resolved(sample[name]);
      const estimate = valuesIn(outcome, "estimate");
      truth.check(outcome);
      criticalValue.check(outcome);
      return { estimate, se: (outcome as Fields).se === undefined ? undefined : valuesIn(outcome, "se") };
    },
  };
}

function statistic(name: string, first: Fields): Statistic<Fields> {
  const { tail, measures, finiteMoments } = first as unknown as StatisticOutcome;
  if (tail !== undefined && !["upper", "lower", "both"].includes(tail))
    throw new UsageError(`its tail must be "upper", "lower" or "both", not ${describeValue(tail)}`);
  const criticalValue = new FixedSetting(name, "criticalValue", first);
  return {
    kind: "statistic",
    quantities: quantitiesOf(first, "statistic", "model"),
    criticalValue: criticalValue.value,
    tail,
    measures,
    finiteMoments,
    compute(sample) {
      const outcome = resolved(sample[name]);
      const values = valuesIn(outcome, "statistic");
      criticalValue.check(outcome);
      return values;
    },
  };
}

function pValue(name: string, first: Fields): Statistic<Fields> {
  const { level = 0.05 } = first as unknown as PValueOutcome;
  if (!(level > 0 && level < 1)) throw new UsageError(`its level must be between 0 and 1, not ${describeValue(level)}`);
  return {
    kind: "statistic",
    quantities: quantitiesOf(first, "pValue", "model"),
    // The engine rejects strictly below; a bootstrap's p-value of exactly 10/200 must reject at 5%.
    criticalValue: level * (1 + 1e-12),
    tail: "lower",
    measures: ["rejection", "mean"],
    compute: (sample) => valuesIn(resolved(sample[name]), "pValue"),
  };
}

/** The method that reads outcomes like `first`, and whether `first` is a success, whose shape can be trusted. */
export function methodLike(
  name: string,
  first: Fields | number,
): { method: Estimator<Fields> | Statistic<Fields>; succeeded: boolean } {
  if (typeof first === "number") {
    const method = statistic(name, { statistic: first, measures: ["mean", "sd", "q5", "median", "q95"] });
    return { method, succeeded: true };
  }
  const field = mainField(first, FIELDS);
  const succeeded = !Number.isNaN(first[field]);
  // A bare { estimate: NaN } says nothing of the method.
  if (field === "estimate" && first.truth === undefined) valuesIn(first, field);
  return { method: { estimate: estimator, statistic, pValue }[field](name, first), succeeded };
}
