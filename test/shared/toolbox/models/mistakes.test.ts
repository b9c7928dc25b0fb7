import { expect, test } from "vitest";
import { UsageError } from "../../../../shared/numerics/failure.js";
import * as toolbox from "../../../../shared/toolbox/index.js";
import { randomFor } from "../../../support/numerics.js";
import { columns, firm, x, y, z } from "./support.js";

const draws = toolbox.bootstrapDistribution((b) => b, { draws: 9 });
const [time, event] = [columns("time"), columns("binary")];
const scope = { ...toolbox, time, event, random: randomFor(1), y, x, z, clusters: firm, fit: toolbox.ols(y, x), draws };

test.each([
  ["covarianceOf(fit, 'HC1')", "an object such as { type"],
  ["covarianceOf(fit, { type: 'hc1' })", "Did you mean HC1?"],
  ["covarianceOf(fit, { cluster: clusters })", "Did you mean clusters?"],
  ["covarianceOf(fit, { type: 'HC1', clusters })", "would ignore the clusters"],
  ["covarianceOf(fit, { type: 'HC0', lags: 2 })", "would ignore the lags"],
  ["covarianceOf(fit, { type: 'CR2' })", "needs clusters"],
  ["covarianceOf(fit, { type: 'newey-west' })", "needs lags"],
  ["covarianceOf(fit, { clusters, lags: 2 })", "not both"],
  ["covarianceOf(fit, { clusters: 7 })", "a label for each row"],
  ["covarianceOf(fit, { clusters: [30, 30, 30] })", "each of the 90 observations, and has 3"],
  ["covarianceOf(fit, { clusters: [clusters, clusters, clusters] })", "two-way"],
  ["covarianceOf(fit, { type: 'HC3', absorbed: 7 })", "Put their dummies in x"],
  ["covarianceOf(x)", "the whole result of an estimator"],
  ["covarianceOf({ scores: x.transposed(), bread: fit.bread })", "a row of scores for each observation"],
  ["covarianceOf({ scores: x, bread: fit.bread }, { type: 'HC3' })", "Use HC1"],
  ["covarianceOf(maximumLikelihood(([a]) => -a * a, [1]), { type: 'HC0' })", "each observation's term"],
  ["maximumLikelihood(([a]) => {}, [1])", "must return a number"],
  ["glm(y, x, { family: 'logit' })", "y must be 0 or 1"],
  ["glm(y, x, { family: 'binomial' })", '"logit", "probit"'],
  ["glm(y, x, { family: 'poisson', offset: Matrix.ones(3) })", "90 rows in one argument and 3"],
  ["proportionalHazards(event, time, y, { model: 'cox' })", "event must be 1 for an event and 0 for a censored time"],
  ["proportionalHazards(time, event.scaled(1, 1), y, { model: 'cox' })", "but is 2 in row"],
  ["proportionalHazards(time.log(), event, y, { model: 'exponential' })", "time must be 0 or more"],
  ["proportionalHazards(time.timesEach(event), event, y, { model: 'weibull' })", "time must be positive"],
  ["proportionalHazards(time, event, y)", "options is missing"],
  ["proportionalHazards(time, event, y, { model: 'Cox' })", "Did you mean cox?"],
  ["proportionalHazards(time, event, y, { model: 'cox', ties: 'exact' })", '"efron", "breslow"'],
  ["proportionalHazards(time, event, y.rowRange(1), { model: 'cox' })", "90 rows in one argument and 89"],
  ["waldTest(fit.estimate, [1])", "the result of an estimator"],
  ["waldTest({ estimate: fit.estimate }, [1])", "has no covariance"],
  ["waldTest({ estimate: fit.estimate, scores: x, bread: fit.bread }, [1])", "has no covariance"],
  ["waldTest(fit, [1, 2, 3])", "positions from 0 to 2"],
  ["waldTest(fit, [0, 1, 1])", "pass Matrix.fromRows"],
  ["waldTest(fit, [])", "is empty"],
  ["waldTest(fit, Matrix.vector([0, 1, -1]))", "a column for each of the 3 coefficients"],
  ["waldTest(fit, [1, 2], { nullValue: [0, 1, 1] })", "each of the 2 restrictions"],
  ["waldTest(fit, [1, 2], { covariance: Matrix.identity(2) })", "a 3×3 matrix"],
  ["waldTest(fit, [1, 2], { clusters })", "It may have covariance"],
  ["kClass(y, x, z, { k: 'fuller' })", "a number or one of"],
  ["gmm(y, x, z, { weight: fit.bread })", "each of the 5 instruments"],
  ["gmm(y, x, z, { steps: 3 })", "1 or 2"],
  ["fourSplit(z, x, { proxy: Matrix.ones(3) })", "a column for each of the 3 factors"],
  ["clusterBootstrap(random, y, x, { clusters, coefficient: 3, draws: 9 })", "must be under 3"],
  ["clusterBootstrap(random, y, x, { clusters, coefficient: 1, draws: 0 })", "1 or more"],
  ["bootstrapDistribution(() => fit, { draws: 9 })", "must return a number"],
  ["draws.pValue(1)", "tail is missing"],
  ["draws.pValue(1, 'two-sided')", '"symmetric"'],
  ["draws.criticalValue(0.05, 'equal-tailed')", "must be one of"],
  ["draws.quantile(95)", "from 0 to 1"],
])("%s is refused", (code, message) => {
  const evaluate = () => new Function(...Object.keys(scope), `return ${code}`)(...Object.values(scope));
  expect(evaluate).toThrow(UsageError);
  expect(evaluate).toThrow(message);
});
