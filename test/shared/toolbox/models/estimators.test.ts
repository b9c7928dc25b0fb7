import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import {
  EstimationFailure,
  fourSplit,
  gmm,
  kClass,
  Matrix,
  olive,
  ols,
  twoPass,
} from "../../../../shared/toolbox/index.js";
import { ROOT } from "../../../support/cli.js";
import { columns, covarianceNamed, expectDigits, firm, R, x, y, z } from "./support.js";

describe("GMM", () => {
  const DEPENDENCE = { independent: {}, clusters: { clusters: firm }, lags: { lags: 3 } };

  test.each(Object.entries(DEPENDENCE))("in two steps agrees with R's gmm: %s", (name, options) => {
    const [fit, reference] = [gmm(y, x, z, options), R.gmm[name]];
    expectDigits(fit.estimate, reference.estimate);
    expectDigits(fit.covariance, reference.covariance);
    expectDigits([fit.overidentification!.statistic, fit.overidentification!.pValue], reference.test);
    // R's derivative is numerical.
    expectDigits(fit.seWindmeijer!, reference.seWindmeijer, 6);
  });

  test("in one step agrees with R's gmm, and is 2SLS without a weight", () => {
    const fit = gmm(y, x, z, { steps: 1, weight: Matrix.from(5, 5, (i, j) => (i === j ? i + 1 : 0)) });
    expectDigits(fit.estimate, R.oneStep.estimate);
    expectDigits(fit.covariance, R.oneStep.covariance);
    expectDigits(gmm(y, x, z, { steps: 1, clusters: firm }).covariance, R.tsls.covariances.CR0);
  });

  test("does not depend on the instruments' origin", () => {
    const shifted = Matrix.beside(z.columnRange(0, 3), z.columnRange(3).scaled(1, 1e4));
    expectDigits(gmm(y, x, shifted).estimate, R.gmm.independent.estimate);
  });

  test("fails with fewer clusters than instruments, and has no J test without spare ones", () => {
    expect(() => gmm(y, x, z, { clusters: firm.map((_, i) => i % 4) })).toThrow(EstimationFailure);
    expect(gmm(y, x, x).overidentification).toEqual({ statistic: 0, df: 0, pValue: NaN });
  });
});

test.each(Object.keys(R.kClass))("the k-class at %s is the textbook's", (name) => {
  const fit = kClass(y, x, z, { k: Number(name) || (name as "liml") });
  for (const field of ["estimate", "se"] as const) expectDigits(fit[field], R.kClass[name][field]);
  expectDigits([fit.k], [R.kClass[name].k]);
});

test("the k-class has the covariances of OLS at 0, and of 2SLS at 1", () => {
  for (const name of ["classical", "HC3", "CR1"]) {
    expectDigits(covarianceNamed(kClass(y, x, z, { k: 0 }), name), R.ols.covariances[name]);
    expectDigits(covarianceNamed(kClass(y, x, z, { k: 1 }), name), R.tsls.covariances[name]);
  }
});

test("OLIVE is R's GMM with the identity as its weight, and OLS on its own regressor", () => {
  expectDigits(olive(y, x, z).estimate, R.olive);
  expectDigits(olive(y, columns("x"), columns("x")).se, ols(y, columns("x")).se);
});

describe("risk premia on the example data agree with R", () => {
  const lines = (path: string) => readFileSync(join(ROOT, path), "utf8").split(/\r?\n/);
  const monthly = (name: string) =>
    Matrix.fromRows(
      lines(`examples/data/${name}.csv`)
        .filter((line) => /^\d{6},/.test(line))
        .map((line) => line.split(",").slice(1).map(Number)),
    );
  const all = monthly("factors");
  const [returns, factors] = [monthly("portfolios").minus(all.column(all.columns - 1)), all.columnRange(0, 3)];
  const reference = (study: string, method: string, measure: string) =>
    lines("test/shared/studies/against-r/reference.csv")
      .map((line) => line.split(","))
      .filter((row) => row[0] === study && row[1] === method && row[3] === measure)
      .map((row) => Number(row[4]));

  test.each(["ols", "wls", "gls"] as const)("two-pass by %s", (weighting) => {
    const fit = twoPass(returns, factors, { weighting });
    expectDigits(fit.estimate, reference("beta-pricing", weighting, "estimate"));
    expectDigits(fit.se, reference("beta-pricing", weighting, "se"));
    expectDigits(fit.seFamaMacBeth, reference("beta-pricing", weighting, "se-fama-macbeth"));
  });

  test("four-split", () => {
    const fit = fourSplit(returns, factors, { lags: 3 });
    expectDigits(fit.estimate, reference("weak-factors", "four-split", "estimate"));
    expectDigits(fit.se, reference("weak-factors", "four-split", "se"));
  });

  test("too few periods are a failure", () => {
    const [few, theirFactors] = [returns.rowRange(0, 19), factors.rowRange(0, 19)];
    expect(() => twoPass(few, theirFactors, { weighting: "gls" })).toThrow("T > N + K");
    expect(() => fourSplit(few, theirFactors)).toThrow(EstimationFailure);
  });
});

test.each(["ols", "wls", "gls"] as const)("seMisspecified of two-pass by %s is the delta method's", (weighting) => {
  const returns = Matrix.beside(
    columns("y", "x", "count", "time"),
    columns("z1").plus(columns("z2")),
    columns("z3").minus(columns("w")),
  );
  // R's derivatives are numerical.
  expectDigits(twoPass(returns, columns("z1", "w"), { weighting }).seMisspecified, R.seMisspecified[weighting], 6);
});
