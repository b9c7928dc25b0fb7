import { describe, expect, test } from "vitest";
import {
  covarianceOf,
  EstimationFailure,
  Matrix,
  proportionalHazards,
  sequence,
  withIntercept,
} from "../../../../shared/toolbox/index.js";
import { expectDigits, survival as R } from "./support.js";

const [time, years, event, treated, age] = ["time", "years", "event", "treated", "age"].map((name) =>
  Matrix.vector(R.data[name]),
);
const x = Matrix.beside(treated, age);
const MODELS = ["cox", "exponential", "weibull"] as const;

test.each([
  ["cox", time, { model: "cox" }],
  ["efron", years, { model: "cox" }],
  ["breslow", years, { model: "cox", ties: "breslow" }],
  ["exponential", time, { model: "exponential" }],
  ["weibull", time, { model: "weibull" }],
] as const)("%s agrees with R's survival", (name, times, options) => {
  const [fit, { estimate, logLikelihood, covariances, scale, shape }] = [
    proportionalHazards(times, event, x, options),
    R[name],
  ];
  expectDigits(fit.estimate, estimate);
  expectDigits([fit.logLikelihood], [logLikelihood]);
  expectDigits(fit.se.timesEach(fit.se), [covariances.classical[0], covariances.classical[3]], 6);
  expectDigits(covarianceOf(fit), covariances.classical, 6);
  expectDigits(covarianceOf(fit, { type: "HC0" }), covariances.HC0, 6);
  expectDigits(covarianceOf(fit, { type: "CR0", clusters: R.data.centre }), covariances.CR0, 6);
  if (options.model !== "cox") expectDigits([fit.scale!.estimate, fit.scale!.se], scale, 6);
  if (options.model === "weibull") expectDigits([fit.shape!.estimate, fit.shape!.se], shape, 6);
});

test("a Weibull distribution needs no regressor", () => {
  const { shape } = proportionalHazards(time, event, Matrix.zeros(time.rows, 0), { model: "weibull" });
  expectDigits([shape!.estimate, shape!.se], R.shapeAlone, 6);
});

test.each([0.03, 40])("times to the power %d change only the Weibull shape", (power) => {
  const fit = proportionalHazards(
    time.map((t) => t ** power),
    event,
    x,
    { model: "weibull" },
  );
  expectDigits(fit.estimate, R.weibull.estimate);
  expectDigits([fit.shape!.estimate * power], [R.weibull.shape[0]]);
});

describe.each(MODELS)("the %s model", (model) => {
  const fitted = (t: Matrix, d: Matrix, regressors: Matrix) => () => proportionalHazards(t, d, regressors, { model });
  const expectFailure = (fit: () => unknown, reason: string) => {
    expect(fit).toThrow(EstimationFailure);
    expect(fit).toThrow(reason);
  };

  test("does not depend on units or origins", () => {
    const { estimate } = fitted(time.scaled(1e6), event, x.scaled(1e-5, 10))();
    expectDigits(estimate.scaled(1e-5), R[model].estimate, 8);
  });

  test("fails where a group has no events", () => expectFailure(fitted(time, event.timesEach(treated), x), "monotone"));

  test("fails on samples that say nothing", () => {
    expectFailure(fitted(time, event.scaled(0), x), "no events");
    expectFailure(fitted(time, event, withIntercept(x)), "takes the place of an intercept");
    expectFailure(fitted(time, event, Matrix.beside(x, treated.scaled(-0.1, 0.3))), "depends on the others");
    expectFailure(fitted(time.overEach(event), event, x), "not all finite");
  });
});

test("a regressor that orders the events makes the partial likelihood monotone", () => {
  const [t, d] = [sequence(1, 20), Matrix.ones(20)];
  for (const regressor of [t, t.map((value) => Number(value > 8))])
    expect(() => proportionalHazards(t, d, regressor, { model: "cox" })).toThrow("monotone");
});

test("equal times have no Weibull shape", () => {
  expect(() => proportionalHazards(Matrix.ones(time.rows), event, x, { model: "weibull" })).toThrow("monotone");
});

test("a rare and large effect is found, though Newton's first step is far too long", () => {
  // One exposed row has the second of n events, so the score is 1 - r/(r + n - 1) - r/(r + n - 2) for r = exp(β).
  const n = 2000;
  const exposed = Matrix.from(n, 1, (row) => Number(row === 1));
  const { estimate } = proportionalHazards(sequence(1, n), Matrix.ones(n), exposed, { model: "cox" });
  expectDigits(estimate, [Math.log((n - 1) * (n - 2)) / 2]);
});
