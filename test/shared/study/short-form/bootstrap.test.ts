import { join } from "node:path";
import { expect, test } from "vitest";
import { studyOf } from "../../../../shared/experiment/plan/find-study.js";
import { planBootstrap } from "../../../../shared/experiment/plan/plan-bootstrap.js";
import { prepareCell } from "../../../../shared/experiment/plan/prepare-cell.js";
import { withScratch } from "../../../../shared/numerics/index.js";
import { cellResult } from "../../../../shared/summary/cell-result.js";
import { replicate } from "../../../../worker/compute/replicate.js";
import { bootstrapped, MEAN_STUDY, SKEWED_CLUSTERS } from "../../../support/bootstrap.js";
import { folderWith, studyWith } from "../../../support/studies.js";

const CLUSTERS = { resample: "cluster", cluster: "firm" };

function requestOf(source: string, options: Record<string, string | number>, data = SKEWED_CLUSTERS) {
  const folder = folderWith({ "mine.ts": source, "data.csv": data });
  return { study: join(folder, "mine.ts"), options: { data: join(folder, "data.csv"), ...options } };
}

const of = (statistic: string, more = "") =>
  studyWith(`bootstrap: { variables: ["y"], ${more} statistic: (data, options) => (${statistic}) },`);

test("--interval changes the interval and no other row", async () => {
  const rowsOf = async (options = {}) =>
    (await bootstrapped(requestOf(MEAN_STUDY, options), 300, { ownKey: true })).method("mean").measurements;
  const usual = await rowsOf();
  const changed = async (interval: string) =>
    (await rowsOf({ interval })).filter((row, i) => row.value !== usual[i].value).map(({ measure }) => measure);
  expect(await changed("percentile-t")).toEqual([]);
  for (const interval of ["percentile", "basic", "bca"])
    expect(await changed(interval)).toEqual(["ci-lower", "ci-upper"]);
});

test("whole clusters are drawn, and one that is drawn twice gets two labels", async () => {
  const data = "firm,y\n7,1\n3,10\n7,2\n5,100\n3,20\n3,30\n";
  const study = of(`{ sums: (() => {
    const sums = new Map();
    for (const [y, firm] of data.toRows()) sums.set(firm, (sums.get(firm) ?? 0) + y);
    const isWhole = [...sums.keys()].sort().join() === "3,5,7" && [...sums.values()].every((sum) => [3, 60, 100].includes(sum));
    return isWhole ? data.column(0).sum() : NaN;
  })() }`);
  const { method, notes } = await bootstrapped(requestOf(study, { ...CLUSTERS, variables: "y,firm" }, data), 4000);
  expect(method("sums").failed).toBe(0);
  const { value, mcse } = method("sums").measurements.find(({ measure }) => measure === "bootstrap-se")!;
  expect(Math.abs(value - Math.sqrt(3 ** 2 + 60 ** 2 + 100 ** 2 - 163 ** 2 / 3))).toBeLessThan(3 * mcse);
  expect(notes.join()).toMatch(/only 3 clusters.*firm is relabelled/);
});

test("the MCSE of each BCa end is its spread over seeds", async () => {
  const request = requestOf(of("{ mean: data.sum() / data.rows }"), { interval: "bca", ...CLUSTERS });
  const { experiment, blobs } = await planBootstrap(request, { note() {} });
  const study = await studyOf(experiment.work, blobs);
  const runs = Array.from({ length: 200 }, (_, seed) =>
    withScratch(() => {
      const cell = prepareCell(study, { ...experiment.work, seed: String(seed) }, experiment.cells[0], blobs);
      const summary = replicate(cell, { start: 0, end: 1500 }, { histograms: false, stopAt: Infinity });
      return cellResult(0, summary).methods[0].measurements;
    }),
  );
  const mean = (x: number[]) => x.reduce((sum, value) => sum + value) / x.length;
  for (const measure of ["ci-lower", "ci-upper"]) {
    const rows = runs.map((run) => run.find((row) => row.measure === measure)!);
    const centre = mean(rows.map(({ value }) => value));
    const ratio = Math.sqrt(
      mean(rows.map(({ mcse }) => mcse ** 2)) / mean(rows.map(({ value }) => (value - centre) ** 2)),
    );
    // The spread of 200 figures has an error of 5%.
    expect(Math.abs(ratio - 1), measure).toBeLessThan(0.16);
  }
});

test("a BCa interval that does not exist, or rests on few draws, says so", async () => {
  const study = of("{ least: Math.min(...data.toArray()), mean: { estimate: [NaN, data.sum() / data.rows] } }");
  const { values, notes } = await bootstrapped(requestOf(study, { interval: "bca" }), 100);
  expect(values("least", "ci-lower")).toEqual([NaN]);
  expect(values("mean", "ci-lower").map(Number.isFinite)).toEqual([true]);
  expect(notes.join()).toMatch(/interval of least does not exist.*fewer than 10 draws .* of mean/);
});

test("a study's own options may be called cluster and interval", async () => {
  const study = of(
    "{ m: data.sum() * 0 + options.cluster + options.interval }",
    "options: { cluster: 1, interval: 2 },",
  );
  expect((await bootstrapped(requestOf(study, { interval: 5 }), 10)).values("m", "estimate")).toEqual([6]);
});

test.each<[Record<string, string | number>, RegExp, string?]>([
  [{ resample: "cluster" }, /Give --cluster COLUMN/],
  [{ cluster: "firm" }, /Add --resample cluster/],
  [{ ...CLUSTERS, "block-length": 3 }, /--block-length has no effect/],
  [{ ...CLUSTERS, cluster: "frim" }, /frim/],
  [{ ...CLUSTERS, cluster: "country" }, /has one value/],
  [{ interval: "bca", resample: "stationary" }, /does not hold for --resample stationary/],
  [{ interval: "bca" }, /does not hold for a study's own resample/, of("{ m: 1 }", "resample: (data) => data,")],
  [{ interval: "percentile-t" }, /method m: --interval percentile-t needs its se/, of("{ m: 1 }")],
  [{ interval: "bca" }, /BCa needs m on the data without row 1/, of("{ m: data.rows < 90 ? NaN : 1 }")],
])("%j is refused", async (options, message, study = MEAN_STUDY) => {
  await expect(bootstrapped(requestOf(study, options), 10)).rejects.toThrow(message);
});

test("--missing drop-rows gives the draws of the complete rows, and the refusal names it", async () => {
  const [gappy, whole] = ["y,z\n1,1\nNA,2\n4,\n,3\n9,5\n3,1\n", "y\n1\n4\n9\n3\n"];
  const drawn = (request: Parameters<typeof bootstrapped>[0]) => bootstrapped(request, 50, { ownKey: true });
  await expect(drawn(requestOf(MEAN_STUDY, {}, gappy))).rejects.toThrow(/value is missing.*--missing drop-rows/);
  const { methods } = await drawn(requestOf(MEAN_STUDY, {}, whole));
  const missing = "drop-rows";
  for (const request of [requestOf(MEAN_STUDY, { missing }, gappy), { ...requestOf(MEAN_STUDY, {}, gappy), missing }]) {
    const dropped = await drawn(request);
    expect(dropped.methods).toEqual(methods);
    expect(dropped.notes.join()).toContain("dropped 2 rows");
  }
});
