// The reference figures come from fixtures/reference.py.
import { describe, expect, test } from "vitest";
import { InputError } from "../../../../shared/errors.js";
import { estimateOnData } from "../../../../shared/experiment/plan/analyse.js";
import { planBootstrap } from "../../../../shared/experiment/plan/plan-bootstrap.js";
import type { Result } from "../../../../shared/result.js";
import { resultOf, rowOf } from "../../../support/cli.js";
import { csvOf, notesOf, wildBootstrap } from "./support.js";
import { data as reference } from "./fixtures/reference.json";

const { columns } = reference;
const quiet = { note() {} };
const requestFor = (changes: object, options: object) => ({
  study: "clustered-panel",
  options: { data: csvOf({ ...columns, ...changes }), y: "y", x: "x1,dummy", cluster: "cluster", ...options },
});
const estimate = (changes = {}, options = {}) => estimateOnData(requestFor(changes, options), quiet);
const methodsOf = ({ rows }: Result) => [...new Set(rows.map(({ method }) => method))];
const valueOf = (...row: Parameters<typeof rowOf>) => rowOf(...row).value;

describe("estimate", () => {
  test("every row agrees with NumPy on unbalanced clusters", async () => {
    const result = await estimate({}, { instruments: "z" });
    const expected = Object.entries(reference.methods).flatMap(([method, measures]) =>
      Object.entries(measures).flatMap(([measure, values]) =>
        ["constant", "x1", "dummy"].map((quantity, j) => ({ method, quantity, measure, value: values[j] })),
      ),
    );
    expected.push({ method: "ols", quantity: "model", measure: "r2", value: reference.r2 });
    expect(result.rows).toHaveLength(expected.length);
    for (const { method, quantity, measure, value } of expected)
      expect(valueOf(result, method, quantity, measure) / value, `${method} ${quantity} ${measure}`).toBeCloseTo(1, 9);
  });

  test("the order of the file's rows changes no bit", async () => {
    const reversed = Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, values.toReversed()]));
    expect((await estimate(reversed)).rows).toEqual((await estimate()).rows);
  });

  test("a regressor with a huge mean leaves the slopes' rows alone", async () => {
    const [plain, shifted] = [await estimate(), await estimate({ dummy: columns.dummy.map((d) => d + 1e7) })];
    for (const { method, quantity, measure, value } of plain.rows.filter((row) => row.quantity !== "constant"))
      expect(valueOf(shifted, method, quantity, measure) / value!, `${method} ${measure}`).toBeCloseTo(1, 5);
  });

  test("several cluster columns mean their intersection, and labels do not run together", async () => {
    const split = {
      a: columns.cluster.map((g) => (g < 6 ? "1" : "11")),
      b: columns.cluster.map((g) => "1".repeat(1 + (g % 6))),
    };
    const result = await estimate(split, { cluster: "a,b" });
    expect(valueOf(result, "ols", "x1", "se-cluster")).toBeCloseTo(reference.methods.ols["se-cluster"][1], 12);
  });

  test("cluster columns that cross get a warning, and nested ones do not", async () => {
    const more = { half: columns.cluster.map((_, row) => row % 2), region: columns.cluster.map((g) => g % 3) };
    const warning = /Warning: --cluster cluster,half .* not two-way clustering.*covarianceOf/;
    expect(notesOf(await estimate(more, { cluster: "cluster,half" }))).toMatch(warning);
    const said: string[] = [];
    await planBootstrap(requestFor(more, { cluster: "cluster,half" }), { note: (text) => said.push(text) });
    expect(said.join()).toMatch(warning);
    for (const cluster of ["region,cluster", "cluster,region", "cluster"])
      expect(notesOf(await estimate(more, { cluster }))).not.toContain("two-way");
  });

  test("i.NAME gives a dummy for each number but the lowest", async () => {
    const codes = columns.cluster.map((_, row) => [10, 2, 9][row % 3]);
    const dummies = { "size=9": codes.map((it) => +(it === 9)), "size=10": codes.map((it) => +(it === 10)) };
    const size = ["-", ...codes.slice(1)];
    const expected = await estimate({ ...dummies, y: ["", ...columns.y.slice(1)] }, { x: "x1,size=9,size=10" });
    expect((await estimate({ size }, { x: "x1,i.size" })).rows).toEqual(expected.rows);
    const named = await estimate({ size, "i.size": codes }, { x: "i.size" });
    expect(new Set(named.rows.map(({ quantity }) => quantity))).toEqual(new Set(["constant", "i.size", "model"]));
    await expect(estimate({}, { x: "i.x1" })).rejects.toThrow(/x1 has \d+ different values.*Leave out the i\./);
  });

  test("a row with an empty field is dropped only if that column is named", async () => {
    const gap = { z: ["", ...columns.z.slice(1)] };
    expect((await estimate(gap)).rows).toEqual((await estimate()).rows);
    const shorter = Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, values.slice(1)]));
    expect((await estimate(gap, { instruments: "z" })).rows).toEqual(
      (await estimate(shorter, { instruments: "z" })).rows,
    );
  });

  test("too few clusters leave out what needs more, and keep the rest", async () => {
    const result = await estimate({ cluster: columns.cluster.map((g) => g % 3) });
    expect(methodsOf(result)).toEqual(["ols"]);
    expect(result.rows.some(({ measure }) => measure === "se-cluster-df")).toBe(false);
    expect(notesOf(result)).toMatch(/se-cluster-df, aggregate: .*G = 3, K = 3/);
    expect(notesOf(result)).toMatch(/cragg-polynomial: .*G = 3, R = 5/);
  });

  test("a regressor whose cluster means are rounding error leaves out the aggregate", async () => {
    const mates = (row: number) => columns.x1.filter((_, other) => columns.cluster[other] === columns.cluster[row]);
    const within = columns.x1.map((x, row) => x - mates(row).reduce((a, b) => a + b) / mates(row).length);
    const result = await estimate({ x1: within });
    expect(methodsOf(result)).toEqual(["ols", "cragg-polynomial"]);
    expect(notesOf(result)).toContain("cluster means are collinear");
  });

  test("an instrument that adds nothing is dropped by name, which leaves OLS", async () => {
    const result = await estimate({ twice: columns.x1.map((x) => 2 * x) }, { instruments: "twice" });
    expect(notesOf(result)).toMatch(/Dropped from --instruments.*twice/);
    expect(valueOf(result, "cragg", "x1", "estimate")).toBeCloseTo(valueOf(result, "ols", "x1", "estimate"), 14);
    expect(valueOf(result, "cragg", "x1", "se-windmeijer")).toBeCloseTo(
      valueOf(result, "ols", "x1", "se-cluster-df"),
      12,
    );
  });

  test("a coefficient whose cluster variance is zero by construction gets no test", async () => {
    const result = await estimate({}, { x: "dummy", cluster: "dummy" });
    expect(result.rows.some(({ measure }) => measure === "p-value")).toBe(false);
    expect(notesOf(result)).toContain("No ols test of constant, dummy");
  });

  test.each([
    [
      { sum: columns.x1.map((x, row) => x + columns.dummy[row]) },
      { x: "x1,dummy,sum" },
      /sum is collinear with x1, dummy/,
    ],
    [{ dummy: columns.dummy.map(() => 1) }, {}, /dummy is constant/],
    [{ cluster: columns.cluster.map(() => "all") }, {}, /gives one cluster/],
    [{ y: columns.y.map((y, row) => (row < 3 ? y : "")) }, {}, /3 rows cannot fit 3 coefficients/],
    [{}, { x: "x1,y" }, /y is both/],
    [{ constant: columns.z }, { x: "constant" }, /Rename that column/],
  ])("refuses bad data (%#)", async (changes, options, message) => {
    const refusal = estimate(changes, options);
    await expect(refusal).rejects.toThrow(InputError);
    await expect(refusal).rejects.toThrow(message);
  });
});

describe("bootstrap", () => {
  test("the command's 4,096 sign vectors agree with NumPy's refits, and its table leaves out bootstrap-se", async () => {
    const flags = `--y y --x x1,dummy --cluster cluster --null ${reference.null} --reps 9999 --threads 1`;
    const result = await resultOf(["bootstrap", "clustered-panel", "--data", csvOf(columns), ...flags.split(" ")]);
    ["x1", "dummy"].forEach((quantity, j) => {
      for (const [measure, value] of Object.entries(reference.wild[j])) {
        const row = rowOf(result, "wild-cluster", quantity, measure);
        expect(row.value, measure).toBeCloseTo(value, 9);
        expect([row.mcse, row.n]).toEqual([0, 4096]);
      }
    });
    expect(notesOf(result)).toMatch(/equals 0.25.*all 4,096 vectors.*c\/B/);
    const hidden = result.rows.filter(({ measure }) => !result.view.measures?.includes(measure));
    expect(hidden.map(({ measure }) => measure)).toEqual(["bootstrap-se", "bootstrap-se"]);
    expect(notesOf(result)).toMatch(/bootstrap-se .* not a standard error.*se-cr1/);
  });

  test("one draw fewer is random, and within its Monte Carlo error of them", async () => {
    const result = await wildBootstrap(requestFor({}, { null: reference.null }).options, 4095);
    for (const measure of ["bootstrap-p-value", "bootstrap-se", "q90"] as const) {
      const { value, mcse } = rowOf(result, "wild-cluster", "dummy", measure);
      expect(Math.abs(value - reference.wild[1][measure])).toBeLessThan(4 * mcse);
    }
  });

  test("under ten clusters get Webb's weights, which are not enumerated", async () => {
    const request = requestFor({ cluster: columns.cluster.map((g) => g % 9) }, {});
    const said: string[] = [];
    const { experiment } = await planBootstrap({ ...request, replications: 999 }, { note: (text) => said.push(text) });
    expect(said.join()).toContain("Webb");
    expect(experiment.replications).toBe(999);
    expect(rowOf(await wildBootstrap(request.options, 999), "wild-cluster", "x1", "q95").mcse).toBeGreaterThan(0);
  });

  test.each([
    [{ y: columns.x1.map((x) => 2 * x) }, {}, /fit y exactly/],
    [{}, { x: "dummy", cluster: "dummy" }, /dummy has a cluster standard error of zero/],
  ])("refuses a t that would be rounding error (%#)", async (changes, options, message) => {
    await expect(planBootstrap(requestFor(changes, options), quiet)).rejects.toThrow(message);
  });
});
