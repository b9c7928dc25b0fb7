// What a newcomer sees, and the mistakes that are made on the way.
import { spawnSync } from "node:child_process";
import { copyFileSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { describeRuns } from "../../shared/data/dates/calendar.js";
import { commandOf } from "../../shared/experiment/spec/data-request.js";
import { findPreset, findStudy } from "../../shared/experiment/plan/find-study.js";
import { parseSetting } from "../../shared/experiment/spec/settings.js";
import { integer } from "../../shared/study/parameters.js";
import { BIN, mcgrid, ROOT, scratchFolder } from "../support/cli.js";
import { folderWith } from "../support/studies.js";

const RETURNS = "--returns examples/data/portfolios.csv --risk-free RF --use Mkt-RF";
const FACTORS = "examples/data/factors.csv";

test.each([
  ["run beta-pricing --set T=60 K=3", "--set K=3"],
  ["run beta-pricing --set T=60, 120", "commas and no spaces"],
  ["run beta-pricing --T 60", "--set T=VALUE"],
  ["run shanken-zhou 1", "shanken-zhou/1"],
  ["run beta-pricing --returns a.csv", "mcgrid estimate"],
  ["run beta-pricing --out table.csv", "--format csv"],
  ["run beta-pricing --set T=60,K=3", "its own --set"],
  ["run beta-pricing --reps --dry-run", "--dry-run is taken as the value of --reps"],
  ["run beta-pricing -reps 10", "--reps, with two hyphens"],
  ["run beta-pricing \u2013reps 10", "two hyphens: --reps"],
  ["run beta-pricing --out /proc/results", "Choose another folder"],
  ["beta-pricing", "mcgrid run beta-pricing"],
  ["--reps 10 run beta-pricing", "The command comes first"],
  ["estimate beta-pricing a.csv b.csv", "--returns FILE"],
  ["estimate beta-pricing --reps 10", "mcgrid bootstrap"],
  ["estimate beta-pricing --set lags=3", "mcgrid estimate beta-pricing --help"],
])("%s is told of %s", async (words, remedy) => {
  expect(await mcgrid(words, { cwd: scratchFolder() })).toEqual({
    status: 2,
    stdout: "",
    stderr: expect.stringContaining(remedy),
  });
});

test("a paper, a data file or a grouped number in the wrong place is told the right form", async () => {
  await expect(findStudy("froot")).rejects.toThrow("whose study is clustered-panel");
  await expect(findStudy("returns.csv")).rejects.toThrow("--returns returns.csv");
  await expect(findPreset("meng-hu-bai")).rejects.toThrow("(1A, 1B, 2), as in meng-hu-bai/1A");
  expect(() => parseSetting(integer({ min: 1 }), "--reps", "10,000")).toThrow("Write 10000.");
});

test("a study that simulates nothing is not said to work with run", async () => {
  const source = `import { defineStudy } from "mcgrid";
    export default defineStudy({ name: "pairs", bootstrap: { statistic: () => ({ one: 1 }) } });`;
  const { study } = await findStudy(join(folderWith({ "pairs.ts": source }), "pairs.ts"));
  expect(() => commandOf(study, "estimate")).toThrow("It works with bootstrap.");
});

test("calibrate replaces an earlier calibration, and no other file", async () => {
  const [factors, design] = ["factors.csv", "design.json"].map((name) => join(scratchFolder(), name));
  copyFileSync(join(ROOT, FACTORS), factors);
  const calibrate = (out: string) => mcgrid(`calibrate beta-pricing ${RETURNS} --factors ${factors} --out ${out}`);
  expect((await calibrate(factors)).status).toBe(2);
  expect(readFileSync(factors, "utf8")).toBe(readFileSync(join(ROOT, FACTORS), "utf8"));
  expect((await calibrate(design)).stderr).toContain("Wrote");
  expect((await calibrate(design)).stderr).toContain("Replaced");
});

test("--save-replications replaces earlier replications, and keeps any other file", async () => {
  const cwd = folderWith({ "data.csv": "y,x\n1,2\n" });
  const save = (file: string) => mcgrid(`run beta-pricing --set T=60 --reps 2 --save-replications ${file}`, { cwd });
  expect(await save("data.csv")).toMatchObject({ status: 0, stderr: expect.stringContaining("now in data.csv.old1") });
  expect((await save("data.csv")).status).toBe(0);
  expect(readdirSync(cwd).sort()).toEqual(["data.csv", "data.csv.old1"]);
  expect(readFileSync(join(cwd, "data.csv.old1"), "utf8")).toBe("y,x\n1,2\n");
});

test("a flag that drops its earlier value says so, as does a risk-free rate that is left in", async () => {
  const files = `--returns examples/data/portfolios.csv --factors ${FACTORS}`;
  const { status, stderr } = await mcgrid(
    `estimate beta-pricing ${files} --use Mkt-RF --use SMB --rows method --rows quantity`,
  );
  expect([status, stderr.match(/^Warning: .*?\./gm)]).toEqual([0, ["Warning: --use SMB replaces --use Mkt-RF."]]);
  expect(stderr).toContain("add --risk-free RF");
});

test.each(["estimate", "bootstrap", "calibrate"])("the example in %s --help runs", async (command) => {
  const example = /^ {2}mcgrid (.*)/m.exec((await mcgrid(`${command} --help`)).stdout)![1];
  const { status } = await mcgrid(example.replace("design.json", join(scratchFolder(), "design.json")));
  expect(status).toBe(0);
});

test("estimate says each note once in one stream, and shows the second pass without every asset's betas", () => {
  const command = `"$0" "$1" estimate noisy-factors ${RETURNS} --factors ${FACTORS} 2>&1`;
  const { stdout } = spawnSync("sh", ["-c", command, process.execPath, BIN], { cwd: ROOT, encoding: "utf8" });
  expect(stdout.match(/^Sample:/gm)).toHaveLength(1);
  expect(stdout).toMatch(/^olive +zero-beta/m);
  expect(stdout).toContain("Not shown: ");
  expect(stdout).not.toMatch(/ME1 BM1|1964-01 +-?\d/);
});

test("a parameter that a cell leaves unset shows its default", async () => {
  const { stdout } = await mcgrid("run froot/3 --reps 5 --threads 1");
  expect(stdout).toMatch(/^variance +0 +0\.1 /m);
});

test("a holiday does not break a run of dropped days", () => {
  const days = [0, 1, 5, 6, 7];
  expect(describeRuns([0, 1, 5, 7], "daily", days)).toBe("1970-01-01 to 1970-01-06, 1970-01-08");
});

test("a short run loads few of the bundle's files, since each costs start-up time", async () => {
  const { stderr } = await mcgrid("run beta-pricing --reps 2", { env: { NODE_DEBUG: "esm" } });
  const files = new Set(stderr.match(/\/dist\/[\w-]+\.js/g));
  expect(files).toContain("/dist/mcgrid.js");
  expect(files.size).toBeLessThan(20);
});
