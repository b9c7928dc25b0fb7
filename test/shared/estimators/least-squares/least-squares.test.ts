import { describe, expect, it } from "vitest";
import { firstPass } from "../../../../shared/estimators/first-pass.js";
import { twoStageLeastSquares } from "../../../../shared/estimators/instruments/two-stage-least-squares.js";
import { ols, withIntercept } from "../../../../shared/estimators/regression.js";
import {
  crossProduct,
  EstimationFailure,
  fitByNormalEquations,
  gram,
  Householder,
  leastSquares,
  Matrix,
  multiply,
} from "../../../../shared/numerics/index.js";
import { expectMatrix, randomFor } from "../../../support/numerics.js";
import reference from "./reference.json" with { type: "json" };

describe.each(Object.entries(reference))("against rational arithmetic: %s", (_, problem) => {
  const [y, x] = [Matrix.vector(problem.y), Matrix.fromColumns(problem.x)];
  // R's lm comes within 3e-8 standard errors where y has a high level.
  const expectNear = (actual: number[], exact: number[]) =>
    exact.forEach((value, j) => expect(Math.abs(actual[j] - value) / problem.se[j]).toBeLessThan(1e-7));

  it("has the estimates and standard errors", () => {
    const fit = problem.z ? twoStageLeastSquares(y, x, Matrix.fromColumns(problem.z)) : ols(y, x);
    expectNear(fit.estimate.toArray(), problem.estimate);
    expectNear(fit.se.toArray(), problem.se);
    if ("weights" in fit) return expectNear(crossProduct(fit.weights, y).toArray(), problem.estimate);
    expect(leastSquares(x, y).toArray()).toEqual(fit.estimate.toArray());
    const { alphas, betas, factors } = firstPass(y, x.columnRange(1));
    expectNear([alphas.get(0), ...betas.toArray()], problem.estimate);
    expectMatrix(gram(factors.root.transposed()), factors.covariance);
  });
});

describe("QR", () => {
  const random = randomFor("qr");

  it.each([1, 2, 7, 8, 31])("factors a block of %i rows", (rows) => {
    const x = random.normals(40, 9).block(1, 1, rows, Math.min(rows, 7));
    const qr = new Householder(x);
    expectMatrix(gram(qr.basis()), Matrix.identity(x.columns));
    expectMatrix(multiply(qr.basis(), qr.lower.transposed()), x);
    expect(Math.min(...qr.lower.diagonal().toArray())).toBeGreaterThan(0);
    const y = random.normals(rows, 2);
    expectMatrix(qr.fitted(y).plus(qr.residuals(y)), y);
  });

  it("leaves a triangle as it is", () => {
    expect(new Householder(Matrix.identity(3)).basis().toArray()).toEqual(Matrix.identity(3).toArray());
  });

  it("passes over dependent columns, by the rule of R's lm", () => {
    const [u, v] = [random.normals(50), random.normals(50)];
    const columns = [Matrix.zeros(50), u, u.plus(v, 1e-8), u.plus(v, 1e-6), v];
    expect(new Householder(Matrix.beside(...columns)).independent).toEqual([1, 3]);
    expect(new Householder(random.normals(2, 5)).rank).toBe(2);
  });

  it("makes a design without an answer a failure", () => {
    const [y, u] = [random.normals(4), Matrix.vector([0.1, 0.2, -0.3, 0])];
    expect(() => ols(y, Matrix.beside(u, u.scaled(0.3)))).toThrow(EstimationFailure);
    expect(() => ols(y, u.scaled(NaN))).toThrow(EstimationFailure);
    expect(() => firstPass(random.normals(30), Matrix.filled(30, 1, 0.1))).toThrow(EstimationFailure);
    expect(() => twoStageLeastSquares(y, u, Matrix.ones(4))).toThrow(EstimationFailure);
  });

  it("is not needed for an ordinary regression", () => {
    const x = withIntercept(random.normals(100, 10).scaled(1, 2));
    expect(fitByNormalEquations(x, multiply(x, Matrix.ones(11)).plus(random.normals(100)))).toBeDefined();
  });
});
