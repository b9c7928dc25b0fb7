// noisy-factors and weak-factors on data that defeat the normal equations. The right answers follow from those on ordinary
// data, because a shift or a change of units moves each estimate in a known way.
import { describe, expect, test } from "vitest";
import { centred, ols, withIntercept } from "../../../shared/estimators/regression.js";
import { addProduct, Matrix, multiply } from "../../../shared/numerics/index.js";
import { estimate as noisyFactors } from "../../../shared/studies/noisy-factors/estimate.js";
import { calibrate } from "../../../shared/studies/weak-factors/calibrate.js";
import type { Calibration } from "../../../shared/studies/weak-factors/calibration.js";
import { estimate as weakFactors } from "../../../shared/studies/weak-factors/estimate.js";
import type { EstimateRow } from "../../../shared/study/study.js";
import { randomFor } from "../../support/numerics.js";

const [T, N] = [80, 8];
const random = randomFor("badly scaled");
const factors = random.normals(T, 2).scaled(2, 0.5);
const loadings = random.normals(2, N).scaled(1, 1);
const returns = addProduct(random.normals(T, N), factors, loadings);

function columns(prefix: string, matrix: Matrix) {
  const values = matrix.transposed().toRows();
  return { names: values.map((_, j) => prefix + (j + 1)), values };
}

function observed(r: Matrix, f: Matrix) {
  const sample = { returns: columns("R", r), factors: columns("F", f), dates: Array.from({ length: T }, String) };
  return { ...sample, sample, priced: [0, 1], lags: 0, proxy: "1:0" };
}

/** Values by "method quantity measure", and the notes. */
function run(study: typeof noisyFactors, r: Matrix, f: Matrix) {
  const notes: string[] = [];
  const rows = study.compute(observed(r, f), { note: (text: string) => notes.push(text) } as never) as EstimateRow[];
  const values = new Map(rows.map((row) => [`${row.method} ${row.quantity} ${row.measure}`, row.value]));
  return { values, names: [...values.keys()], notes: notes.join("\n") };
}

function expectUnchanged(study: typeof noisyFactors, r: Matrix, f: Matrix, pattern: RegExp, tolerance = 1e-7) {
  const [before, after] = [run(study, returns, factors), run(study, r, f)];
  const names = before.names.filter((name) => pattern.test(name));
  expect(names.length).toBeGreaterThan(3);
  for (const name of names) {
    const expected = before.values.get(name)!;
    expect.soft(Math.abs(after.values.get(name)! - expected), name).toBeLessThan(tolerance * (1 + Math.abs(expected)));
  }
}

const oddUnits = factors.scaleColumns(Matrix.vector([1e-9, 1e9]));
/** F1 + F2 / 100,000 in place of F2, which leaves the span alone. */
const nearlyCollinear = multiply(
  factors,
  Matrix.fromRows([
    [1, 1],
    [0, 1e-5],
  ]),
);
const demeaned = centred(returns);
const withoutBetas = Matrix.beside(
  factors.column(0),
  ols(factors.column(1), withIntercept(Matrix.beside(returns, factors.column(0)))).residuals,
);

describe("noisy-factors", () => {
  test("means of a million change no slope or premium", () => {
    expectUnchanged(noisyFactors, returns.scaled(1, 1e6), factors.scaled(1, 1e6), /F\d (estimate|se)|r2/);
  });

  test.each([
    ["factors in odd units", oddUnits],
    ["nearly collinear factors", nearlyCollinear],
  ])("%s change no intercept", (_, f) => {
    expectUnchanged(noisyFactors, returns, f, /alpha|zero-beta|r2/);
  });

  test("an asset's own units do not enter its instruments", () => {
    const units = Matrix.from(N, 1, (asset) => (asset === 0 ? 1e7 : 1));
    expectUnchanged(
      noisyFactors,
      returns.scaleColumns(units),
      factors,
      /^olive R1:alpha t|^(ols|2sls|liml|fuller1) R\d:alpha t/,
    );
  });

  test("equal mean returns have no R²", () => {
    const { names, notes } = run(noisyFactors, demeaned, factors);
    expect(names.filter((name) => name.endsWith("r2"))).toEqual([]);
    expect(notes).toContain("every asset has the same mean return");
  });

  test("a factor that no asset loads on has no instruments and no premium", () => {
    const { names, notes } = run(noisyFactors, returns, withoutBetas);
    expect(names.filter((name) => !/^(ols|b2sls|b2sls-printed|fuller\d) R\d:/.test(name))).toEqual([]);
    expect(notes).toContain("every asset's beta on F2 is zero");
  });
});

describe("weak-factors", () => {
  const calibrated = (r: Matrix, f: Matrix) => calibrate.compute(observed(r, f), { note() {} } as never) as Calibration;

  test("factor means of a million change no premium", () => {
    expectUnchanged(weakFactors, returns, factors.scaled(1, 1e6), /^(two-pass|four-split2?|rotation-\d|first-pass) /);
  });

  test("factors in odd units change no test", () => {
    expectUnchanged(weakFactors, returns, oddUnits, / (t|statistic|share)$/);
  });

  test("nearly collinear factors leave the first one's premium alone", () => {
    expectUnchanged(weakFactors, returns, nearlyCollinear, /^(two-pass|four-split2) F1 (estimate|se)/, 1e-5);
    expect(calibrated(returns, nearlyCollinear).premia[0]).toBeCloseTo(calibrated(returns, factors).premia[0], 7);
  });

  test("returns without errors give only what two-pass can", () => {
    const exact = multiply(factors, loadings);
    const { names, notes } = run(weakFactors, exact, factors);
    expect(names.filter((name) => /four-split|rotation|share/.test(name))).toEqual([]);
    expect(notes).toContain("the factors explain every asset's returns exactly");
    expect(() => calibrated(exact, factors)).toThrow("no errors to calibrate");
  });

  test("a factor among the assets has no residual variance, and no loading on the missing factor", () => {
    const fit = calibrated(Matrix.beside(factors.column(0).scaled(1.1), returns), factors);
    expect([fit["residual-variance"][0], Math.abs(fit["pc-loadings"][0])]).toEqual([0, 0]);
  });

  test("mean returns of zero have no specification test", () => {
    expect(run(weakFactors, demeaned, factors).notes).toMatch(
      /four-split-spec: the betas fit the mean returns exactly/,
    );
  });

  test("a factor that no asset loads on is refused", () => {
    expect(() => run(weakFactors, returns, withoutBetas)).toThrow("Every asset's beta on F2 is zero");
    expect(() => calibrated(returns, withoutBetas)).toThrow("Every asset's beta on F2 is zero");
  });
});
