import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { InputError } from "../../../../shared/errors.js";
import { cellKey } from "../../../../shared/experiment/identity/hashing.js";
import { planSimulation } from "../../../../shared/experiment/plan/plan-simulation.js";
import { readSpecFile } from "../../../../shared/experiment/spec/spec-file.js";
import calibration from "../../../../shared/studies/beta-pricing/figures/calibration-ff25-K1.json" with { type: "json" };
import { ROOT, scratchFolder } from "../../../support/cli.js";

async function planOf(content: string | Buffer, folder = scratchFolder(), note: (text: string) => void = () => {}) {
  writeFileSync(join(folder, "grid.yaml"), content);
  return (await planSimulation(await readSpecFile(join(folder, "grid.yaml"), note), { note })).experiment;
}
const labelsOf = async (content: string) => (await planOf(content)).cells.map(({ label }) => JSON.parse(label));

const GRID = `study: beta-pricing
seed: 2007
replications: 10000
parameters: { K: 1 }
grid:
  T: [60, 120]
  assets: [ff25, industry48]
exclude:
  - { T: 60, assets: industry48 }
`;

test("a grid is expanded in order, less its exclusions", async () => {
  expect(await labelsOf(GRID)).toEqual([
    { T: 60, assets: "ff25", K: 1 },
    { T: 120, assets: "ff25", K: 1 },
    { T: 120, assets: "industry48", K: 1 },
  ]);
});

test("an exclusion also matches a default, and repeated values count once", async () => {
  expect(await labelsOf("study: beta-pricing\ngrid: { T: [60, 6e1, 120] }\nexclude: [{ T: 120, K: 1 }]")).toEqual([
    { T: 60 },
  ]);
});

test("an exclusion that matches no cell is reported, unless a flag has replaced its values", async () => {
  const notes: string[] = [];
  const note = (text: string) => void notes.push(text);
  const { description } = await planOf(
    `${GRID}  - { T: 600 }\n  - { assets: industry48, T: 60, K: 1 }`,
    undefined,
    note,
  );
  expect(notes).toEqual([expect.stringMatching(/^Warning: .*grid.yaml:8: the exclusion of T=600 matches no cell/)]);
  expect(JSON.parse(description).notes).toEqual(notes);
  const spec = { study: "beta-pricing", grid: { T: [120] }, exclude: [{ T: 60 }] };
  await planSimulation({ spec, origins: { "set T": { place: "--set" } } }, { note });
  expect(notes).toHaveLength(1);
});

test.each([
  ["T: 50:200:50", [50, 100, 150, 200]],
  ["T: [30, 61:63, 100:70:15]", [30, 61, 62, 63, 100, 85, 70]],
  ["T: 50:120:30", [50, 80, 110]],
  ["rho: -0.3:0.4:0.1", [-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3, 0.4]],
  ["rho: 1e-7:3e-7:1e-7", [1e-7, 2e-7, 3e-7]],
])("the range %s", async (axis, values) => {
  const labels = await labelsOf(`study: ${ROOT}/examples/stambaugh.ts\ngrid:\n  ${axis}`);
  expect(labels.flatMap(Object.values)).toEqual(values);
});

test.each([
  ["50:50:200", /longer than the range/],
  ["-1:0.1:1", /step in the middle/],
  ["50:200:0", /never gets/],
  ["50:200:-50", /never gets/],
  ["0.1:0.9", /step below 1/],
  ["50:1e9", /more than the 100,000/],
  ["50:60:2.5", /52.5 is not allowed/],
])("the range %s is refused", async (range, message) => {
  await expect(planOf(`study: beta-pricing\ngrid:\n  T: ${range}`)).rejects.toThrow(message);
});

test("cells share their streams only across the parameters of common-draws", async () => {
  const keysOf = async (common: string) => {
    const { work, cells } = await planOf(`study: beta-pricing\ngrid: { T: [60, 90], K: [1, 3] }\n${common}`);
    return cells.map((cell) => Buffer.from(cellKey(work, cell)).toString("hex"));
  };
  const keys = await keysOf("common-draws: [T]");
  expect([keys.slice(0, 2), new Set(keys).size]).toEqual([keys.slice(2), 2]);
  expect(new Set(await keysOf("")).size).toBe(4);
  await expect(keysOf("common-draws: [t]")).rejects.toThrow(/grid.yaml:3: unknown parameter "t"/);
});

test("a file may start from a preset", async () => {
  expect(await labelsOf("study: shanken-zhou/1\nparameters: { assets: ff25 }\ngrid: { T: [30] }")).toEqual([
    { T: 30, assets: "ff25" },
  ]);
});

test.each([
  ["a byte-order mark and CRLF", `\uFEFF${GRID.replaceAll("\n", "\r\n")}`],
  ["UTF-16", Buffer.from(`\uFEFF${GRID}`, "utf16le")],
  ["carriage returns alone", GRID.replaceAll("\n", "\r")],
  ["the no-break spaces of a web page", GRID.replaceAll("\n  ", "\n\u00a0\u00a0").replace("seed: ", "seed:\u00a0")],
  ["1e4", GRID.replace("10000", "1e4")],
  ["10_000", GRID.replace("10000", "10_000")],
  ["quoted numbers and capitals", GRID.replace("[60, 120]", '["60", 120.0]').replace("[ff25,", "[FF25,")],
  [
    "JSON with tabs",
    JSON.stringify(
      {
        study: "beta-pricing",
        seed: 2007,
        parameters: { K: 1 },
        grid: { T: [60, 120], assets: ["ff25", "industry48"] },
        exclude: [{ T: 60, assets: "industry48" }],
      },
      null,
      "\t",
    ),
  ],
])("a file with %s is the same experiment", async (_, content) => {
  expect({ ...(await planOf(content)), description: "" }).toEqual({ ...(await planOf(GRID)), description: "" });
});

test("a file that is not Unicode is said to be", async () => {
  const notes: string[] = [];
  const { description } = await planOf(Buffer.from(`${GRID}title: Größe`, "latin1"), undefined, (text) =>
    notes.push(text),
  );
  expect([JSON.parse(description).title, notes]).toEqual(["Größe", [expect.stringContaining("read as windows-1252")]]);
});

test("a cell's key ignores defaults and paths, and follows the seed, the parameters and a file's content", async () => {
  const keyOf = async (fields: string, files: Record<string, object> = {}) => {
    const folder = scratchFolder();
    for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), JSON.stringify(content));
    const { work, cells } = await planOf(`study: beta-pricing\n${fields}`, folder);
    return Buffer.from(cellKey(work, cells[0])).toString("hex");
  };
  expect(await keyOf("parameters: { T: 360, K: 1 }")).toBe(await keyOf("replications: 5"));
  const fromFile = await keyOf("parameters: { calibration: a.json }", { "a.json": calibration });
  expect(await keyOf("parameters: { calibration: b.json }", { "b.json": calibration })).toBe(fromFile);
  const edited = await keyOf("parameters: { calibration: a.json }", {
    "a.json": { ...calibration, "factor-covariance": [[9]] },
  });
  const others = await Promise.all(
    ["", "seed: 11", "seed: 12345678901234567890", "seed: 12345678901234567891", "parameters: { T: 361 }"].map(
      (fields) => keyOf(fields),
    ),
  );
  expect(new Set([fromFile, edited, ...others]).size).toBe(7);
});

test.each([
  [GRID.replace("[60, 120]", "[60, 2]"), /grid\.yaml:6: T = 2 is not allowed: it must be a whole number, at least 3/],
  [GRID.replace("[ff25,", "[ff52,"), /grid\.yaml:7: assets = ff52 is not allowed: it must be one of ff25, industry48/],
  [GRID.replace("  assets:", "  asets:"), /grid\.yaml:7: unknown parameter "asets". Did you mean assets\?/],
  [
    GRID.replace("replications", "replicatoins"),
    /grid\.yaml:3: unknown field "replicatoins". Did you mean replications\?/,
  ],
  [GRID.replace("10000", "0.5"), /grid\.yaml:3: replications = 0.5 is not allowed/],
  [GRID.replace("10000", "1e12"), /replications = 1000000000000 is not allowed.*at most 4000000000/],
  [
    GRID.replace("beta-pricing", "beta-prcing"),
    /grid\.yaml:1: unknown study "beta-prcing". Did you mean beta-pricing\?/,
  ],
  [GRID.replace("{ K: 1 }", "{ K: [1, 3] }"), /grid\.yaml:4: parameters.K is \[1,3\]; it must be a number or a word/],
  [GRID.replace("{ K: 1 }", "{ T: 50 }"), /T is set both in the grid and outside it/],
  [GRID.replace("[60, 120]", "[]"), /grid\.yaml:6: T has no values/],
  [GRID.replace("[60, 120]", "[60, 120"), /grid\.yaml:\d+: .*valid YAML or JSON/],
  [GRID.replace("T: 60, assets: industry48", "K: 1"), /grid\.yaml:8: no cell is left/],
  [GRID.replace("[60, 120]", "60,120"), /grid\.yaml:6: T = 60,120 .*several values, write \[60, 120\]/],
  [`${GRID}---\n${GRID}`, /grid\.yaml:10: a second experiment begins here/],
  [`${GRID}title: Table 1: bias`, /grid\.yaml:10: .*quotation marks/],
  [`${GRID}seed: 3`, /grid\.yaml:10: Map keys must be unique/],
  [`${GRID}methods: [ols, glss]`, /grid\.yaml:10: unknown method "glss". Did you mean gls\?/],
  [`${GRID}precision: { covrage: 0.01 }`, /grid\.yaml:10: unknown measure "covrage". Did you mean coverage\?/],
  [`${GRID}generator: mt`, /generator is "mt"; it must be one of xoshiro, seedrandom/],
  ["study: beta-pricing\nparameters: { calibration: absent.json }", /absent\.json/],
  ["study: beta-pricing\nparameters: { calibration: grid.yaml }", /grid\.yaml.*JSON/],
  [
    `study: beta-pricing\ngrid: { T: [${Array.from({ length: 400 }, (_, i) => 60 + i)}], df: [${Array.from({ length: 400 }, (_, i) => 3 + i)}] }`,
    /160,000 cells, and the limit is 100,000/,
  ],
  ["seed: 1", /study is missing/],
  ["- a list", /must be a mapping/],
  ["", /empty/],
])("a bad file is refused with its place and the remedy (%#)", async (content, message) => {
  const refusal = await planOf(content).catch((error) => error);
  expect(refusal).toBeInstanceOf(InputError);
  expect(refusal.message).toMatch(message);
});
