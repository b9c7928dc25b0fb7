// The quick form of bench/memory.ts: results whose rows do not fit in the heap that the command is given.
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { toDraw } from "../../../cli/figures/data/cells.js";
import { planInFolder } from "../../../client/stored-experiment.js";
import { planSimulation } from "../../../shared/experiment/plan/plan-simulation.js";
import type { CellResult } from "../../../shared/messages.js";
import type { Result } from "../../../shared/result.js";
import { mcgrid, ROOT, scratchFolder } from "../../support/cli.js";
import { fillLedger } from "../../support/filled-ledger.js";
import { studyWith } from "../../support/studies.js";
import { gridResult } from "./fixtures.js";

/** Each cell has 100 quantities with 5 measures, and the mean of quantity q in cell k is 1000k + q. */
const STUDY = studyWith(`parameters: { k: parameter.integer({ default: 1, min: 1 }) },
  replicate: ({ k }) => ({ m: {
    estimate: Array.from({ length: 100 }, (_, q) => 1000 * k + q), truth: 0,
    quantities: Array.from({ length: 100 }, (_, q) => "q" + q), measures: ["mean", "bias", "sd", "rmse", "mae"],
  } }),`);
const [CELLS, ROWS] = [600, 600 * 500];
const SMALL_HEAP = { NODE_OPTIONS: "--max-old-space-size=32 --max-semi-space-size=16" };

const folder = mkdtempSync(join(tmpdir(), "mcgrid-test-"));
const [study, out] = [join(folder, "mine.ts"), join(folder, "ledger")];
const runOf = (cells: number) => `run ${study} --set k=1:${cells}:1 --reps 2 --threads 1`;
const inSmallHeap = (words: string) => mcgrid(words, { env: SMALL_HEAP });
let csv = "";

beforeAll(async () => {
  writeFileSync(study, STUDY);
  const spec = { study, grid: { k: [`1:${CELLS}:1`] }, replications: 2 };
  const plan = await planSimulation({ spec, origins: {} }, { note() {} });
  // Under vitest a study is bundled to other bytes than by the command.
  await mcgrid(`${runOf(2)} --out ${out}`);
  const { experiment, blobs } = await planInFolder(out);
  await fillLedger(out, { experiment: { ...plan.experiment, work: experiment.work }, blobs }, (cell) => {
    const measurements = plan.rowNames!.map(({ quantity, measure }) => {
      return { quantity, measure, value: 1000 * (cell + 1) + Number(quantity.slice(1)), mcse: 1 };
    });
    return { cell, replications: 2, methods: [{ name: "m", measurements }] } as CellResult;
  });
  const { status, stdout, stderr } = await inSmallHeap(`${runOf(CELLS)} --out ${out} --format csv`);
  expect(status, stderr).toBe(0);
  csv = stdout;
});
afterAll(() => rmSync(folder, { recursive: true }));

test("CSV and JSON have every row, in order", async () => {
  const lines = csv.trimEnd().split("\n").slice(1);
  expect(lines.length).toBe(ROWS);
  const misplaced = lines
    .filter((line) => line.includes(",mean,"))
    .map((line, i) => [line, Math.floor(i / 100) + 1, i % 100] as const)
    .filter(([line, k, q]) => !line.startsWith(`${k},m,q${q},mean,${1000 * k + q},`));
  expect(misplaced.slice(0, 3)).toEqual([]);

  const { rows } = JSON.parse((await inSmallHeap(`report ${out} --format json`)).stdout) as Result;
  expect(rows.length).toBe(ROWS);
  expect(rows.at(-5)).toMatchObject({ cell: { k: CELLS }, quantity: "q99", measure: "mean", value: 1000 * CELLS + 99 });
});

test("a wide CSV file has every figure, also in another order than the cells'", async () => {
  const { stdout, stderr } = await inSmallHeap(`report ${out} --format csv --rows quantity,k --columns measure`);
  const starts = stdout
    .split("\n")
    .slice(1, -1)
    .map((line) => line.split(",", 4).join());
  expect(starts.length, stderr).toBe(100 * CELLS);
  const misplaced = starts.filter((start, i) => {
    const [q, k] = [Math.floor(i / CELLS), (i % CELLS) + 1];
    return start !== `m,q${q},${k},${1000 * k + q}`;
  });
  expect(misplaced.slice(0, 3)).toEqual([]);
});

test.each(["table", "markdown", "latex", "html"])("a %s is cut, and says so in both places", async (format) => {
  const { status, stdout, stderr } = await inSmallHeap(`report ${out} --measures bias,rmse --format ${format}`);
  for (const text of [stdout, stderr]) expect(text).toContain("cut after 100 of 600 cells");
  expect(stderr).toContain("--cell k=600");
  expect([status, stdout.includes("100099"), stdout.includes("101099")]).toEqual([0, true, false]);
});

test("a choice is applied before the cut", async () => {
  const byQuantity = await inSmallHeap(`report ${out} --quantities q7 --measures mean`);
  expect(byQuantity).toMatchObject({ stdout: expect.stringMatching(/\b600 +600007\b/), stderr: "" });
  const byCell = await inSmallHeap(`report ${out} --cell k=599,k=3 --quantities q7 --measures mean --format csv`);
  expect(byCell.stdout.split("\n").slice(1, -1)).toEqual(csv.match(/^(3|599),m,q7,mean,.*/gm));
});

test("plot holds only the rows that it draws, and refuses too many", async () => {
  const figure = join(scratchFolder(), "figure.svg");
  await inSmallHeap(`plot ${out} --quantities q7 --measures bias --out ${figure}`);
  expect(readFileSync(figure, "utf8")).toContain("<svg");
  const small = gridResult();
  const rows = Array.from({ length: 500_001 }, (_, i) => small.rows[i % small.rows.length]);
  expect(() => toDraw({ ...small, rows }, {})).toThrow(/more than 500,000 rows[^]*--cell T=[^]*--measures /);
});

test("a run without --out keeps its ledger if its table is cut, and only then", async () => {
  const temporary = scratchFolder();
  vi.stubEnv("TMPDIR", temporary);
  expect((await mcgrid(`${runOf(41)} --measures all --cell k=41`)).stdout).toContain("41099");
  expect(readdirSync(temporary)).toEqual([]);
  const { stdout, stderr } = await mcgrid(`${runOf(41)} --measures all`);
  expect(stdout).not.toContain("41099");
  const [, command] = /To choose from them: mcgrid (.*)/.exec(stderr) ?? [];
  expect((await mcgrid(`${command} --cell k=41`)).stdout).toContain("41099");
});

test.each([
  ["--format csv --columns k,quantity,measure", "A line would have over", inSmallHeap],
  ["--cell k=0", "has k=0. Choose from 1, 2", mcgrid],
  ["--cell k=1 --format json", "prints the whole result", mcgrid],
])("%s is refused before any work", async (flags, message, command) => {
  const unused = join(scratchFolder(), "ledger");
  const { status, stderr } = await command(`${runOf(60)} --out ${unused} ${flags}`);
  expect([status, stderr, existsSync(unused)]).toEqual([2, expect.stringContaining(message), false]);
});

test("the library streams the rows that it refuses to hold", () => {
  const script = `import { run } from "mcgrid";
    const spec = { study: ${JSON.stringify(study)}, grid: { k: ["1:${CELLS}:1"] }, replications: 2 };
    const options = { out: ${JSON.stringify(out)}, threads: 1 };
    await run({ ...spec, grid: { k: ["1:200:1"] } }, options).catch((error) => console.log(error.name, error.message));
    const { rows } = await run(spec, { ...options, stream: true });
    let [count, sum] = [0, 0];
    for (const row of rows) count++;
    for (const { measure, value } of rows) if (measure === "mean") sum += value;
    console.log(count, sum);`;
  const { stdout, stderr } = spawnSync(process.execPath, ["--input-type=module", "-e", script], {
    cwd: ROOT,
    env: { ...process.env, ...SMALL_HEAP },
    encoding: "utf8",
  });
  const sum = 100 * 1000 * ((CELLS * (CELLS + 1)) / 2) + CELLS * 4950;
  expect(stdout, stderr).toMatch(new RegExp(`^InputError .*Add \`stream: true\`.*\\n${ROWS} ${sum}\\n$`));
});
