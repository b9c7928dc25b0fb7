import { individualStatistics } from "../../estimators/model-pairs/difference-tests.js";
import { chiSquare } from "../../numerics/index.js";
import { ifFeasible } from "../common/left-out.js";
import type { Method, Methods, Statistic } from "../../study/methods/types.js";
import {
  type Comparison,
  differenceTests,
  type NestedTest,
  nestedTests,
  obstacleTo,
  RULES,
  type Shape,
  type Test,
} from "./comparison.js";

const LEVEL = 0.05;

function simulated(
  { statistic, distribution, largestOf = 1 }: Test<Comparison>,
  quantity: string = "model",
): Statistic<Comparison> {
  const level = LEVEL / largestOf;
  const criticalValue = distribution.criticalValue(level);
  const isChiSquare = distribution.df2 === undefined;
  const constants = { df: distribution.df ?? NaN, "nominal-level": level, "critical-value": criticalValue };
  return {
    kind: "statistic",
    quantities: [quantity],
    compute: statistic,
    criticalValue,
    // That of the whole test. With Bonferroni's bound, nominal-level is that of each asset's.
    level: LEVEL,
    constants: isChiSquare ? Object.entries(constants).map(([measure, value]) => ({ quantity, measure, value })) : [],
  };
}

/** Both reject when the smaller of their statistics, each over its critical value, is above one. */
function bothReject(first: Test<Comparison>, second: Test<Comparison>): Statistic<Comparison> {
  const [firstLimit, secondLimit] = [first, second].map(({ distribution }) => distribution.criticalValue(LEVEL));
  return {
    kind: "statistic",
    compute: (sample) => Math.min(first.statistic(sample) / firstLimit, second.statistic(sample) / secondLimit),
    criticalValue: 1,
    level: LEVEL,
    measures: ["rejection"],
  };
}

export function methods(shape: Shape): Methods<Comparison> {
  const { "max-individual": maxIndividual, ...joint } = differenceTests(shape);
  const nested = nestedTests(shape);
  const single = (test: NestedTest): Method<Comparison> =>
    ifFeasible(obstacleTo(test, shape), () => simulated(nested[test]));
  const rule = (test: NestedTest): Method<Comparison> =>
    ifFeasible(obstacleTo(test, shape), () => bothReject(nested["extra-alphas"], nested[test]));
  return {
    ...Object.fromEntries(Object.entries(joint).map(([name, test]) => [name, simulated(test)])),
    individual: simulated(
      { statistic: (sample) => individualStatistics(sample.difference()).get(0), distribution: chiSquare(1) },
      "asset-1",
    ),
    "max-individual": simulated(maxIndividual),
    "extra-alphas": single("extra-alphas"),
    "extra-loadings": single("extra-loadings"),
    "two-test": rule(RULES["two-test"]),
    direction: single("direction"),
    union: rule(RULES.union),
  };
}
