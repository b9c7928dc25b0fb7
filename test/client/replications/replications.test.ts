import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { mcgrid, resultOf, rowOf, scratchFolder } from "../../support/cli.js";
import { folderWith, studyWith } from "../../support/studies.js";

const STUDY = studyWith(`parameters: { n: 4, label: "a" }, replicate({ n }, random, r) {
  const sum = random.normals(n).sum();
  if (n === 13 && r === 20) throw new Error("unlucky");
  return {
    "=mean": { estimate: sum / n, se: 1, truth: 0.25 },
    positive: sum > 0 ? { statistic: sum } : new Error("negative, alas"),
  };
}`);

const linesOf = (path: string) => parse<Record<string, string>>(readFileSync(path), { columns: true });
const mean = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length;

test("saved replications add up to the rows, are whole after a resume, and replay to the bit", async () => {
  const cwd = folderWith({ "mine.ts": STUDY });
  const run = "run mine.ts --set n=3,5 --set label=@b";
  await resultOf(`${run} --reps 200 --out out --threads 1`, { cwd });
  const result = await resultOf(`${run} --reps 500 --out out --threads 2 --save-replications resumed.csv`, { cwd });
  await resultOf(`${run} --reps 500 --threads 1 --save-replications fresh.csv`, { cwd });
  expect(readFileSync(join(cwd, "resumed.csv"), "utf8")).toBe(readFileSync(join(cwd, "fresh.csv"), "utf8"));

  const lines = linesOf(join(cwd, "resumed.csv"));
  expect(Object.keys(lines[0]).join()).toBe("n,label,rep,method,quantity,estimate,se,truth,statistic,failure");
  expect(lines[0]).toMatchObject({ label: "'@b", method: "'=mean", se: "1", truth: "0.25" });
  expect(lines.map(({ rep }) => Number(rep))).toEqual(Array.from({ length: 2000 }, (_, i) => (i >> 1) % 500));
  const [cell, rows] = [lines.filter(({ n }) => n === "5"), result.rows.filter(({ cell }) => cell.n === 5)];
  const estimates = cell.filter(({ estimate }) => estimate).map(({ estimate }) => Number(estimate));
  expect(mean(estimates) - 0.25).toBeCloseTo(rowOf({ rows }, "=mean", "parameter", "bias").value, 12);
  const failure = result.failures.find(({ cell }) => cell.n === 5)!;
  expect(cell.filter((line) => line.failure === "negative, alas")).toHaveLength(failure.count);

  // The folder alone is enough.
  rmSync(join(cwd, "mine.ts"));
  const replay = await mcgrid(`replay out --cell n=5.0 --rep ${failure.replication} --format json`, { cwd });
  const { draws, outcomes } = JSON.parse(replay.stdout);
  expect(outcomes).toEqual([
    { method: "=mean", quantity: "parameter", estimate: estimates[failure.replication], se: 1, truth: 0.25 },
    { method: "positive", quantity: "model", failure: "negative, alas" },
  ]);
  expect(draws.map(({ call }) => call)).toEqual(["normals(5)"]);
  expect(mean(draws[0].values)).toBeCloseTo(outcomes[0].estimate, 14);

  for (const [flags, message] of [
    ["--rep 1", "--cell n=3,label=@b"],
    ["--cell n=4 --rep 1", "No cell has these values"],
    ["--cell n=3 --rep 500", "at most 499"],
  ]) {
    expect(await mcgrid(`replay out ${flags}`, { cwd })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    });
  }
});

test("a cell that a mistake stops is left out of the file, and replays to the mistake", async () => {
  const cwd = folderWith({ "mine.ts": STUDY });
  const run = await mcgrid("run mine.ts --set n=13,2 --reps 30 --out out --threads 1 --save-replications r.csv", {
    cwd,
  });
  expect(run).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/n=13.*mine.ts:5:\d+: replication 20: unlucky/),
  });
  expect(linesOf(join(cwd, "r.csv")).map(({ n }) => n)).toEqual(Array(60).fill("2"));
  const replay = await mcgrid("replay out --cell n=13 --rep 20", { cwd });
  expect(replay).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("normals(13)"),
    stderr: expect.stringMatching(/^mine.ts:5:\d+: unlucky/),
  });
});

test("a built-in bootstrap with a centring run is saved and replayed with the run's own centre", async () => {
  const folder = scratchFolder();
  const data = "--returns examples/data/portfolios.csv --factors examples/data/factors.csv --risk-free RF --assets 1-5";
  const result = await resultOf(
    `bootstrap model-comparison ${data} --use Mkt-RF --versus Mkt-RF,SMB --centre mean --reps 101 --threads 1 ` +
      `--out ${folder}/out --save-replications ${folder}/r.csv`,
  );
  const lines = linesOf(join(folder, "r.csv"));
  // Of 101 draws, the 95% quantile is the 96th smallest.
  const quantiles = result.rows.filter(({ measure }) => measure === "q95");
  expect(quantiles.length).toBeGreaterThan(0);
  for (const { method, quantity, value } of quantiles) {
    const draws = lines.filter((line) => line.method === method && line.quantity === quantity);
    expect(draws.map(({ statistic }) => Number(statistic)).sort((a, b) => a - b)[95]).toBe(value);
  }
  const { outcomes } = JSON.parse((await mcgrid(`replay ${folder}/out --rep 77 --format json`)).stdout);
  expect(outcomes.map(({ statistic }) => String(statistic))).toEqual(
    lines.filter(({ rep }) => rep === "77").map((line) => line.statistic),
  );
});

test("a file that cannot be written, or that the run reads, is refused before the run", async () => {
  const cwd = folderWith({
    "b.ts": studyWith("bootstrap: { statistic: (data) => ({ sum: data.sum() }) }"),
    "d.csv": "y\n1\n2\n",
  });
  for (const [file, message] of [
    ["none/r.csv", "does not exist"],
    ["./d.csv", "reads that file"],
  ]) {
    const refused = await mcgrid(`bootstrap b.ts --data d.csv --variables y --out out --save-replications ${file}`, {
      cwd,
    });
    expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  }
  expect(readdirSync(cwd)).toEqual(["b.ts", "d.csv"]);
});

test("a dry run counts every cell, times a bounded sample of them, and writes nothing", async () => {
  const cwd = folderWith({ "mine.ts": STUDY });
  const sizes = Array.from({ length: 30 }, (_, i) => 100 + i);
  const { stdout } = await mcgrid(
    `run mine.ts --set n=${sizes} --reps 20 --out out --save-replications r.csv --dry-run --format json`,
    { cwd },
  );
  const { cells, replications, coreHours } = JSON.parse(stdout);
  expect([cells.map(({ cell }) => cell.n), replications]).toEqual([sizes, 600]);
  const costs = cells.flatMap((cell) => cell.secondsPerReplication ?? []);
  expect(costs.length).toBeLessThanOrEqual(24);
  expect((coreHours * 3600) / (600 * mean(costs))).toBeCloseTo(1, 10);
  const text = await mcgrid("run mine.ts --precision bias=0.1 --reps 50 --dry-run", { cwd });
  expect(text.stdout).toMatch(/1 cell, at most 50 replications.\nEstimated cost: at most [\d.]+ core-hours/);
  expect(readdirSync(cwd)).toEqual(["mine.ts"]);
});
