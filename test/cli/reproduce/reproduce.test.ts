import { readdirSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { FORMATS } from "../../../cli/report/render.js";
import type { Reproduction } from "../../../cli/reproduce/compare.js";
import { cellIdentity, experimentsFor } from "../../../cli/reproduce/experiments.js";
import { inTables, publishedFigures } from "../../../cli/reproduce/published.js";
import { renderReproduction } from "../../../cli/reproduce/render.js";
import { reproduce, type ReproduceFlags } from "../../../cli/reproduce/reproduce.js";
import { findPaper } from "../../../shared/experiment/plan/find-study.js";
import { expandGrid } from "../../../shared/experiment/spec/grid.js";
import type { Paper } from "../../../shared/study/study.js";
import { BUILT_IN_STUDIES } from "../../../shared/studies/registry.js";
import { mcgrid, scratchFolder } from "../../support/cli.js";

const { study } = await findPaper("meng-hu-bai");

/** One cell of Meng, Hu and Bai's Table 1A, which prints -0.3300 for the bias of OLS. */
function paperWith(...lines: string[]): Paper {
  const preset = { title: "two instruments", replications: 500, parameters: { K: 2 }, methods: ["ols"], view: {} };
  return {
    citation: "A paper",
    presets: { 1: preset, 2: { ...preset, replications: 100 }, 3: { ...preset, parameters: { K: 2, T: 60 } } },
    published: async () =>
      ["table,cell,method,quantity,measure,published,published_reps,status,note", ...lines].join("\n"),
  };
}

async function reproduced(paper: Paper, flags: ReproduceFlags = {}) {
  let text = "";
  const spies = [
    vi.spyOn(process.stderr, "write").mockReturnValue(true),
    vi.spyOn(process.stdout, "write").mockImplementation((chunk, done: unknown) => {
      text += chunk;
      if (typeof done === "function") done();
      return true;
    }),
  ];
  try {
    await reproduce("a-paper", study, paper, { format: "json", threads: "1", ...flags });
    return { status: process.exitCode ?? 0, reproduction: JSON.parse(text) as Reproduction };
  } finally {
    process.exitCode = undefined;
    for (const spy of spies) spy.mockRestore();
  }
}

test("a wrong exact figure is missed, and so is one that was not computed", async () => {
  const paper = paperWith(
    "1,K=2,ols,beta,bias,-0.3300,1000,exact,",
    "1,K=2,ols,beta,mae,0.3800,1000,exact,",
    "1,K=2,2sls,beta,iqr,0.1999,1000,exact,",
  );
  const { status, reproduction } = await reproduced(paper);
  expect(reproduction.rows.map(({ verdict }) => verdict)).toEqual(["agrees", "missed", "missed"]);
  expect(status).toBe(1);
  for (const format of FORMATS) {
    expect(
      [...renderReproduction(reproduction, { citation: "", captionOf: () => "", onData: false }, format, {})].join(""),
    ).toMatch(/0\.3800.*missed/i);
  }
});

test("other figures neither pass nor fail, and each table has its own replications", async () => {
  const out = scratchFolder();
  const { status, reproduction } = await reproduced(
    paperWith(
      "1,K=2;T=60,ols,beta,bias,-0.3300,1000,exact,",
      "2,K=2,ols,beta,bias,-0.3300,1000,calibrated,",
      "3,K=2,ols,beta,bias,0.3300,1000,misprint,the sign",
    ),
    { out },
  );
  expect(reproduction.rows.map(({ verdict, n }) => [verdict, n])).toEqual([
    ["agrees", 500],
    ["near", 100],
    ["misprint", 500],
  ]);
  // Tables 1 and 3 share their cell: T = 60 is the default.
  expect(reproduction.progress?.cells.planned).toBe(2);
  expect(readdirSync(out).sort()).toEqual(["reps-100", "reps-500"]);
  expect(status).toBe(0);
});

test.each(BUILT_IN_STUDIES)("every figure of $paper is in a cell that is run once", async ({ paper: name }) => {
  const { study, paper } = await findPaper(name);
  const figures = publishedFigures(await paper.published());
  const identities = (grid: object) =>
    expandGrid(study.parameters, grid, {}).map((cell) => cellIdentity(study.parameters, cell));
  for (const { tables, spec } of experimentsFor(study, paper, [...new Set(figures.map(({ table }) => table))])) {
    const run = new Set(identities(spec));
    expect(run.size).toBe(spec.cells?.length);
    const absent = inTables(figures, tables).filter(({ cell }) => !run.has(identities({ parameters: cell })[0]));
    expect(absent).toEqual([]);
  }
});

test("--table 3 means 3a and 3b, and --table 1 does not mean 10", async () => {
  const figures = publishedFigures(await (await findPaper("shanken-zhou")).paper.published());
  expect([...new Set(inTables(figures, ["1", "3"]).map(({ table }) => table))]).toEqual(["1", "3a", "3b"]);
});

test("the command compares a table, and refuses one that the paper lacks", async () => {
  const { status, stdout } = await mcgrid("reproduce froot --table 1 --reps 100 --threads 1");
  expect(stdout).toMatch(/published +ours \(MCSE\) +verdict/);
  expect(stdout).toContain("No miss among 12 exact figures");
  expect(status).toBe(0);
  expect(await mcgrid("reproduce froot --table 9")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("1, 2, 3, 4, 5"),
  });
});

test("a calibrated figure is near within 10% or three standard errors, and its table opens with the count", async () => {
  const { status, reproduction } = await reproduced(
    paperWith(
      "1,K=2,ols,beta,bias,-0.31,1000,calibrated,the draw: its range is 1 to 2",
      "1,K=2,ols,beta,mae,0.25,1000,calibrated,the draw: its range is 3 to 4.5",
      // A paper of four replications has a large error of its own.
      "1,K=2,ols,beta,rmse,0.28,4,calibrated,",
      "1,K=2,2sls,beta,rmse,0.28,4,calibrated,",
    ),
  );
  const { rows } = reproduction;
  expect(rows.map(({ verdict }) => verdict)).toEqual(["near", "far", "near", "far"]);
  expect(rows[0].relativeGap).toBeCloseTo((rows[0].value! + 0.31) / 0.31, 12);
  expect(status).toBe(0);
  const presentation = { citation: "", captionOf: () => "title", onData: false };
  const text = [...renderReproduction(reproduction, presentation, "markdown", {})].join("");
  expect(text).toMatch(/Table 1: title.*4 figures: 2 near, 2 far/);
  for (const wording of ["the draw", "its range is", "3 to 4.5"]) expect(text.split(wording)).toHaveLength(2);
});
