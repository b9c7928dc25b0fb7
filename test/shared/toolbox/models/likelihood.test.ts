import { describe, expect, test } from "vitest";
import * as toolbox from "../../../../shared/toolbox/index.js";
import { randomFor } from "../../../support/numerics.js";
import { columns, covarianceNamed, expectDigits, R, x } from "./support.js";

const { EstimationFailure, glm, Matrix, maximumLikelihood, multiply, withIntercept, withScratch } = toolbox;

describe("the maximiser", () => {
  const { time, w }: Record<string, number[]> = R.data;
  const weibull = ([a, b, logScale]: number[]) =>
    time.map((t, i) => {
      const z = (Math.log(t) - a - b * w[i]) / Math.exp(logScale);
      return (t < 3 ? z - logScale - Math.log(t) : 0) - Math.exp(z);
    });

  test.each([[[0, 0, 0]], [[5, -3, 2]], [[-1, 1, -1]]])("agrees with survreg from %j", (start) => {
    const fit = maximumLikelihood(weibull, start);
    expectDigits(fit.estimate, R.weibull.estimate, 7);
    expectDigits([fit.logLikelihood], [R.weibull.logLikelihood]);
    for (const name of ["classical", "HC0"]) expectDigits(covarianceNamed(fit, name), R.weibull.covariances[name], 6);
  });

  describe("with the author's derivatives", () => {
    function logit(gradientSlip: number, hessianFactor: number) {
      const y = columns("binary");
      let calls = 0;
      const fit = maximumLikelihood(
        (b) => {
          calls++;
          const index = multiply(x, Matrix.vector(b));
          const p = index.map((value) => 1 / (1 + Math.exp(-value)));
          return {
            value: toolbox.dot(y, index) + p.scaled(-1, 1).log().sum(),
            gradient: toolbox.crossProduct(x, y.minus(p)).scaled(1, gradientSlip),
            hessian: toolbox.crossProduct(x, x.timesEach(p).timesEach(p.scaled(1, -1))).scaled(hessianFactor),
          };
        },
        [0, 0, 0],
      );
      expectDigits(fit.estimate, R.logit.estimate, 7);
      expectDigits(covarianceNamed(fit, "classical"), R.logit.covariances.classical, 5);
      return calls;
    }

    test("agrees with glm in a few evaluations", () => expect(logit(0, 1)).toBeLessThan(8));

    test.each([
      [0.1, 1],
      [0, 1.01],
      [0, 0.5],
      [0, -1],
    ])("still agrees with a gradient off by %f and a Hessian times %f", (slip, factor) => {
      expect(logit(slip, factor)).toBeGreaterThan(20);
    });

    test("a likelihood that rises for ever fails, and a gradient of the wrong length is refused", () => {
      const rising = ([b]: number[]) => ({ value: -Math.exp(-b), gradient: Math.exp(-b), hessian: -Math.exp(-b) });
      expect(() => maximumLikelihood(rising, [0])).toThrow(EstimationFailure);
      expect(() => maximumLikelihood(rising, [0, 0])).toThrow("gradient must be 2×1");
    });
  });

  test("agrees with glm's logit when the parameters' units are 10⁸ apart", () => {
    const units = Matrix.vector([1, 1e4, 1e-4]);
    const signed = x.scaleColumns(units).timesEach(columns("binary").scaled(2, -1));
    const terms = (b: number[]) => multiply(signed, Matrix.vector(b)).map((index) => -Math.log1p(Math.exp(-index)));
    const fit = maximumLikelihood(terms, [0, 0, 0]);
    expectDigits(fit.estimate.timesEach(units), R.logit.estimate, 7);
    expectDigits(covarianceNamed(fit, "CR1").timesEach(units).scaleColumns(units), R.logit.covariances.CR1, 6);
  });

  test.each<[string, (theta: number[]) => number, number[]]>([
    ["is unbounded", ([a]) => a, [0]],
    ["only approaches its top", ([a]) => -Math.log1p(Math.exp(-a)), [0]],
    ["has a ridge", ([a, b]) => -((a + b - 1) ** 2), [0, 0]],
    ["ignores a parameter", ([a]) => -(a * a), [1, 1]],
    ["has a kink", ([a]) => -Math.abs(a - 1), [0]],
    ["peaks on the edge", ([a]) => (a < 0 ? NaN : -((a + 1) ** 2)), [1]],
    ["is not finite at the start", ([a]) => Math.log(a) - a, [-1]],
  ])("fails if the likelihood %s", (_, logLikelihood, start) => {
    expect(() => maximumLikelihood(logLikelihood, start)).toThrow(EstimationFailure);
  });

  test("does not stop on a saddle", () => {
    const { estimate } = maximumLikelihood(([a, b]) => -((a * a - 1) ** 2) - b * b, [0, 0]);
    expectDigits(estimate.map(Math.abs), [1, 0], 6);
  });
});

describe("separation", () => {
  // With a constant and one regressor, the estimate exists just when the two outcomes' ranges of x overlap.
  test.each(["logit", "probit"] as const)("%s fails in exactly the small samples that have no estimate", (family) => {
    const random = randomFor(family);
    let separated = 0;
    for (let sample = 0; sample < 300; sample++) {
      const regressor = Array.from({ length: 10 }, () => (sample % 2 ? random.normal() : random.integer(4) - 1.5));
      const outcome = regressor.map((value) => Number(1.5 * value + random.normal() > 0));
      const [zeros, ones] = [0, 1].map((value) => regressor.filter((_, i) => outcome[i] === value));
      const fit = () =>
        withScratch(() => void glm(Matrix.vector(outcome), withIntercept(Matrix.vector(regressor)), { family }));
      if (Math.max(...zeros) > Math.min(...ones) && Math.max(...ones) > Math.min(...zeros)) fit();
      else {
        expect(fit).toThrow(EstimationFailure);
        separated++;
      }
    }
    expect(separated).toBeGreaterThan(50);
    expect(separated).toBeLessThan(250);
  });

  test("Poisson fails if a dummy's group has only zeros", () => {
    const dummy = withIntercept(Matrix.vector([0, 0, 0, 1, 1]));
    expect(() => glm(Matrix.vector([1, 4, 0, 0, 0]), dummy, { family: "poisson" })).toThrow("predict some outcomes");
    const { estimate } = glm(Matrix.vector([1e9, 2e9, 0, 0, 1]), dummy, { family: "poisson" });
    expectDigits(estimate, [Math.log(1e9), Math.log(0.5 / 1e9)]);
  });
});
