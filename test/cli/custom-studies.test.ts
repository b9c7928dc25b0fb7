import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { mcgrid, resultOf, rowOf, start } from "../support/cli.js";
import { folderWith, studyWith } from "../support/studies.js";

test("init never overwrites, and refuses a name that run would not take", async () => {
  const cwd = folderWith({ "mine.ts": "precious" });
  expect(await mcgrid("init mine.ts", { cwd })).toMatchObject({ status: 2, stderr: expect.stringContaining("exists") });
  expect(readFileSync(join(cwd, "mine.ts"), "utf8")).toBe("precious");
  expect((await mcgrid("init mine.txt", { cwd })).status).toBe(2);
});

test("the short form gives the rows of the same study in the full form", async () => {
  const cwd = folderWith({
    "short.ts": studyWith(`parameters: { n: 5 }, replicate({ n }, random) {
      const fit = ols(random.normals(n), Matrix.beside(Matrix.ones(n), random.normals(n)));
      console.log("chatter");
      return {
        ols: { ...fit, truth: 0, quantities: ["a", "b"] },
        t: { statistic: fit.estimate.get(1) / fit.se.get(1), criticalValue: 2, tail: "both" },
      };
    }`),
    "full.ts": studyWith(`parameters: { n: parameter.integer({ default: 5 }) },
      draw: ({ n }, random) => ols(random.normals(n), Matrix.beside(Matrix.ones(n), random.normals(n))),
      methods: () => ({
        ols: { kind: "estimator", quantities: ["a", "b"], truth: 0, compute: (fit) => fit },
        t: { kind: "statistic", criticalValue: 2, tail: "both", compute: (fit) => fit.estimate.get(1) / fit.se.get(1) },
      })`),
  });
  const flags = "--set n=5,9 --reps 100 --threads 1";
  const short = await start(`run short.ts ${flags} --format json`, { cwd }).finished;
  const { rows } = await resultOf(`run full.ts ${flags}`, { cwd });
  expect(rows).toHaveLength(2 * (2 * 12 + 4));
  expect(JSON.parse(short.stdout).rows).toEqual(rows);
  expect(short.stderr.match(/^chatter$/gm)!.length).toBeGreaterThanOrEqual(200);
});

test("each way to fail is counted for its method alone, even in the first replication", async () => {
  const cwd = folderWith({
    "mine.ts": studyWith(
      `replicate(_, random, r) {
        if (r === 99) throw new EstimationFailure("no sample");
        const good = { estimate: r, se: 1, truth: 0 };
        return {
          steady: good,
          nan: r % 2 ? good : { estimate: NaN },
          absent: r % 4 ? good : undefined,
          reasoned: r % 5 ? good : new Error("no convergence"),
          lazy: () => ({ ...ols(Matrix.vector([1, 2]), Matrix.filled(2, 1, r % 10)), truth: 0 }),
          p: { pValue: (r + 1) / 100 },
          determinant: determinant(new Slow([[r, 0], [0, 2]])),
        };
      }`,
      'import { determinant, Matrix as Slow } from "ml-matrix";',
    ),
  });
  const result = await resultOf("run mine.ts --reps 100 --threads 1", { cwd });
  const failed = Object.fromEntries(result.rows.map(({ method, failed }) => [method, failed]));
  expect(failed).toEqual({ steady: 1, nan: 51, absent: 26, reasoned: 21, lazy: 11, p: 1, determinant: 1 });
  expect(result.failures).toContainEqual({
    cell: {},
    method: "reasoned",
    reason: "no convergence",
    count: 20,
    replication: 0,
  });
  // The odd numbers from 1 to 97, of which only 1 is within 1.96 of zero.
  expect(rowOf(result, "nan", "parameter", "bias").value).toBeCloseTo(49, 10);
  expect(rowOf(result, "nan", "parameter", "coverage").value).toBe(1 / 49);
  expect(rowOf(result, "p", "model", "rejection").value).toBe(5 / 99);
  expect(rowOf(result, "determinant", "model", "mean").value).toBeCloseTo(98, 10);
});

test("a reason or an error that holds half an emoji is still reported", async () => {
  const cwd = folderWith({
    "reason.ts": studyWith(`replicate: (_, random, r) => ({ m: r ? 1 : new Error("cut 🎲".slice(0, 5)) })`),
    "error.ts": studyWith(`replicate(_, random, r) { if (r === 5) throw "🎲"[0]; return { m: 1 }; }`),
  });
  expect((await resultOf("run reason.ts --reps 10 --threads 1", { cwd })).failures).toMatchObject([
    { reason: "cut \uFFFD" },
  ]);
  expect((await mcgrid("run error.ts --reps 10 --threads 1", { cwd })).stderr).toContain("replication 5: \uFFFD");
});

test("a folder resumes from any working directory, and refuses an edited study", async () => {
  const source = (scale: number) => studyWith(`replicate: (_, random) => ({ z: ${scale} * random.normal() })`);
  const cwd = folderWith({ "a/mine.ts": source(1), "a/e.yaml": "study: ./mine.ts", "b/mine.ts": source(2) });
  const first = await resultOf("run a/e.yaml --reps 50 --out out --threads 1", { cwd });
  const again = await mcgrid("run mine.ts --reps 50 --out ../out --format json --threads 1", { cwd: join(cwd, "a") });
  expect(again.stderr).toContain("50 from the ledger");
  expect(JSON.parse(again.stdout).rows).toEqual(first.rows);
  const edited = await mcgrid("run b/mine.ts --reps 50 --out out", { cwd });
  expect(edited).toMatchObject({ status: 2, stderr: expect.stringContaining("code has changed") });
  // The draws depend on the study's name, and not on its code.
  const doubled = await resultOf("run b/mine.ts --reps 50 --threads 1", { cwd });
  expect(rowOf(doubled, "z", "model", "mean").value).toBe(2 * rowOf(first, "z", "model", "mean").value);
});

test("a bootstrap with a scheme of its own gives the exact sign test's p-value", async () => {
  const bootstrap = (more: string) =>
    studyWith(`bootstrap: { variables: ["y"], ${more} statistic: (data) => ({ sum: { statistic: data.sum() } }) }`);
  const cwd = folderWith({
    "d.csv": "x,y\n0,1\n0,2\n0,4\n",
    "own.ts": bootstrap("resample: (data, random) => data.timesEach(random.signs(data.rows)),"),
    "null.ts": bootstrap(""),
    "clash.ts": bootstrap("options: { seed: 1 },"),
  });
  // One of the eight patterns of signs reaches the observed sum.
  const { value, mcse } = rowOf(
    await resultOf("bootstrap own.ts --data d.csv --threads 1", { cwd }),
    "sum",
    "model",
    "bootstrap-p-value",
  );
  expect(Math.abs(value - 1 / 8)).toBeLessThan(4 * mcse);
  for (const [file, message] of [
    ["null.ts", /^null.ts:3:.*draws under its null/],
    ["clash.ts", /--seed/],
  ] as const) {
    const { status, stderr } = await mcgrid(`bootstrap ${file} --data d.csv`, { cwd });
    expect([status, stderr.trim().split("\n").at(-1)]).toEqual([2, expect.stringMatching(message)]);
  }
});

test("the commands on data pass on a study's warnings, and refuse data on which it fails", async () => {
  const analysis = "{ load: async () => Math.random(), compute: () => [] }";
  const load = 'async load() { throw new EstimationFailure("the fit is singular"); }';
  const cwd = folderWith({
    "mine.ts": studyWith(`calibrate: ${analysis}, bootstrap: { ${load}, draw() {}, methods() {} }`),
  });
  const [calibrated, failed] = await Promise.all(
    ["calibrate", "bootstrap"].map((it) => mcgrid(`${it} mine.ts`, { cwd })),
  );
  expect(calibrated).toMatchObject({ status: 0, stderr: expect.stringContaining("uses Math.random") });
  expect(failed).toMatchObject({ status: 2, stderr: expect.stringContaining("On this data, the fit is singular") });
});

test("a measure that only a later method has keeps its place among the columns of estimate", async () => {
  const measures = '[["a", "df"], ["a", "p"], ["b", "df"], ["b", "df2"], ["b", "p"]]';
  const compute = `() => ${measures}.map(([method, measure]) => ({ method, quantity: "model", measure, value: 1 }))`;
  const cwd = folderWith({ "mine.ts": studyWith(`estimate: { load: async () => 0, compute: ${compute} }`) });
  expect((await mcgrid("estimate mine.ts", { cwd })).stdout).toMatch(/df +df2 +p\n/);
});
