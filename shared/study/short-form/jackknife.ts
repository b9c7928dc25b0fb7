// The acceleration of BCa intervals, from the jackknife.
import { InputError } from "../../errors.js";
import { withScratch } from "../../numerics/arena.js";
import { EstimationFailure, isEstimatorFailure } from "../../numerics/failure.js";
import { Matrix } from "../../numerics/index.js";
import type { BootstrapCoefficients } from "../methods/types.js";
import { copyValues, inMethod } from "../methods/values.js";
import { type Fields, numbersIn, resolved, valuesIn } from "./outcomes.js";

function failureWithout(unit: readonly number[], what: string, reason: string): InputError {
  const left = `${unit.length > 1 ? "the cluster of " : ""}row ${unit[0] + 1}`;
  return new InputError(
    `BCa needs ${what} on the data without ${left}, but there ${reason}. Choose another --interval.`,
  );
}

/**
 * For each method and quantity, a = Σl³ / 6(Σl²)^(3/2), where l is the estimate less the estimate without one unit
 * (Davison and Hinkley 1997). It is 0 where no unit moves the estimate.
 */
export function accelerations(
  data: Matrix,
  units: readonly (readonly number[])[],
  statistic: (data: Matrix) => Fields,
  methods: readonly (readonly [string, BootstrapCoefficients<never>])[],
): number[][] {
  const sums = methods.map(([name, { observed }]) => {
    const estimates = numbersIn(observed.estimate) as number[];
    const zeros = (): Float64Array => new Float64Array(estimates.length);
    return { name, estimates, without: zeros(), squares: zeros(), cubes: zeros() };
  });

  function add({ name, estimates, without, squares, cubes }: (typeof sums)[number], outcomes: Fields): void {
    inMethod(name, () => copyValues(valuesIn(resolved(outcomes[name]), "estimate"), without, "estimate"));
    estimates.forEach((estimate, q) => {
      // A quantity that has no estimate on the data is left out later.
      if (Number.isFinite(estimate) && !Number.isFinite(without[q]))
        throw new EstimationFailure("the estimate is not a finite number");
      const influence = estimate - without[q];
      squares[q] += influence * influence;
      cubes[q] += influence * influence * influence;
    });
  }

  const rows = Array.from({ length: data.rows }, (_, row) => row);
  for (const unit of units) {
    const left = new Set(unit);
    let what = "the statistic";
    try {
      withScratch(() => {
        const outcomes = statistic(data.pickRows(Matrix.vector(rows.filter((row) => !left.has(row)))));
        for (const sum of sums) {
          what = sum.name;
          add(sum, outcomes);
        }
      });
    } catch (error) {
      throw isEstimatorFailure(error) ? failureWithout(unit, what, error.message) : error;
    }
  }
  return sums.map(({ squares, cubes }) =>
    Array.from(squares, (square, q) => (square > 0 ? cubes[q] / (6 * square * Math.sqrt(square)) : 0)),
  );
}
