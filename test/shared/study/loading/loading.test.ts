import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { shardOf } from "../../../../client/replications/shard-of.js";
import { bundleStudy } from "../../../../shared/study/loading/bundle-study.js";
import { InputError } from "../../../../shared/errors.js";
import { findStudy, studyOf } from "../../../../shared/experiment/plan/find-study.js";
import { runShard } from "../../../../worker/compute/run-shard.js";
import { listShard } from "../../../../worker/compute/list-shard.js";
import { folderWith, planOf, studyWith } from "../../../support/studies.js";

const NORMAL = "replicate: (_, random) => ({ z: random.normal() }),";

describe("bundling", () => {
  test("gives the same code wherever the folder is, and other code after an edit", async () => {
    const files = { "a/mine.ts": studyWith(`title, ${NORMAL}`, 'import { title } from "../lib.js";') };
    const bundle = (lib: string) => bundleStudy(join(folderWith({ ...files, "lib.ts": lib }), "a/mine.ts"));
    const [first, moved, edited] = await Promise.all(
      ["A", "A", "B"].map((it) => bundle(`export const title = "${it}";`)),
    );
    expect(moved.code).toBe(first.code);
    expect(edited.code).not.toBe(first.code);
    expect(first.files.map(({ path }) => path.split("/").at(-1))).toEqual(["lib.ts", "mine.ts"]);
  });

  test.each([
    ["mine.mjs", studyWith(`title: String(Slow.eye(2).trace()), ${NORMAL}`, 'import Slow from "ml-matrix";')],
    ["my study é.mts", studyWith(NORMAL)],
    ["mine.js", `module.exports = require("mcgrid").defineStudy({ name: "mine", ${NORMAL} });`],
    ["mine.ts", `const console = 1; export default { name: "mine", title: String(console), ${NORMAL} };`],
  ])("loads %s", async (name, source) => {
    expect((await findStudy(join(folderWith({ [name]: source }), name))).study.name).toBe("mine");
  });

  test("a worker never takes a study's name for a path", async () => {
    const { experiment } = await planOf(studyWith(NORMAL));
    const study = join(folderWith({ "mine.ts": studyWith(NORMAL) }), "mine.ts");
    await expect(studyOf({ ...experiment.work, study, bundle: "" }, new Map())).rejects.toThrow("unknown study");
  });

  test("matrices made at a study's top level outlast other cells and other studies", async () => {
    const source = (value: number) =>
      studyWith(
        "parameters: { n: 1 }, prepare: ({ n }) => Matrix.zeros(50 * n), replicate: () => ({ kept: kept.sum() }),",
        `const kept = Matrix.filled(20, 1, ${value});`,
      );
    const plans = [await planOf(source(1), { grid: { n: [1, 2] } }), await planOf(source(2), { grid: { n: [1, 2] } })];
    for (const [plan, cell] of [
      [0, 0],
      [0, 1],
      [1, 1],
      [1, 0],
      [0, 1],
    ]) {
      const { experiment, blobs } = plans[plan];
      const { numbers } = await listShard(shardOf(experiment, cell, { start: 0, end: 1 }), blobs);
      expect(numbers).toEqual([`,,,${20 * (plan + 1)}`]);
    }
  });
});

describe("a mistake that is found before any work is bad input, at the author's line", () => {
  const returning = (outcomes: string) => studyWith(`title: "x",\nreplicate: () => (${outcomes}),`);
  const full = (method: string) => studyWith(`draw: () => 1,\nmethods: () => ({ m: ${method} }),`);
  test.each([
    [studyWith("title: 'x',\nreplicate() { const = 1; }"), /mine.ts:4:\d+: Expected identifier/],
    ['import { olz } from "mcgrid";\nolz();', /mine.ts:1:10: mcgrid exports no "olz"/],
    ['import { run } from "mcgrid";\nrun();', /mine.ts:1:10: a study cannot import run/],
    ['\nimport "./gone.js";', /mine.ts:2:8: Could not resolve "\.\/gone.js"/],
    ["export const x = 1;", /^mine.ts: it exports no study/],
    ["\n\nnull.x;", /^mine.ts:3:\d+: Cannot read properties of null/],
    [studyWith("replicat() {}"), /^mine.ts:2:\d+: a study has no field "replicat". Did you mean replicate\?/],
    [studyWith(""), /needs replicate, or draw and methods, or a bootstrap/],
    [studyWith(`draw() {}, ${NORMAL}`), /either replicate or draw/],
    [studyWith(`parameters: { T: [50, 100] }, ${NORMAL}`), /takes one default.*--set T=50,100/],
    [studyWith(`parameters: { method: 1 }, ${NORMAL}`), /cannot be called "method"/],
    [studyWith(`parameters: { T: parameter.integer({ default: 1.5 }) }, ${NORMAL}`), /the default of T, 1.5/],
    [studyWith(`${NORMAL}\nprepare() {\n  throw new Error("no");\n}`), /^mine.ts:5:\d+: no$/],
    [returning("{ m: ols(Matrix.ones(3),\n Matrix.ones(4)) }"), /^mine.ts:4:\d+: replication 0: .*cannot take/],
    [returning("{ m: Matrix.zeros(3)[1] }"), /^mine.ts:4:\d+: replication 0: A Matrix has no \[i\]/],
    [
      studyWith(`prepare: (_, { fixedRandom }) => fixedRandom("x").uniform(-1, 1),\n${NORMAL}`),
      /^mine.ts:3:\d+: random.uniform\(\): it takes 0 arguments/,
    ],
    [returning("3"), /^mine.ts:4:\d+: replication 0: replicate must return an object with an entry for each/],
    [returning("{ estimate: 1, truth: 1 }"), /an entry for each method/],
    [studyWith("async replicate() { return { z: 1 }; }"), /^mine.ts:3:.*cannot be async/],
    [returning("{ m: { estimate: 1 } }"), /^mine.ts:4:.*method m: its estimate needs a truth/],
    [returning("{ m: { estimate: 1, truth: 1, stderr: 1 } }"), /"stderr". Did you mean se\?/],
    [returning("{ m: { statistic: 1, criticalvalue: 1 } }"), /Did you mean criticalValue\?/],
    [returning("{ m: { statistic: 1, tail: 'left' } }"), /its tail must be/],
    [returning("{ m: { statistic: '1' } }"), /its statistic must be a number/],
    [returning("{ m: { estimate: [1, 2], truth: [1, 2, 3] } }"), /^mine.ts:4:.*method m: the truth must be 2 numbers/],
    [returning("{ m: { estimate: [1, 2], truth: 0, quantities: ['a'] } }"), /2 different names/],
    [returning("{ m: NaN }"), /No method can run.*failed in each of the first 200 replications/],
    [full("{ kind: 'test', compute: () => 1 }"), /^mine.ts:4:\d+: method m: its kind must be/],
    [full("{ kind: 'estimator', truth: 1, compute: () => 1 }"), /^mine.ts:4:\d+: method m: its quantities/],
    [studyWith("bootstrap: { statistic: () => ({ m: 1 }) }"), /simulates nothing.*mcgrid bootstrap/],
  ])("%#", async (source, message) => {
    const error = await planOf(source).catch((error) => error);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });

  test("with the cell, and the line of an imported file", async () => {
    const folder = folderWith({
      "mine.ts": studyWith(
        "parameters: { T: 1 }, replicate: ({ T }) => ({ m: f(T) }),",
        'import { f } from "./lib/f.js";',
      ),
      "lib/f.ts": "type Unused = 1;\n\nexport const f = (T: any) => (T === 2 ? T.x.y : 0);",
    });
    const source = `export { default } from ${JSON.stringify(join(folder, "mine.ts"))};`;
    await expect(planOf(source, { grid: { T: [1, 2] } })).rejects.toThrow(
      /^in the cell T=2: \S*lib\/f.ts:3:\d+: replication 0/,
    );
  });
});

describe("a mistake in a later replication names it, and the author's line", () => {
  const returning = (outcomes: string) => studyWith(`title: "x",\nreplicate: (_, random, r) => (${outcomes}),`);
  test.each([
    [returning("{ m: r === 7 ?\n undefinedName : 1 }"), /^mine.ts:5:\d+: replication 7: undefinedName is not defined$/],
    [
      returning("{ m: { estimate: 1, truth: r < 7 ? 0 : 1 } }"),
      /^mine.ts:4:.*replication 7: method m: its truth must be the same/,
    ],
    [
      returning("{ m: { statistic: 1, criticalValue: r < 7 ? [0] : [1] } }"),
      /replication 7.*its criticalValue must be the same/,
    ],
    [
      returning("{ m: { statistic: r < 7 ? 1 : [1, 2] } }"),
      /^mine.ts:4:.*replication 7: the statistic must be one number/,
    ],
    [
      returning("r < 7 ? { m: 1 } : { m: 1, late: 1 }"),
      /^mine.ts:4:.*replication 7: replicate returned the method late/,
    ],
    [
      studyWith(
        "draw: (_, random, r) => r,\nmethods: () => ({ m: { kind: 'statistic',\ncompute: (r) => (r < 7 ? 1 : 'x') } }),",
      ),
      /^mine.ts:5:\d+: replication 7: the statistic must be one number/,
    ],
  ])("%#", async (source, message) => {
    const { experiment, blobs } = await planOf(source);
    expect((await runShard(shardOf(experiment, 0, { start: 0, end: 10 }), blobs)).error).toMatch(message);
  });
});

describe("warnings", () => {
  test("none for a study that is in order, even if a comment mentions Math.random", async () => {
    expect((await planOf(studyWith(`// not Math.random()\n${NORMAL}`))).notes).toEqual([]);
  });

  test("Math.random, at its line, and kept for the result", async () => {
    const { notes, experiment } = await planOf(studyWith("title: 'x',\nreplicate: () => ({ u: Math.random() }),"));
    expect(notes[0]).toMatch(/^Warning: mine.ts:4:24 uses Math.random/);
    expect(JSON.parse(experiment.description).notes).toEqual(notes);
  });

  test.each([
    ['import { readFileSync } from "node:fs";', "readFileSync", "node:fs"],
    ['import * as fs from "fs";', "fs.promises.readFile", "fs"],
    ['import fs from "fs/promises";', "fs.readFile", "fs/promises"],
    ['import { createRequire } from "node:module";', "createRequire", "node:module"],
    ["", 'require("child_process")', "child_process"],
    ["", 'import("node:fs")', "node:fs"],
    ["", 'fetch("x")', "fetch"],
    ["", "process.env.LEVEL", "process.env"],
  ])("%s %s is outside the hash, and hides no other warning", async (prelude, use, name) => {
    const fields = `view: { unused: () => ${use} },\nreplicate: () => ({ m: { statistic: 1, truth: 1 } }),`;
    expect((await planOf(studyWith(fields, prelude))).notes).toEqual([
      expect.stringMatching(new RegExp(`^Warning: mine.ts:3:\\d+ uses ${name}\\. .*outside its hash`)),
      expect.stringContaining("truth has no effect"),
    ]);
  });

  test("none for a study that only writes, or has a fetch of its own", async () => {
    const prelude =
      'import { appendFileSync } from "node:fs"; import { join } from "node:path"; const fetch = () => 1;';
    const fields = `view: { unused: () => appendFileSync(join("process.env"), fetch()) }, ${NORMAL}`;
    expect((await planOf(studyWith(fields, prelude))).notes).toEqual([]);
  });

  test("a boolean in place of a number is told so", async () => {
    await expect(planOf(studyWith("replicate: () => ({ m: true }),"))).rejects.toThrow("Return Number(...)");
  });

  test("a design that is changed", async () => {
    const fields = "prepare: () => [0], replicate: (design) => ({ m: design[0]++ }),";
    expect((await planOf(studyWith(fields))).notes).toEqual([expect.stringContaining("run twice")]);
  });
});
