import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { figureOf, plainNumber } from "../../../cli/report/tables/numbers.js";
import { pivot, streamedPivot } from "../../../cli/report/tables/pivot.js";
import { widthOf } from "../../../cli/report/plain-text.js";
import { resultDocument } from "../../../cli/report/tables/result-document.js";
import { terminalLines } from "../../../cli/report/formats/terminal.js";
import type { Result, View } from "../../../shared/result.js";
import { awkwardResult, gridResult, resultWith, row } from "./fixtures.js";

const linesOf = (result: Result, choice?: View, width = 120) => [
  ...terminalLines(resultDocument(result, choice), width),
];
const textOf = (result: Result, choice?: View) => linesOf(result, choice, 300).join("\n");

describe("figures", () => {
  test.each([
    [0.61894, 0.01183, "0.619", "(0.012)"],
    [-0.00001, 0.0035, "0.0000", "(0.0035)"],
    [937.38, 28.2, "937", "(28)"],
    [1.23456e-8, 4.56e-10, "1.235e-8", "(4.6e-10)"],
    [1 - 2e-16, 1e-17, "1", undefined],
    [0.5, null, "0.5000", "(n/a)"],
    [null, null, "n/a", undefined],
  ])("%s with MCSE %s", (value, mcse, text, error) => expect(figureOf({ value, mcse })).toEqual({ text, error }));

  test("rounding never moves a figure by more than a fifth of its MCSE", () => {
    const positive = fc.double({ min: 1e-9, max: 1e9, noNaN: true });
    fc.assert(
      fc.property(positive, fc.double({ min: -1e4, max: 1e4, noNaN: true }), fc.nat(8), (mcse, ratio, usual) => {
        const { text } = figureOf({ value: ratio * mcse, mcse }, usual);
        expect(Math.abs(Number(text) - ratio * mcse)).toBeLessThanOrEqual(mcse / 5);
      }),
    );
  });

  test("numbers without an MCSE keep three digits", () => {
    expect([23, 0.5, 0.00123456, 8.05e-12].map(plainNumber)).toEqual(["23", "0.5000", "0.00123", "8.05e-12"]);
  });

  test("a p-value too small for a double is a bound, and not zero", () => {
    const rows = [0, 5e-324, 1e-299].map((p, i) => row({}, `test${i}`, "p-value", p, { mcse: undefined }));
    const [{ lines }] = resultDocument(resultWith(rows, { kind: "estimate" })).tables;
    expect(lines.map(({ entries }) => entries[0]?.text)).toEqual(["<1e-300", "<1e-300", "1.00e-299"]);
  });
});

describe("the pivot", () => {
  test("follows the view, with constant parameters in the heading", () => {
    const view = { methods: ["gls", "ols"], measures: ["rmse"], rows: ["N", "method"], columns: ["T"] };
    expect(linesOf(gridResult({ view })).slice(0, 14)).toEqual([
      "A toy study",
      "K=1",
      "1,000 replications in each of 6 cells, seed 7",
      "",
      "rmse of slope",
      "─".repeat(55),
      "N   method           T=60          T=120          T=240",
      "─".repeat(55),
      "25  gls     1.208 (0.012)  1.104 (0.012)  1.052 (0.012)",
      "    ols     1.417 (0.012)  1.208 (0.012)  1.104 (0.012)",
      "",
      "48  gls     1.400 (0.012)  1.200 (0.012)  1.100 (0.012)",
      "    ols     1.800 (0.012)  1.400 (0.012)  1.200 (0.012)",
      "─".repeat(55),
    ]);
  });

  test("puts every row once under its own labels, whatever the layout", () => {
    const { rows } = gridResult();
    const names = fc.option(fc.shuffledSubarray(["K", "N", "T", "method", "quantity", "measure"]), { nil: undefined });
    fc.assert(
      fc.property(fc.shuffledSubarray(rows, { minLength: 1 }), names, names, (some, down, across) => {
        const { stub, columns, lines, constants } = pivot(some, { rows: down, columns: across }, []);
        const placed = lines.flatMap(({ levels, rows }) =>
          rows.flatMap((row, column) => {
            if (!row) return [];
            const labels = [...levels.map((level, i) => [stub[i], level]), ...constants.map((c) => [c.name, c.level])];
            const said = [
              ...labels.map(([name, level]) => (name in row.cell ? `${name}=${level}` : level)),
              ...columns[column],
            ];
            const settings = Object.entries(row.cell).map(([name, value]) => `${name}=${value}`);
            expect(said.sort()).toEqual([...settings, row.method, row.quantity, row.measure].sort());
            return [row];
          }),
        );
        expect(new Set(placed)).toEqual(new Set(some));
      }),
    );
  });

  test("is the same when it is laid out in bands", () => {
    const { rows } = gridResult();
    const names = fc.option(fc.shuffledSubarray(["K", "N", "T", "method", "quantity", "measure"]), { nil: undefined });
    const someRows = fc.oneof(fc.subarray(rows, { minLength: 1 }), fc.shuffledSubarray(rows, { minLength: 1 }));
    fc.assert(
      fc.property(someRows, names, names, fc.integer({ min: 1, max: 40 }), (some, down, across, size) => {
        const view = { rows: down, columns: across };
        const streamed = streamedPivot(some, view, [], size);
        expect(pivot(some, view, [])).toMatchObject({ ...streamed, lines: [...streamed.lines] });
      }),
    );
  });

  test("parts estimators from tests when there is no view", () => {
    const headings = resultDocument(gridResult()).tables.map(({ columns }) => columns.flatMap((c) => c.headings));
    expect(headings).toEqual([
      ["bias", "rmse", "coverage"],
      ["rejection", "q95"],
    ]);
  });

  test("shows what there is when the view names nothing that was run, and lets the user's choice win", () => {
    expect(textOf(gridResult({ view: { methods: ["liml"], measures: ["bias"] } }))).toContain("-0.417 (0.012)");
    const text = textOf(gridResult({ view: { methods: ["ols"], measures: ["bias"] } }), { measures: ["q95"] });
    expect(text).toContain("4.26 (0.21)");
  });

  test("sets methods side by side where the view's columns would be one long list", () => {
    const rows = [
      ...["statistic", "df", "p-value"].map((measure) => row({}, "joint", measure, 1)),
      ...["first", "second"].flatMap((method) =>
        [..."ABC"].map((quantity) => row({}, method, "estimate", 1, { quantity })),
      ),
    ];
    const view = { rows: ["method", "quantity"], columns: ["measure"] };
    const headings = (choice?: View) =>
      resultDocument(resultWith(rows, { view }), choice).tables[1].columns.flatMap(({ headings }) => headings);
    expect([headings(), headings(view)]).toEqual([["first", "second"], ["estimate"]]);
  });

  test("does not lay out a diagonal of cells as a square", () => {
    const rows = Array.from({ length: 3000 }, (_, i) => row({ N: i, T: i }, "ols", "bias", i));
    const { lines, columns } = pivot(rows, { rows: ["N"], columns: ["T"] }, []);
    expect([lines.length, columns.length]).toEqual([3000, 1]);
  });

  test.each([40, 60, 80])("fits %i columns and loses no figure", (width) => {
    const result = gridResult({ view: { methods: ["ols", "gls"], rows: ["N"], columns: ["method", "T", "measure"] } });
    const lines = linesOf(result, {}, width);
    expect(Math.max(...lines.map(widthOf))).toBeLessThanOrEqual(width);
    expect(lines.join().match(/\(0\.0\d+\)/g)).toHaveLength(36);
  });
});

describe("a table's shape", () => {
  test("outer labels become headings when that keeps the MCSEs beside their figures", () => {
    const result = gridResult({ view: { methods: ["ols", "gls"], rows: ["N", "method"], columns: ["T"] } });
    const wide = linesOf(result);
    expect(wide).not.toContain("N=48");
    const width = wide.find((line) => line.startsWith("─"))!.length - 1;
    const narrow = linesOf(result, {}, width);
    expect(narrow[narrow.indexOf("N=48") + 1]).toMatch(/^ols +bias +-0\.800 +\(0\.012\) +-0\.400/);
  });

  test("a view's panels hold only their own rows, until the reader chooses measures", () => {
    const panels = [
      { title: "Small", cell: { N: 25 }, quantity: "slope", measure: "bias" },
      { title: "Absent", cell: { N: 1 }, quantity: "slope", measure: "bias" },
      { title: "Large", cell: { N: 48 }, quantity: "model", measure: "q95" },
    ];
    const result = gridResult({ view: { columns: ["T"], panels } });
    const { tables } = resultDocument(result);
    expect(tables.map(({ caption, lines }) => [caption, lines.map(({ entries }) => entries[0]?.text)])).toEqual([
      ["Small: N=25", ["-0.417", "-0.208"]],
      ["Large: N=48, wald", ["4.64"]],
    ]);
    expect(resultDocument(result, { measures: ["rmse"] }).tables.map(({ caption }) => caption)).toEqual([
      "rmse of slope",
    ]);
  });
});

describe("footnotes", () => {
  test("say what is not shown, and how to see it", () => {
    expect(resultDocument(gridResult(), { measures: ["bias", "rmse", "coverage", "median-bias"] }).hints).toEqual([
      "Not shown: 1 method (wald), 1 quantity (model), 2 measures (rejection, q95).",
      "To see them, add: --show-methods all --quantities all --measures all",
    ]);
  });

  test("flag an unstable figure and show its median and ranges", () => {
    const cell = { K: 2 };
    const rows = [
      row(cell, "liml", "rmse", 48, { unstable: true, mcse: 31 }),
      row(cell, "liml", "iqr", 0.2, { quantiles: "histogram" }),
      row(cell, "ols", "rmse", 0.3),
      row(cell, "ols", "iqr", 0.777),
    ];
    const text = textOf(resultWith(rows, { view: { measures: ["rmse"] } }));
    for (const part of ["48†", "† Unstable", "Medians and ranges", "0.200§", "§ From a histogram"])
      expect(text).toContain(part);
    expect(text).not.toContain("0.777");
  });

  test("give a Wilson interval at 0 and 1", () => {
    const text = textOf(resultWith([row({}, "ols", "coverage", 1, { mcse: 0, interval: [0.99617, 1] })]));
    expect(text).toContain("1.0000 [0.9962, 1]");
    expect(text).toContain("Wilson");
  });

  test("tell of failures, failed cells, notes and how far the run got", () => {
    const cell = { T: 60 };
    const result = resultWith([row(cell, "gls", "bias", 0.1, { n: 997, failed: 3 })], {
      status: "cancelled",
      progress: { cells: { planned: 5, done: 1, failed: 1 }, replications: { planned: 5000, done: 1200 } },
      failures: [{ cell, method: "gls", reason: "the covariance is singular", count: 3, replication: 41 }],
      failedCells: [{ cell: { T: 5 }, reason: "it hung" }],
      notes: [{ text: "Left out ml.", cells: [cell] }],
    });
    const text = textOf(result);
    expect(text).toContain(
      "Cancelled, partial results: 1 of 5 cells done, 1 failed; 1,200 of 5,000 replications done.",
    );
    expect(text).toMatch(/0\.100‡[^]*‡ gls failed in 3 replications.*singular.*--cell T=60 --rep 41/);
    expect(text).toContain("Failed: T=5: it hung.\nT=60: Left out ml.");
  });

  test("the flags that replay a failure can be pasted into a shell", () => {
    const failure = { cell: { errors: "t(5)" }, method: "gls", reason: "singular", count: 1, replication: 4 };
    const result = resultWith([row(failure.cell, "gls", "bias", 0.1)], { failures: [failure] });
    expect(resultDocument(result).footnotes.join()).toContain("--cell 'errors=t(5)' --rep 4");
  });
});

test("names cannot move the cursor, and wide characters keep the columns straight", () => {
  const lines = linesOf(awkwardResult(), { rows: ["method", "quantity"] }, 300);
  expect(lines.join("")).not.toMatch(/\p{Cc}/u);
  const widths = lines.filter((line) => line.includes("(0.012)")).map(widthOf);
  expect(widths).toEqual(Array(6).fill(widths[0]));
  expect(widthOf("收益")).toBe(4);
});
