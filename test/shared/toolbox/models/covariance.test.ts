import { describe, expect, test } from "vitest";
import * as toolbox from "../../../../shared/toolbox/index.js";
import { columns, covarianceNamed, expectDigits, firm, R, statsmodelsProbit, x, y, z } from "./support.js";

const { covarianceOf, EstimationFailure, glm, gram, Matrix, ols, standardErrors, twoStageLeastSquares } = toolbox;
const offset = columns("exposure").map(Math.log);

describe.each([
  ["ols", ols(y, x), R.ols],
  ["2SLS", twoStageLeastSquares(y, x, z), R.tsls],
  ["logit", glm(columns("binary"), x, { family: "logit" }), R.logit],
  ["Poisson", glm(columns("count"), x, { family: "poisson", offset }), R.poisson],
  ["probit", glm(columns("binary"), x, { family: "probit" }), statsmodelsProbit],
])("%s agrees with R or statsmodels", (_, fit, reference) => {
  test("in its fit", () => {
    expectDigits(fit.estimate, reference.estimate);
    expectDigits(fit.se, standardErrors(covarianceOf(fit)));
    if ("fitted" in fit) {
      expectDigits([fit.logLikelihood], [reference.logLikelihood]);
      expectDigits(fit.fitted.rowRange(0, 5), reference.fitted);
    }
  });

  test.each(Object.keys(reference.covariances))("in %s", (name) => {
    expectDigits(covarianceNamed(fit, name), reference.covariances[name]);
  });
});

test("Bell and McCaffrey's degrees of freedom are those of the literal formula", () => {
  expectDigits(toolbox.bellMcCaffreyDf(x, { clusters: firm }), R.df.CR2);
  expectDigits(toolbox.bellMcCaffreyDf(x), R.df.HC2);
});

const within = (a: toolbox.Matrix) => a.minus(toolbox.expandGroups(toolbox.groupMeans(a, firm), firm));

test.each(["classical", "HC1", "CR1"] as const)("absorbed effects count in %s as lm's dummies do", (type) => {
  const fit = ols(within(y), within(columns("x", "w")));
  expectDigits(covarianceOf(fit, { type, absorbed: 7, clusters: type === "CR1" ? firm : undefined }), R.within[type]);
});

test("clusters alone mean CR1, lags alone Newey-West, and labels may be words", () => {
  const fit = ols(y, x);
  expectDigits(covarianceOf(fit, { clusters: firm.map((id) => `firm ${id}`) }), R.ols.covariances.CR1);
  expectDigits(covarianceOf(fit, { lags: 3 }), R.ols.covariances["newey-west"]);
});

test("an author's own scores and bread give the same sandwich", () => {
  const { residuals, bread } = ols(y, x);
  expectDigits(covarianceOf({ scores: x.timesEach(residuals), bread }, { clusters: firm }), R.ols.covariances.CR1);
});

describe("with a dummy for each cluster", () => {
  const ids = [...new Set(firm)];
  const slopes = columns("x", "w");
  const dummies = Matrix.from(y.rows, ids.length, (i, g) => Number(firm[i] === ids[g]));
  const [full, swept] = [ols(y, Matrix.beside(slopes, dummies)), ols(within(y), within(slopes))];

  test("CR3 is the jackknife, which the dummies' own coefficients do not have", () => {
    const changes = ids.map((id) => {
      const kept = Matrix.vector(firm.flatMap((label, i) => (label === id ? [] : i)));
      return ols(within(y).pickRows(kept), within(slopes).pickRows(kept)).estimate.minus(swept.estimate);
    });
    const covariance = covarianceOf(full, { type: "CR3", clusters: firm });
    expectDigits(covariance.block(0, 0, 2, 2), gram(Matrix.beside(...changes).transposed(), 6 / 7));
    expect(standardErrors(covariance).toArray().slice(2)).toEqual(ids.map(() => NaN));
  });

  test.each(["CR2", "CR3"] as const)("%s of the slopes is that of the within regression", (type) => {
    const options = { type, clusters: firm };
    expectDigits(covarianceOf(full, options).block(0, 0, 2, 2), covarianceOf(swept, options));
  });
});

test("HC3 is NaN only for a coefficient that rests on one row", () => {
  const single = Matrix.from(y.rows, 1, (i) => Number(i === 0));
  const covariance = covarianceOf(ols(y, Matrix.beside(x, single)), { type: "HC3" });
  expectDigits(covariance.block(0, 0, 3, 3), covarianceOf(ols(y.rowRange(1), x.rowRange(1)), { type: "HC3" }));
  expect(covariance.get(3, 3)).toBeNaN();
});

test("one cluster is a failure of the sample", () => {
  expect(() => covarianceOf(ols(y, x), { clusters: Matrix.ones(y.rows) })).toThrow(EstimationFailure);
});

describe("a Wald test", () => {
  const { waldTest } = toolbox;
  const [fit, d] = [ols(y, x), columns("x")];
  const sumAndConstant = Matrix.fromRows([
    [0, 1, 1],
    [1, 0, 0],
  ]);

  test.each([
    ["F", "F", waldTest(fit, [1, 2], { df: 87 })],
    ["F", "F", waldTest(fit, [1, 2], { df: "87" as never })],
    ["clustered", "statistic", waldTest(fit, [2, 1], { covariance: covarianceOf(fit, { clusters: firm }) })],
    ["logit", "statistic", waldTest(glm(columns("binary"), x, { family: "logit" }), [1, 2])],
    ["general", "F", waldTest(fit, sumAndConstant, { nullValue: [0.1, 1], df: 87 })],
    ["firstStage", "F", waldTest(ols(d, z), [1, 2, 3], { df: 85 })],
    ["andersonRubin", "F", waldTest(ols(y.minus(d, 1.2), z), [1, 2, 3], { df: 85 })],
  ] as const)("agrees with lmtest: %s", (name, field, found) => {
    expectDigits([found[field]], [R.wald[name][0]], 7);
    expectDigits([found.pValue], [R.wald[name][1]], 7);
  });

  test("of one coefficient is its squared t, whatever the other variances are", () => {
    const covariance = covarianceOf(fit).scaleColumns(Matrix.vector([NaN, 1, 1]));
    const t = (fit.estimate.get(1) - 1.2) / fit.se.get(1);
    expectDigits([waldTest({ estimate: fit.estimate, covariance }, [1], { nullValue: 1.2 }).statistic], [t * t]);
  });

  test("of more restrictions than the clusters can bear is a failure", () => {
    const covariance = covarianceOf(fit, { clusters: columns("binary") });
    expect(() => waldTest(fit, [1, 2], { covariance })).toThrow(EstimationFailure);
  });
});
