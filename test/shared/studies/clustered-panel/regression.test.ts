// Words, absorbed effects, accuracy and warnings. The reference figures come from fixtures/lm.R.
import { describe, expect, test } from "vitest";
import { InputError } from "../../../../shared/errors.js";
import { estimateOnData } from "../../../../shared/experiment/plan/analyse.js";
import { rowOf } from "../../../support/cli.js";
import { randomFor } from "../../../support/numerics.js";
import { csvOf, notesOf, type Outcome, wildBootstrap } from "./support.js";
import { designs, examples, panel } from "./fixtures/lm.json";

type Columns = Parameters<typeof csvOf>[0];
const optionsFor = (columns: Columns, options: object) => ({
  data: csvOf(columns),
  y: "y",
  x: "x",
  cluster: "state",
  ...options,
});
const estimate = (columns: Columns, options = {}) =>
  estimateOnData({ study: "clustered-panel", options: optionsFor(columns, options) }, { note() {} });
const bootstrap = (columns: Columns, options = {}, draws = 1024) =>
  wildBootstrap({ weights: "rademacher", ...optionsFor(columns, options) }, draws);
const warningsOf = (result: Outcome) => notesOf(result).match(/^Warning.*/gm) ?? [];
const pValue = (result: Outcome, quantity = "x") => rowOf(result, "wild-cluster", quantity, "bootstrap-p-value").value;

function expectRows(result: Outcome, methods: object) {
  for (const [method, quantities] of Object.entries(methods))
    for (const [quantity, measures] of Object.entries<Record<string, number>>(quantities))
      for (const [measure, value] of Object.entries(measures))
        expect(rowOf(result, method, quantity, measure).value / value, `${method} ${quantity} ${measure}`).toBeCloseTo(
          1,
          7,
        );
}

/** A balanced panel of states, with normal y and x. */
function states(count: number, years: number) {
  const [random, rows] = [randomFor("states"), Array.from({ length: count * years }, (_, row) => row)];
  const normals = () =>
    random
      .normals(rows.length)
      .toArray()
      .map((value) => Number(value.toFixed(3)));
  return {
    state: rows.map((row) => Math.floor(row / years)),
    year: rows.map((row) => row % years),
    y: normals(),
    x: normals(),
  };
}

test.each([
  ...designs.map((design) => ({ ...design, file: {} })),
  ...examples.map((design) => ({ ...design, file: { data: "examples/data/panel.csv" } })),
])("agrees with R: $options", async ({ options, file, rows, wild }) => {
  expectRows(await estimate(panel, { ...options, ...file }), rows);
  if (wild) expectRows(await bootstrap(panel, { ...options, ...file, null: 0.2 }), { "wild-cluster": wild });
});

describe("a column in --x", () => {
  const withX = (change: (x: number, row: number) => string | number) => estimate({ ...panel, x: panel.x.map(change) });

  test.each([
    [
      "a stray word",
      (x: number, row: number) => (row === 5 ? "oops" : x),
      /:7, column \d \(x\): "oops" is not a number/,
    ],
    ["mostly words", (x: number, row: number) => (row < 9 ? x : "refused"), /is a number, in a column of words/],
    ["units", (x: number) => `${Math.round(5 * x)}kg`, /values like it. Write them as plain numbers/],
    ["a currency", (x: number) => `EUR ${x}`, /values like it/],
    ["dates", (_: number, row: number) => `2001-01-${10 + (row % 20)}`, /19 values like it.*--absorb/],
    ["a word for each row", (_: number, row: number) => `id${row}`, /too many for a dummy each.*--absorb/],
    ["one word", () => "north", /x is north in every row/],
  ])("is refused with %s", async (_, change, message) => {
    await expect(withX(change)).rejects.toThrow(message);
  });

  test("of TRUE and FALSE stays one regressor under its own name", async () => {
    expect((await withX((x) => (x > 0 ? "TRUE" : "FALSE"))).rows).toEqual((await withX((x) => Number(x > 0))).rows);
  });

  test("of words has the levels of the rows that are kept, and none is a word", async () => {
    const x = panel.x.map((_, row) => ["a", "NA"][row] ?? ["none", "some"][row % 2]);
    const result = await estimate({ ...panel, x, y: ["", ...panel.y.slice(1)] });
    expect(notesOf(result)).toMatch(/dropped 2 rows[^]*each level but none: some\./);
    expect(rowOf(result, "ols", "x=some", "estimate").value).toBeTypeOf("number");
  });
});

describe("--absorb", () => {
  test.each([
    [{ x: "x,size", absorb: "firm" }, /effects of firm absorb size:/],
    [{ x: "age,x", absorb: "firm,year" }, /effects of firm, year absorb age:/],
    [{ x: "x,shifted", absorb: "firm" }, /shifted is collinear with x.*effects of firm/],
    [{ absorb: "y" }, /cannot fit.*--absorb/],
  ])("refuses %o", async (options, message) => {
    const size = panel.firm.map((firm) => Math.sqrt(firm));
    const [age, shifted] = [panel.year, panel.x].map((column) => column.map((value, row) => value - size[row]));
    const refusal = estimate({ ...panel, size, age, shifted }, options);
    await expect(refusal).rejects.toThrow(InputError);
    await expect(refusal).rejects.toThrow(message);
  });

  test("says what it leaves out, and owes no bit to the order of the rows", async () => {
    const options = { absorb: "firm,year", instruments: "year2" };
    const result = await estimate(panel, options);
    expect(notesOf(result)).toMatch(/Left out aggregate: .*--absorb[^]*Left out cragg-polynomial, cragg: .*--absorb/);
    const reversed = Object.fromEntries(Object.entries(panel).map(([name, values]) => [name, values.toReversed()]));
    expect((await estimate(reversed, options)).rows).toEqual(result.rows);
  });

  test("10,000 firms in two periods are a regression in differences", async () => {
    const columns = states(10_000, 2);
    const [y, x] = [columns.y, columns.x].map((v) => v.flatMap((value, row) => (row % 2 ? [value - v[row - 1]] : [])));
    const differences = await estimate({ y, x, state: y.map((_, row) => row) });
    const measures = ["estimate", "se", "se-cluster", "se-cr2", "df"];
    const expected = measures.map((measure) => [measure, rowOf(differences, "ols", "x", measure).value]);
    expectRows(await estimate(columns, { absorb: "state,year" }), { ols: { x: Object.fromEntries(expected) } });
  });

  test("thousands of firms that cross clusters leave out CR2, and t uses CR1 in both commands", async () => {
    const [columns, options] = [states(2000, 5), { absorb: "state,year", cluster: "year" }];
    const result = await estimate(columns, options);
    expect(notesOf(result)).toMatch(/use se-cr1[^]*Left out se-cr2/);
    expect(rowOf(result, "ols", "x", "df").value).toBe(4);
    expectRows(await bootstrap(columns, options), {
      "wild-cluster": { x: { t: rowOf(result, "ols", "x", "t").value } },
    });
  });
});

describe("the wild bootstrap", () => {
  const columns = states(8, 6);

  test("has the same p-value at any level and scale, with discrete data's many ties", async () => {
    const [x, y] = [columns.x, columns.y].map((values) => values.map((value) => Math.sign(Math.round(value))));
    const balanced = { ...columns, x: columns.year.map((year) => year % 2), y };
    for (const plain of [balanced, { ...columns, x, y }]) {
      const expected = pValue(await bootstrap(plain));
      const y = plain.y.map((value) => (1e10 + 0.1 * (value + 1) * (value + 2) - 0.1 * value * value).toFixed(1));
      expect(pValue(await bootstrap({ ...plain, y, x: plain.x.map((value) => 1e9 + value) }))).toBe(expected);
      expect(pValue(await bootstrap({ ...plain, y: plain.y.map((value) => value / 7e20) }))).toBe(expected);
    }
  });

  test("draws what engine 3 drew from the same seed", async () => {
    const options = { data: "examples/data/panel.csv", x: "x1,x2", cluster: "industry,year", null: 0.5 };
    const x2 = { q95: 2.062382319406276, "bootstrap-se": 0.08905867355019664 };
    expectRows(await bootstrap(columns, options, 999), { "wild-cluster": { x2 } });
  });

  test("counts the two draws that repeat the data, however large t is", async () => {
    const y = columns.x.map((x, row) => x + 1e-8 * columns.y[row]);
    expect(pValue(await bootstrap({ ...columns, y }))).toBe(2 / 256);
  });

  test("tests the policy when state dummies cannot be tested, as if they were absorbed", async () => {
    const policy = columns.state.map((state, row) => Number(state > 3 && columns.year[row] > 2));
    const data = { ...columns, policy, name: columns.state.map((state) => `s${state}`) };
    const result = await bootstrap(data, { x: "policy,name", absorb: "year" });
    expect(notesOf(result)).toContain("No test of 3 dummies of name:");
    expect(warningsOf(result)).toEqual([]);
    expect(pValue(result, "policy")).toBe(
      pValue(await bootstrap(data, { x: "policy", absorb: "state,year" }), "policy"),
    );
  });
});

describe("the warning of few effective clusters", () => {
  const columns = states(30, 6);
  const treating = (count: number) => columns.state.map((state, row) => Number(state < count && columns.year[row] > 2));

  test.each([estimate, bootstrap])("names the policy alone, once, among a dummy for every state", async (command) => {
    const dummies = Array.from({ length: 29 }, (_, g) => [`s${g}`, columns.state.map((state) => Number(state === g))]);
    const data = { ...columns, ...Object.fromEntries(dummies), policy: treating(2) };
    const result = await command(data, { x: [...dummies.map(([name]) => name), "x", "policy"].join() });
    expect(warningsOf(result)).toEqual([
      expect.stringMatching(/coefficient of policy: in effect 2.0 of the 30\..*Use data/),
    ]);
  });

  test("is given for a panel of three clusters", async () => {
    expect(warningsOf(await estimate(states(3, 20)))).toHaveLength(1);
  });

  test("is not given for ordinary panels", async () => {
    const options = { x: "x,policy", absorb: "state,year" };
    expect(warningsOf(await estimate({ ...columns, policy: treating(6) }, options))).toEqual([]);
    for (const count of [6, 10, 50]) expect(warningsOf(await estimate(states(count, 5)))).toEqual([]);
  });
});
