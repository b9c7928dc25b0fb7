// Expected figures are from NumPy on the same panel, with lstsq, pinv and eigh.
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { calibrateToData, estimateOnData } from "../../../../shared/experiment/plan/analyse.js";
import { planSimulation } from "../../../../shared/experiment/plan/plan-simulation.js";
import type { Result } from "../../../../shared/result.js";
import { type Calibration, paperCalibration } from "../../../../shared/studies/weak-factors/calibration.js";
import { resultOf, rowOf, scratchFolder } from "../../../support/cli.js";
import { expectFigures, missingFactorData } from "../../estimators/split-sample/missing-factor-data.js";

const quiet = { note() {} };
const FACTORS = ["F1", "F2", "F3"];

function requestFor({ returns, factors } = missingFactorData(), options = {}) {
  const folder = scratchFolder();
  function write(prefix: string, columns: number[][]) {
    const date = (t: number) => `${2000 + Math.floor(t / 12)}-${String((t % 12) + 1).padStart(2, "0")}`;
    const lines = columns[0].map((_, t) => [date(t), ...columns.map((column) => column[t])]);
    const path = join(folder, `${prefix}.csv`);
    writeFileSync(path, [["date", ...columns.map((_, j) => prefix + (j + 1))], ...lines].join("\n"));
    return path;
  }
  const units = { returnUnits: "percent", factorUnits: "percent" };
  return { study: "weak-factors", returns: write("R", returns), factors: write("F", factors), ...units, options };
}

function saved(calibration: unknown) {
  const path = join(scratchFolder(), "design.json");
  writeFileSync(path, JSON.stringify(calibration));
  return path;
}

const refusal = (message: RegExp) => ({ name: "InputError", message: expect.stringMatching(message) });
const methodsIn = ({ rows }: Result) => [...new Set(rows.map(({ method }) => method))];
const notesOf = ({ notes }: Result) => notes.map(({ text }) => text).join("\n");

describe("estimate", () => {
  test("gives every method's rows", async () => {
    const result = await estimateOnData(requestFor(undefined, { lags: 2, proxy: "1:0:0/0:1:1" }), quiet);
    const figures = (method: string, measure: string, quantities = FACTORS) =>
      quantities.map((quantity) => rowOf(result, method, quantity, measure).value);
    expectFigures(figures("two-pass", "se"), [0.27277093014, 0.36493438364, 0.34883416484]);
    expectFigures(figures("two-pass", "se-white"), [0.28415113076, 0.37175888938, 0.35268609365]);
    expectFigures(figures("four-split", "estimate"), [0.45465245339, 0.45488282539, 0.76559680872]);
    expectFigures(figures("four-split2", "se"), [0.27672306972, 0.37237150506, 0.35700552133]);
    expectFigures(figures("rotation-4", "estimate"), [0.47137400668, 0.3999104262, 0.78415100844]);
    expectFigures(figures("factor-mean", "se"), [0.26049607667, 0.35129638149, 0.33803369331]);
    expectFigures(figures("first-pass", "mean-squared-beta"), [0.88228704418, 0.99619955115, 1.207121022]);
    expectFigures(figures("first-pass", "share", ["pc-1", "pc-5"]), [0.48133351986, 0.056851226781]);
    expectFigures(
      ["two-pass-wald", "four-split-wald", "four-split-spec"].flatMap((test) => figures(test, "statistic", ["model"])),
      [9.1995098234, 10.04892389, 104.77948255],
    );
    expect(notesOf(result)).toMatch(/four-split-spec over-rejects/);
  });

  test.each([
    [51, 6, /N = 6, K = 3/],
    [19, 13, /T = 19, K = 3/],
  ])("with T = %i and N = %i it leaves four-split out, and says why", async (T, N, reason) => {
    const result = await estimateOnData(requestFor(missingFactorData(T, N)), quiet);
    expect(methodsIn(result)).toEqual([
      "two-pass",
      "two-pass-wald",
      "factor-mean",
      "first-pass",
      "time-series",
      "pricing-error-two-pass",
    ]);
    expect(notesOf(result)).toMatch(reason);
  });

  test("one factor has no four-split2, and three assets have three components", async () => {
    const result = await estimateOnData(requestFor(missingFactorData(51, 3, 1)), quiet);
    expect(methodsIn(result).filter((method) => /^four-split2?$/.test(method))).toEqual(["four-split"]);
    expect(notesOf(result)).toMatch(/Left out four-split2/);
    const shares = result.rows.filter(({ measure }) => measure === "share").map(({ value }) => value!);
    expect(shares).toHaveLength(3);
    expect(shares.reduce((sum, share) => sum + share)).toBeCloseTo(1, 12);
  });

  const { returns, factors } = missingFactorData();
  const withThird = (third: (t: number) => number) => ({
    returns,
    factors: factors.with(
      2,
      factors[2].map((_, t) => third(t)),
    ),
  });
  test.each([
    [withThird((t) => factors[0][t] - factors[1][t]), {}, /F3 is collinear with F1, F2/],
    [withThird((t) => (t < 12 ? 0 : factors[2][t])), {}, /F3 is constant.*2000-01 to 2000-12/],
    [missingFactorData(51, 3), {}, /N = 3 is too few for 3 factors/],
    [missingFactorData(4), {}, /T = 4 is too short for a constant and 3 factors/],
    [undefined, { lags: 51 }, /lags = 51 must be below T = 51/],
    [undefined, { proxy: "1:1" }, /Give each row 3, one for each of F1, F2, F3/],
  ])("refuses unusable input %#", async (data, options, message) => {
    await expect(estimateOnData(requestFor(data, options), quiet)).rejects.toMatchObject(refusal(message));
  });
});

describe("calibrate", () => {
  const calibrated = async (...size: number[]) =>
    (await calibrateToData(requestFor(missingFactorData(...size)), quiet)) as Calibration;

  test("fits every moment", async () => {
    const fit = await calibrated();
    expect(Object.keys(fit)).toEqual(Object.keys(paperCalibration));
    expect(fit).toMatchObject({ factors: FACTORS, N: 13, T: 51 });
    expectFigures(fit.premia, [0.43652855606, 0.50497113152, 0.71079635333]);
    expectFigures(fit["factor-mean"], [0.33874509804, 0.48329411765, 0.51615686275]);
    expectFigures(fit["factor-cross-product"][0], [4.2231388235, -0.6022905098, 0.005633254902]);
    expectFigures(fit["factor-covariance"][0], [4.1083905821, -0.76600402307, -0.16921235217]);
    expectFigures(fit["beta-mean"], [0.74029978048, 0.79534952702, 0.90475500561]);
    expectFigures(fit["beta-cross-product"][0], [0.22489669754, 0.16452852147, 0.17556910656]);
    expectFigures(fit["beta-covariance"][0], [0.3342432792, 0.056660965517, 0.018981178325]);
    expectFigures(fit["residual-variance"].slice(0, 2), [3.2937739971, 2.3214645875]);
    expectFigures(
      [fit["pc-variance"], ...fit["pc-loadings"].slice(0, 2)],
      [13.053152758, -0.43961240436, 0.33131989426],
    );
  });

  test("finds the principal component of more assets than periods", async () => {
    const fit = await calibrated(12, 30, 1);
    expectFigures(
      [fit["pc-variance"], ...fit["pc-loadings"].slice(0, 2)],
      [20.100266785, -0.0080603674134, -0.12870425898],
    );
  });

  const folder = join(process.env.MCGRID_TEST_DATA ?? "../shared/data", "../studies/weak-factors");
  if (!existsSync(folder)) console.warn(`Skipping the calibration to the paper's data: there is no ${folder}.`);
  test.skipIf(!existsSync(folder))("gives the built-in calibration from the paper's data", async () => {
    const [returns, factors] = ["returns", "factors"].map((name) => join(folder, `paper-${name}.csv`));
    const fit = await calibrateToData({ study: "weak-factors", returns, factors, use: "Mkt-RF,SMB,HML" }, quiet);
    expect(fit).toEqual(paperCalibration);
  });

  test(
    "its file drives a simulation, down to one factor and blocks that are too short",
    { timeout: 60_000 },
    async () => {
      const fit = await calibrated(11, 5, 1);
      const words = ["run", "weak-factors", "--set", `calibration=${saved(fit)}`, "--set", "m=1,2", "--reps", "50"];
      const result = await resultOf([...words, "--threads", "1"]);
      const truths = result.rows.filter(({ measure }) => measure === "truth");
      expect(truths.map(({ cell, method, value }) => [cell.m, method, value])).toEqual([
        [1, "two-pass", fit.premia[0]],
        [1, "two-pass-white", fit.premia[0]],
        [2, "two-pass", fit.premia[0]],
        [2, "two-pass-white", fit.premia[0]],
        [2, "four-split", fit.premia[0]],
      ]);
      expect(result.failures).toEqual([]);
      expect(notesOf(result)).toMatch(/tied to the betas on F1/);
    },
  );

  test.each([
    [{ premia: undefined }, /"premia" is missing/],
    [{ N: 24 }, /"residual-variance" must be a list of 24 numbers/],
    [{ T: 100.5 }, /"T" must be a whole number above 4/],
    [{ "beta-covariance": Array(3).fill([1, 1, 1]) }, /"beta-covariance" must be positive definite/],
    [{ "pc-variance": -1 }, /"pc-variance" must be at least 0/],
    [{ "pc-variance": 200 }, /"residual-variance" must be at least .* asset 8/],
  ])("a file with %o is refused", async (change, message) => {
    const parameters = { calibration: saved({ ...paperCalibration, ...change }) };
    const planned = planSimulation({ spec: { study: "weak-factors", parameters }, origins: {} }, quiet);
    await expect(planned).rejects.toMatchObject(refusal(message));
  });
});
