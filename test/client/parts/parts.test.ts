import { cpSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { bootstrap, merge, run, type RunOptions } from "../../../dist/index.js";
import type { Result } from "../../../shared/result.js";
import { mcgrid, resultOf, ROOT, scratchFolder } from "../../support/cli.js";

type Compute = (options: RunOptions) => Promise<Result>;

const GRID = { study: "beta-pricing", grid: { T: [40, 60] }, methods: ["ols", "grs"], replications: 301 };
const RUN = "run beta-pricing --set T=40,60 --methods ols,grs --reps 301";
const numbersOf = ({ status, rows, failures, distributions }: Result) => ({ status, rows, failures, distributions });

async function inParts(count: number, compute: Compute = (options) => run(GRID, options)): Promise<string[]> {
  const parent = scratchFolder();
  const folders = Array.from({ length: count }, (_, index) => join(parent, `${index + 1}`));
  for (const [index, out] of folders.entries()) await compute({ part: `${index + 1}/${count}`, out });
  return folders;
}

function filesIn(folder: string): [string, string][] {
  const paths = readdirSync(folder, { recursive: true, encoding: "utf8" }).map((name) => join(folder, name));
  return paths.filter((path) => statSync(path).isFile()).map((path) => [path, readFileSync(path, "hex")]);
}

const data = (name: string) => join(ROOT, "examples/data", name);
const CENTRED = {
  study: "model-comparison",
  returns: data("portfolios.csv"),
  factors: data("factors.csv"),
  riskFree: "RF",
  use: ["Mkt-RF", "SMB"],
  options: { versus: "Mkt-RF,HML", centre: "mean" },
  replications: 90,
};
const PRECISE = { ...GRID, replications: 3000, precision: { rejection: 0.02 } };

test.each<[string, number, Compute]>([
  ["exact quantiles", 3, (options) => run(GRID, options)],
  ["histograms, though each share is under the limit", 3, (options) => run({ ...GRID, exactQuantiles: 200 }, options)],
  ["more parts than replications", 7, (options) => run({ ...GRID, replications: 2 }, options)],
  ["a precision target", 2, (options) => run(PRECISE, options)],
  ["a bootstrap that centres its draws", 2, (options) => bootstrap(CENTRED, options)],
])("merged parts have one run's numbers: %s", async (_, count, compute) => {
  const folders = await inParts(count, compute);
  expect(numbersOf(await merge(folders.reverse()))).toEqual(numbersOf(await compute({})));
});

test("a merged ledger is reported, replayed and extended, and its parts are unchanged", async () => {
  const [folders, out] = [await inParts(2), scratchFolder()];
  const copy = scratchFolder();
  cpSync(folders[0], copy, { recursive: true });
  const before = folders.map(filesIn);
  const { rows } = await resultOf(["merge", ...folders, folders[1], copy, "--out", out]);
  expect([rows, folders.map(filesIn)]).toEqual([(await run(GRID)).rows, before]);
  expect((await resultOf(`report ${out}`)).rows).toEqual(rows);
  expect(await mcgrid(`replay ${out} --cell T=60 --rep 300`)).toMatchObject({ status: 0 });
  let reused = 0;
  const longer = { ...GRID, replications: 350 };
  const extended = await run(longer, { out, onProgress: ({ replications }) => (reused = replications.reused) });
  expect([extended.rows, reused]).toEqual([(await run(longer)).rows, 602]);
});

test("a part prints no result, says that it is a part when reported, and resumes", async () => {
  const [first, second] = await inParts(2);
  const [id] = readdirSync(second).filter((name) => /^[0-9a-f]{12}$/.test(name));
  rmSync(join(second, id, "status.log"));
  const journal = readFileSync(join(second, id, "journal.log"));
  writeFileSync(join(second, id, "journal.log"), journal.subarray(0, -5));
  expect(await mcgrid(["merge", first, second])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("part 2 of 2 is unfinished"),
  });
  expect(await mcgrid(`${RUN} --part 2/2 --out ${second}`)).toMatchObject({
    status: 0,
    stdout: "",
    stderr: expect.stringContaining("from the ledger"),
  });
  expect((await merge([first, second])).rows).toEqual((await run(GRID)).rows);
  const { status, notes } = await resultOf(`report ${second}`);
  expect([status, notes[0].text]).toEqual(["partial", expect.stringContaining("only part 2 of 2")]);
});

test("merge names the missing parts, and refuses parts of another experiment", async () => {
  const folders = await inParts(4);
  expect(await mcgrid(["merge", folders[0], folders[2]])).toMatchObject({
    status: 1,
    stdout: "",
    stderr: expect.stringContaining("parts 2, 4 of 4 are missing"),
  });
  const other = async (changes: object, part?: string): Promise<string[]> => {
    const out = scratchFolder();
    await run({ ...GRID, ...changes }, { part, out });
    return [...folders.slice(1), out];
  };
  expect(await mcgrid(["merge", ...(await other({ seed: 2 }, "1/4"))])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("its seed is 2"),
  });
  await expect(merge(await other({}, "1/5"))).rejects.toThrow("one of 5 parts, not of 4");
  await expect(merge(await other({ replications: 300 }, "1/4"))).rejects.toThrow("300 replications, not 301");
  await expect(merge(await other({ grid: { T: [40, 61] } }, "1/4"))).rejects.toThrow("its cells");
  await expect(merge(await other({}))).rejects.toThrow("a whole experiment");
  await expect(merge(folders, { out: folders[0] })).rejects.toThrow("holds part 1");
});

test("a part that has lost its replications is not merged", async () => {
  const folders = await inParts(2);
  rmSync(filesIn(folders[1]).find(([path]) => path.endsWith("cell-1.log"))![0]);
  await expect(merge(folders)).rejects.toThrow("Part 2 has lost replications of T=60");
});

test("what cannot be a part is refused at once, with the way round", async () => {
  const [out] = await inParts(2);
  await expect(run(GRID, { part: "2/2", out })).rejects.toThrow("it is part 1 of 2");
  await expect(run(GRID, { out })).rejects.toThrow("it is part 1 of 2");
  await expect(run(GRID, { part: "0/2", out })).rejects.toThrow("add 1 to its index");
  await expect(run(GRID, { part: "2", out })).rejects.toThrow("2/8 is part 2 of 8");
  await expect(run(GRID, { part: "1/2" })).rejects.toThrow("needs `out`");
  await expect(run(PRECISE, { part: "1/3", out })).rejects.toThrow("Use at most 2 parts");
});
