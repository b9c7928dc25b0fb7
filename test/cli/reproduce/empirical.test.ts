import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import type { Reproduction } from "../../../cli/reproduce/compare.js";
import { empiricalCaption } from "../../../cli/reproduce/empirical.js";
import { publishedFigures } from "../../../cli/reproduce/published.js";
import { findPaper } from "../../../shared/experiment/plan/find-study.js";
import { BUILT_IN_STUDIES } from "../../../shared/studies/registry.js";
import { mcgrid, resultOf, ROOT, rowOf } from "../../support/cli.js";

const folder = mkdtempSync(join(tmpdir(), "mcgrid-test-"));
afterAll(() => rmSync(folder, { recursive: true }));

/** The simulated example's months, over and over, dated from 1963-01 to `lastYear`. */
function redated(name: string, { lastYear = 2003, columns = Infinity, scale = 1 } = {}) {
  const lines = readFileSync(join(ROOT, "examples/data", name), "utf8").split(/\r?\n/);
  const cells = (line: string) => line.split(",").slice(1, 1 + columns);
  const months = lines.filter((line) => /^\d{6},/.test(line)).map((line) => cells(line).map((cell) => +cell * scale));
  const rows = Array.from({ length: 12 * (lastYear - 1962) }, (_, t) => [
    100 * (1963 + Math.floor(t / 12)) + (t % 12) + 1,
    ...months[t % months.length],
  ]);
  const path = join(folder, [lastYear, columns, scale, name].join("-"));
  writeFileSync(path, [["date", ...cells(lines.find((line) => line.startsWith(","))!)], ...rows].join("\n"));
  return path;
}

const factors = `--factors ${redated("factors.csv")}`;
const files = `--returns ${redated("portfolios.csv")} ${factors}`;

async function reproduced(line: string) {
  return (await resultOf(`reproduce ${line}`)) as unknown as Reproduction;
}

test.each(BUILT_IN_STUDIES)("every figure of $paper on data has a table and a case", async ({ paper }) => {
  const tables = await (await findPaper(paper)).paper.empirical!();
  const figures = publishedFigures(tables.published);
  expect(figures.length).toBeGreaterThan(3);
  for (const figure of figures) expect(empiricalCaption(tables, figure)).not.toContain("undefined");
});

test("the figures are those of estimate on the paper's sample, whatever other file or dates are given", async () => {
  const others = `--returns ${redated("portfolios.csv", { columns: 10 })} --from 1990`;
  const { rows } = await reproduced(`shanken-zhou --empirical ${others} ${files}`);
  const own = await resultOf(`estimate beta-pricing ${files} --use Mkt-RF,SMB,HML --risk-free RF --from 1964-01`);
  expect(rows).toHaveLength(76);
  for (const { method, quantity, measure, value } of rows)
    expect(value).toBe(rowOf(own, method, quantity, measure).value);
});

test("a model whose series are lacking has no verdict, and the note says which series", async () => {
  const { rows, notes } = await reproduced(`meng-hu-bai --empirical --table 3 ${files}`);
  const judged = rows.filter(({ verdict }) => verdict !== "no-data").map(({ cell }) => cell.case);
  expect([...new Set(judged)]).toEqual(["row-1", "row-3"]);
  expect(notes.map(({ text }) => text).join()).toMatch(/No data for the CAPM with labour income.*"dy"/);
});

test.each([
  ["no files", "--empirical", "25 Portfolios Formed on Size"],
  ["no --empirical", files, "add --empirical"],
  [
    "other portfolios",
    `--empirical --returns ${redated("portfolios.csv", { columns: 10 })} ${factors}`,
    "of 25 portfolios",
  ],
  [
    "too few years",
    `--empirical --returns ${redated("portfolios.csv", { lastYear: 1999 })} ${factors}`,
    "does not cover --to 2003-12",
  ],
  [
    "decimals",
    `--empirical --returns ${redated("portfolios.csv", { scale: 0.01 })} ${factors} --factor-units percent`,
    "is in decimals",
  ],
])("%s: refused, with the remedy", async (_, flags, remedy) => {
  expect(await mcgrid(`reproduce shanken-zhou ${flags}`)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(remedy),
  });
});

test.each(["--reps", "--threads"])("a bad %s is refused as that, and not as missing data", async (flag) => {
  const later = `--returns ${redated("portfolios.csv", { lastYear: 2014 })} --factors ${redated("factors.csv", { lastYear: 2014 })}`;
  const { status, stderr } = await mcgrid(`reproduce soderlind --empirical ${later} ${flag} 0`);
  expect([status, stderr]).toEqual([2, expect.stringMatching(new RegExp(`^${flag}.* is not allowed.*\n$`))]);
});

const SHARED = join(ROOT, "../shared");
const [french, cases] = [join(SHARED, "data"), join(SHARED, "studies")];
const threeFactors = `--returns ${french}/25_Portfolios_5x5.csv --factors ${french}/F-F_Research_Data_Factors.csv`;

test.for([
  ["shanken-zhou", "beta-pricing", threeFactors, 76],
  ["meng-hu-bai", "noisy-factors", `${threeFactors} --factors ${cases}/noisy-factors/macro-quarterly.csv`, 308],
  ["froot", "clustered-panel", `--data ${french}/petersen.csv`, 4],
  [
    "anatolyev-mikusheva",
    "weak-factors",
    `--returns ${cases}/weak-factors/paper-returns.csv --factors ${cases}/weak-factors/paper-factors.csv`,
    63,
  ],
] as const)("%s on real data gives the reference's figures", async ([paper, study, flags, count], { skip }) => {
  skip(!existsSync(SHARED), "the reference folder is absent");
  const { rows } = await reproduced(`${paper} --empirical ${flags}`);
  const lines = readFileSync(join(cases, study, "published-empirical.csv"), "utf8")
    .trim()
    .split(/\r?\n/)
    .slice(1);
  const computed = rows
    .map((row, i) => [row, Number(lines[i].split(",").at(-1))] as const)
    .filter(([row]) => row.value !== null);
  expect(computed).toHaveLength(count);
  // The reference has four decimals or six digits.
  for (const [row, value] of computed)
    expect(Math.abs(row.value! - value), JSON.stringify(row)).toBeLessThan(6e-5 + 1e-5 * Math.abs(value));
});
