import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { printerFor } from "../../../cli/terminal/output.js";
import type { Result } from "../../../shared/result.js";
import { mcgrid, resultOf, scratchFolder, start } from "../../support/cli.js";
import { folderWith } from "../../support/studies.js";
import { gridResult } from "../report/fixtures.js";

const RUN = "run beta-pricing --methods ols --threads 1";

test("report shows the generation that was submitted last", async () => {
  const out = scratchFolder();
  const first = await resultOf(`${RUN} --reps 20 --out ${out}`);
  const second = await resultOf(`${RUN} --reps 40 --out ${out}`);
  expect((await resultOf(`report ${out}`)).rows).toEqual(second.rows);
  await resultOf(`${RUN} --reps 20 --out ${out}`);
  expect((await resultOf(`report ${out}`)).rows).toEqual(first.rows);

  const refused = await mcgrid(`report ${out} --rows methd`);
  expect(refused).toMatchObject({ status: 2, stdout: "", stderr: expect.stringContaining("Did you mean method?") });
  expect((await mcgrid(`report ${out} --format html`)).stdout).toContain("<svg");
});

test("report reads a folder while a run writes to it", async () => {
  const out = scratchFolder();
  const { child, finished } = start(`${RUN} --reps 1e8 --out ${out}`);
  onTestFinished(async () => void (child.kill("SIGKILL"), await finished));
  const hasShard = () => readdirSync(out).some((name) => existsSync(join(out, name, "cell-0.log")));
  await vi.waitUntil(hasShard, { timeout: 60_000 });
  const { status, stdout } = await mcgrid(`report ${out}`);
  expect(stdout).toMatch(/Partial results: 0 of 1 cell done, 0 failed; [1-9][\d,]* of 100,000,000 replications/);
  expect(status).toBe(0);
});

function folderOfClusters(count: number) {
  const rows = Array.from({ length: 60 }, (_, i) => `${Math.sin(i)},${Math.cos(3 * i)},${i % count}`);
  return folderWith({ "d.csv": `y,x,g\n${rows.join("\n")}\n` });
}

function expectNoRandomSample({ notes, rows }: Result) {
  expect(notes.filter(({ text }) => text.includes("not a random sample"))).toHaveLength(1);
  expect(rows.find(({ measure }) => measure === "bootstrap-p-value")).toMatchObject({ mcse: null });
}

test("the parts of a bootstrap that enumerates its draws have no MCSE until they are merged", async () => {
  const cwd = folderOfClusters(12);
  for (const part of [1, 2])
    await mcgrid(`bootstrap clustered-panel --data d.csv --y y --x x --cluster g --part ${part}/2 --out ${part}`, {
      cwd,
    });
  expectNoRandomSample(await resultOf("report 1", { cwd }));
  const { rows, notes } = await resultOf("merge 1 2", { cwd });
  expect([new Set(rows.map(({ mcse }) => mcse)), JSON.stringify(notes).includes("random sample")]).toEqual([
    new Set([0]),
    false,
  ]);
});

test("an unfinished bootstrap that enumerates its draws warns that they are no random sample", async () => {
  const [cwd, out] = [folderOfClusters(30), scratchFolder()];
  const flags = `--data d.csv --y y --x x --cluster g --reps ${2 ** 30} --threads 1 --out ${out}`;
  const { child, finished } = start(`bootstrap clustered-panel ${flags}`, { cwd });
  onTestFinished(async () => void (child.kill("SIGKILL"), await finished));
  const hasShard = () => readdirSync(out).some((name) => existsSync(join(out, name, "cell-0.log")));
  await vi.waitUntil(hasShard, { timeout: 30_000 });
  expectNoRandomSample(await resultOf(`report ${out}`));
});

test("a misspelt name is refused before any work", async () => {
  const out = join(scratchFolder(), "ledger");
  const { status, stdout, stderr } = await mcgrid(`${RUN} --reps 20 --out ${out} --measures decile-rnage`);
  expect(stderr).toContain("Did you mean decile-range?");
  expect([status, stdout, existsSync(out)]).toEqual([2, "", false]);
});

test("what can be refused before the run is", () => {
  expect(() => printerFor({ format: "latx" })).toThrow("Did you mean latex?");
  expect(() => printerFor({ rows: ["T"], columns: ["method,T"] })).toThrow("T is in both");
  expect(() => printerFor({ measures: ["bias,"] })).toThrow("empty name");
});

test("a failed cell is named on standard error, with exit status 1", async () => {
  const errors = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  const output = vi
    .spyOn(process.stdout, "write")
    .mockImplementation((_, done: unknown) => ((done as () => void)(), true));
  onTestFinished(() => void (errors.mockRestore(), output.mockRestore(), (process.exitCode = undefined)));
  await printerFor({ format: "csv" })(
    gridResult({ status: "failed", failedCells: [{ cell: { T: 5 }, reason: "it hung" }] }),
  );
  expect(errors.mock.calls.join()).toContain("Failed: T=5: it hung.");
  expect(process.exitCode).toBe(1);
});
