import { inspect } from "node:util";
import { describe, expect, test } from "vitest";
import { shardOf } from "../../../client/replications/shard-of.js";
import { UsageError } from "../../../shared/numerics/failure.js";
import { KeyedRandom } from "../../../shared/numerics/random/random.js";
import * as toolbox from "../../../shared/toolbox/index.js";
import { checkMembers } from "../../../shared/toolbox/members.js";
import { runShard } from "../../../worker/compute/run-shard.js";
import { randomFor } from "../../support/numerics.js";
import { planOf, studyWith } from "../../support/studies.js";

checkMembers();
const { Matrix } = toolbox;

/** Runs an author's expression, which no compiler has checked. */
function evaluate(code: string) {
  const scope = {
    ...toolbox,
    random: randomFor(1),
    v: Matrix.vector([1, 2, 4]),
    S: Matrix.fromRows([
      [4, 2],
      [2, 5],
    ]),
    A: Matrix.fromRows([
      [2, 1.5],
      [0.1, 3],
    ]),
  };
  return new Function(...Object.keys(scope), `"use strict"; return ${code}`)(...Object.values(scope));
}

test("every function, member and draw has a check", () => {
  const internal = [
    ...["uninitialised", "rescue", "constructor", "isFreed", "toString", "copyTo", "copyBy", "span", "indexOf"],
    ...["entrywise", "strideOf", "perColumn", "affine", "shiftColumnsTimesEach", "diagonalRoots", "startReplication"],
    ...["keyBytes", "seed", "startFork"],
    ...["Matrix", "InputError", "EstimationFailure"],
  ];
  const { parameter, standardNormal, studentT } = toolbox;
  const owners = [toolbox, parameter, standardNormal, studentT(3), Matrix, Matrix.prototype, KeyedRandom.prototype];
  const refuses = (call: (...args: unknown[]) => unknown) => {
    try {
      call(...Array(12).fill("surplus"));
    } catch (error) {
      return error instanceof UsageError && /^[\w.]+\(.*\): /.test(error.message);
    }
  };
  const functions = owners.flatMap((owner) =>
    Object.getOwnPropertyNames(owner)
      .map((name) => [name, Reflect.get(owner, name)])
      .filter(([name, member]) => typeof member === "function" && !internal.includes(name)),
  );
  expect(functions.length).toBeGreaterThan(80);
  expect(functions.filter(([, member]) => !refuses(member)).map(([name]) => name)).toEqual([]);
});

test.each([
  ["resampleRows(random, 50, { scheme: 'block', blockLength: 3.68 })", "blockLength must be a whole number, not 3.68"],
  ["resampleRows(random, 50, { scheme: 'block' })", "needs a blockLength"],
  ["resampleRows(random, 50, { scheme: 'stationary', blockLength: 0.1 })", "at least 1"],
  ["resampleRows(random, 50, { scheme: 'stationary', blockLength: NaN })", "at least 1"],
  ["resampleRows(random, 50, { scheme: 'block', blocklength: 3 })", "Did you mean blockLength?"],
  ["resampleRows(random, 50, { blockLength: 3 })", "needs the field scheme"],
  ["resampleRows(random, 50, 'block')", "an object such as { scheme, blockLength }"],
  ["resampleRows(50, random, { scheme: 'iid' })", "must be the study's random"],
  ["wildWeights(random, 10, 'radamacher')", "Did you mean rademacher?"],
  ["wildWeights(random, 10)", "scheme is missing"],
  ["longRunCovariance(v, 1.5)", "lags must be a whole number"],
  ["longRunCovariance(v, '1')", "lags must be a whole number"],
  ["symmetricEigen(A)", "not symmetric: its entry (0, 1) is 1.5, and (1, 0) is 0.1"],
  ["cholesky(A)", "not symmetric"],
  ["inversePositive(cholesky(S))", "not symmetric"],
  ["sandwich(S, A)", "meat is not symmetric"],
  ["correlate(random.normals(5, 2), S)", "pass cholesky(V)"],
  ["standardErrors(v)", "must be a square matrix"],
  ["standardErrors(S, 0)", "divisor must be positive"],
  ["ols([1, 2, 3], v)", "y must be a Matrix, not a list of 3"],
  ["ols(withIntercept(v), v)", "y must be a vector"],
  ["ols(v, v, { intercept: true })", "it takes 2 arguments, and was given 3"],
  ["firstPass(v, S)", "3 rows in one argument and 2 in another"],
  ["multiply(S, S, S)", "scale must be a number"],
  ["[S, S].map(gram)", "it takes 2 arguments"],
  ["log(8, 2)", "log(x) / log(base)"],
  ["exp(v)", "or map for all"],
  ["pow(2)", "y is missing"],
  ["studentT()", "df is missing"],
  ["chiSquare(0)", "df must be positive"],
  ["chiSquare(3, 2)", "it takes 1 argument"],
  ["fisherF(2, -1)", "df2 must be positive"],
  ["standardNormal.criticalValue(5)", "level must be from 0 to 1"],
  ["studentT(4).pValue(v)", "statistic must be a number"],
  ["studentT(4).pValue(2, 'upper')", "it takes 1 argument"],
  ["random.normal(5, 2)", "mean + sd * random.normal()"],
  ["random.normal(0, 2)", "mean + sd * random.normal()"],
  ["random.uniform(-1, 1)", "low + (high - low)"],
  ["random.integer(1, 6)", "low + random.integer(count)"],
  ["random.gamma(2, 3)", "scale * random.gamma(shape)"],
  ["random.normals(2.5)", "rows must be a whole number"],
  ["new Matrix(3, 3)", "not with new"],
  ["Matrix.filled(3, 7)", "value is missing"],
  ["Matrix.identity(2, 3)", "it takes 1 argument"],
  ["Matrix.vector([1, null])", "values at [1] must be a number, not null"],
  ["Matrix.fromRows([['1', '']])", "rows at [0] at [1] must be a number"],
  ["Matrix.vector(1, 2, 3)", "it takes 1 argument"],
  ["Matrix.beside(v, 1)", "parts must be a Matrix"],
  ["Matrix.from(2, 2, () => null)", "must be a number, not null"],
  ["v.set(1, 0)", "value is missing"],
  ["v.get(-1)", "row must be a whole number"],
  ["v.plus(1)", "other must be a Matrix"],
  ["v.scaled(v)", "factor must be a number"],
  ["S.sum(0)", "columnSums()"],
  ["v[0]", "Use get(row, column)"],
  ["v[v.rows - 1] = 2", "Use get(row, column)"],
  ["v.length", "Use rows and columns"],
  ["S.cols", "Use rows and columns"],
  ["Math.max(...v)", "Use toArray()"],
  ["Array.from(v)", "Use toArray()"],
  ["v * 2", "not a number"],
  ["dot(v + 1, v)", "+ has joined a Matrix into text"],
  ["v.map((x) => x + v)", "+ has joined a Matrix into text"],
  ["v > 0", "not a number"],
  ["Math.abs(v)", "not a number"],
  ["lag(v, -1)", "For a lead"],
  ["lag(v, 4)", "has no lag 4"],
  ["v.minus(lag(v))", "3×1"],
  ["arFilter(S, A)", "write arFilter(shocks, [a])"],
  ["arFilter(v, [A])", "vector autoregression"],
  ["arFilter(v, [0.5, 0.2], [1])", "an array of 2"],
  ["sequence(1, 5, 0)", "do not lead from 1 to 5"],
  ["quantile(v, 95)", "from 0 to 1"],
  ["quantile(S, 0.5)", "must be a vector"],
  ["generalisedEigen(A, S)", "not symmetric"],
  ["standardNormal.cdf(1, 0, 2)", "to shift or scale"],
  ["random.exponential(2)", "random.exponential() / rate"],
  ["random.bernoullis(v)", "from 0 to 1, not 2"],
  ["random.bernoullis(0.5)", "give the number of rows"],
  ["random.binomial(0.5, 10)", "whole number"],
  ["random.poisson(-1)", "the mean must be from 0"],
  ["random.multivariateNormal(v, S)", "a vector of 2"],
  ["random.multivariateNormal(0, cholesky(S))", "not symmetric"],
  ["random.fork()", "name is missing"],
  ["withScratch(() => random.fork('a')).normal()", "was freed"],
  ["once(3)", "must be a function"],
  ["parameter.integer(100)", "must be an object"],
  ["parameter.real({ default: 1, minimum: 0 })", 'no field "minimum"'],
  ["parameter.real({ default: '1' })", "default that must be a number"],
  ["parameter.choice(['a', 'b'], { default: 'c' })", 'the default, "c", must be one of'],
  ["parameter.choice('a', 'b')", "values must be an array"],
  ["parameter.toggle({ default: 'no' })", "true or false"],
  ["parameter.optional(3)", "must be a parameter"],
])("%s is refused", (code, message) => {
  expect(() => evaluate(code)).toThrow(UsageError);
  expect(() => evaluate(code)).toThrow(message);
});

test.each([
  ["[1, 2].map(exp)", "[exp(1), exp(2)]"],
  ["[...Float64Array.of(1, 2).map(log)]", "[0, log(2)]"],
  ["Array.from([1, 2, 3], log)", "[0, log(2), log(3)]"],
  ["S.map(log).toArray()", "[log(4), log(2), log(2), log(5)]"],
  ["[1, 2].map(studentT(3).pValue)", "[studentT(3).pValue(1), studentT(3).pValue(2)]"],
  ["[3, 4].map(chiSquare)[1].df", "4"],
  ["[S, S].map(cholesky)[1].toArray()", "[2, 1, 0, 2]"],
  ["[[1], [2]].map(Matrix.vector)[1].get(0)", "2"],
  ["Array.from({ length: 2 }, random.normal.bind(random))", "[random.normal(), random.normal()]"],
  ["[random.normal(0, 1), random.gamma(2, 1)]", "[random.normal(), random.gamma(2)]"],
  ["Matrix.identity(2, 2).toArray()", "[1, 0, 0, 1]"],
  ["Matrix.vector(['1.5', true, undefined, 'NA']).toArray()", "[1.5, 1, NaN, NaN]"],
  ["v.map((x) => x > 1).sum()", "2"],
  ["[quantile([1, NaN], 0), quantile([], 0.5), Matrix.vector([1, NaN, 2]).max()]", "[NaN, NaN, NaN]"],
  [
    "resampleRows(random, 9, { scheme: 'circular', blockLength: 3 }).toArray()",
    "resampleRows(random, 9, { scheme: 'block', blockLength: 3 }).toArray()",
  ],
  ["[A, S, A].reduce(multiply).toArray()", "multiply(multiply(A, S), A).toArray()"],
  ["[A, S].reduce(crossProduct).toArray()", "crossProduct(A, S).toArray()"],
  ["'v is ' + v", "`v is ${v}`"],
  ["Matrix.zeros(1, 2, 0).columnMeans(0).toArray()", "[0, 0]"],
  ["parameter.real({ default: 1, unit: 'years' }).default", "1"],
  ["resampleRows(random, 9, { scheme: 'block', blockLength: 3, rho: 0.5 }).rows", "9"],
  ["resampleRows(random, 9, { scheme: 'iid', blockLength: null }).rows", "9"],
  ["v.minus(v, 0.5).sum()", "3.5"],
  ["(v.setBlock(1, 0, v.rowRange(0, 2)), v.toArray())", "[1, 1, 2]"],
  ["(S.set(0, 1, 0), cholesky(S).toArray())", "[2, 1, 0, 2]"],
  ["(S.set(0, 1, 2 + 1e-9), cholesky(S).toArray())", "[2, 1, 0, 2]"],
  ["[studentT(NaN).pValue(1), chiSquare(2).pValue(NaN), v.scaled(NaN).sum()]", "[NaN, NaN, NaN]"],
  ["resampleRows(random, 9, { scheme: 'stationary', blockLength: 2.5 }).rows", "9"],
  ["(v.label = 'y', [v.label, v.then])", "['y', undefined]"],
])("%s gives %s", (code, expected) => {
  expect(evaluate(code)).toEqual(evaluate(expected));
});

test("a matrix shows its numbers", () => {
  expect(inspect({ a: evaluate("A") })).toMatch(/Matrix 2×2\s+2 +1.5\s+0.1 +3/);
  expect(`${Matrix.ones(500, 50)}`.split("\n")).toHaveLength(22);
});

describe("a freed matrix", () => {
  const { once, withScratch, gram, ols } = toolbox;

  test("is refused, with its views, and older matrices are not", () => {
    const older = Matrix.ones(3);
    const sevens = once(() => Matrix.filled(3, 2, 7));
    const kept: toolbox.Matrix[] = [];
    withScratch(() => void kept.push(sevens().column(1), older.rowRange(1)));
    for (const use of [() => sevens().sum(), () => kept[0].get(0), () => older.plus(kept[0]), () => gram(kept[0])])
      expect(use).toThrow("was freed");
    expect(kept[1].sum()).toBe(2);
    expect(inspect(kept[0])).toBe("Matrix 3×1 (freed)");
  });

  test("is not one that withScratch returns", () => {
    const x = Matrix.vector([1, 2, 4]);
    const { fit, parts } = withScratch(() => ({
      fit: withScratch(() => ols(x.scaled(3), x)),
      parts: [Matrix.identity(3).block(1, 1, 2, 2), x],
    }));
    Matrix.filled(100, 1, NaN);
    expect([fit.estimate.get(0), ...parts[0].toArray()]).toEqual([3, 1, 0, 0, 1]);
    expect(parts[1]).toBe(x);
  });

  test.each([
    "replicate: (_, random, r) => ({ m: r < 6 ? 0 : (kept ??= Matrix.ones(2)).sum() }),",
    "draw: (_, random, r) => (r < 6 ? 0 : (kept ??= Matrix.ones(1))), methods: () => ({ m: { kind: 'statistic', compute: (x) => x } }),",
  ])("stops the replication after its own: %s", async (fields) => {
    const { experiment, blobs } = await planOf(studyWith(fields, "let kept;"));
    const { error } = await runShard(shardOf(experiment, 0, { start: 0, end: 10 }), blobs);
    expect(error).toMatch(/^mine.ts:\d+:\d+: replication 7: .*was freed/);
  });
});
