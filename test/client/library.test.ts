import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import * as library from "../../index.js";
import { mcgrid, resultOf, ROOT } from "../support/cli.js";
import { folderWith } from "../support/studies.js";

const { run, estimate, bootstrap, defineStudy, InputError } = library;
const DATA = { returns: "examples/data/portfolios.csv", factors: "examples/data/factors.csv", riskFree: "RF" };
const node = (cwd: string, ...args: string[]) => spawnSync(process.execPath, args, { cwd, encoding: "utf8" });

test("the manual names every export", () => {
  const manual = ["library", "toolbox", "estimators"]
    .map((page) => readFileSync(join(ROOT, `docs/${page}.md`), "utf8"))
    .join();
  expect(Object.keys(library).filter((name) => !new RegExp(`\`${name}\\b`).test(manual))).toEqual([]);
});

describe("gives the rows of the command", () => {
  test("run, with progress", async () => {
    const events: library.Progress[] = [];
    const spec = { study: "examples/stambaugh.ts", grid: { T: [20, 30] }, replications: 100, seed: 5 };
    const { rows } = await run(spec, { threads: 1, onProgress: (event) => events.push(event) });
    expect(rows).toEqual((await resultOf("run examples/stambaugh.ts --set T=20,30 --reps 100 --seed 5")).rows);
    expect(events.at(-1)).toMatchObject({ finished: true, replications: { done: 200, planned: 200 } });
  });

  test("estimate, with notes", async () => {
    const notes: string[] = [];
    const request = { study: "beta-pricing", ...DATA, use: ["Mkt-RF"], assets: [1, 7, 13, 19] };
    const { rows } = await estimate(request, { onNote: (text) => notes.push(text) });
    const flags = `--returns ${DATA.returns} --factors ${DATA.factors} --risk-free RF --use Mkt-RF --assets 1,7,13,19`;
    expect(rows).toEqual((await resultOf(`estimate beta-pricing ${flags}`)).rows);
    expect(notes).toContainEqual(expect.stringContaining("N = 4"));
  });

  test("bootstrap", async () => {
    const request = { study: "examples/sharpe-ratio.ts", options: { data: DATA.factors, variables: ["HML"] } };
    const { rows } = await bootstrap({ ...request, replications: 99 }, { threads: 1 });
    expect(rows).toEqual(
      (await resultOf(`bootstrap ${request.study} --data ${DATA.factors} --variables HML --reps 99`)).rows,
    );
  });
});

test("a TypeScript loader or --eval in the calling process leaves the threads' rows alone", async () => {
  const { rows } = await resultOf("run noisy-factors --reps 20");
  const program = `const { run } = await import("mcgrid");
    console.log(JSON.stringify((await run({ study: "noisy-factors", replications: 20 }, { threads: 1 })).rows));`;
  for (const NODE_OPTIONS of ["", "--require tsx/cjs"]) {
    const env = { ...process.env, NODE_OPTIONS };
    const { stdout, stderr } = spawnSync(process.execPath, ["--input-type=module", "--eval", program], {
      cwd: ROOT,
      env,
      encoding: "utf8",
    });
    expect(JSON.parse(stdout || "null"), stderr).toEqual(rows);
  }
});

test("a signal stops a run, which rejects with its reason", async () => {
  const controller = new AbortController();
  const options = { threads: 1, signal: controller.signal, onProgress: () => controller.abort("enough") };
  await expect(run({ study: "beta-pricing", replications: 1e9 }, options)).rejects.toBe("enough");
  await expect(estimate({ study: "beta-pricing", ...DATA }, { signal: controller.signal })).rejects.toBe("enough");
});

const study = "beta-pricing";
test.each([
  [run, ["beta-pricing"], /run: the first argument is "beta-pricing"; it must be an object/],
  [run, [{}], /run: study is missing/],
  [run, [{ study, replicatons: 5 }], /unknown field "replicatons". Did you mean replications\?/],
  [run, [{ study, replications: 1.5 }], /must be a whole number/],
  [run, [{ study, grid: { T: 60 } }], /grid.T is 60; it must be a list/],
  [run, [{ study, parameters: { t: 60 } }], /unknown parameter "t"/],
  [run, [{ study }, { thread: 2 }], /Did you mean threads\?/],
  [run, [{ study }, { onProgress: true }], /onProgress is true; it must be a function/],
  [run, [{ study }, { signal: {} }], /it must be an AbortSignal/],
  [run, [{ study: defineStudy({ name: "x", replicate: () => ({ m: 1 }) }) }], /pass that file's path/],
  [estimate, [{ study, ...DATA, riskfree: "RF" }], /Did you mean riskFree\?/],
  [estimate, [{ study, ...DATA, returns: [[1, 2]] }], /returns is a list of 1; it must be some text/],
  [estimate, [{ study, ...DATA }, { threads: 1 }], /unknown field "threads"/],
  [bootstrap, [{ study: "model-comparison", ...DATA, options: { lagz: 1 } }], /Did you mean lags\?/],
  [run, [{ study }, { shardSize: 0 }], /^`shardSize` = 0 is not allowed/],
  [run, [{ study }, { out: "x", coordinator: "127.0.0.1:1" }], /Remove `out`, or set `coordinator`/],
  [estimate, [{ study, returns: DATA.returns }], /Add `factors` FILE/],
  [estimate, [{ study, ...DATA, returnUnits: "cents" }], /^`returnUnits`/],
  [
    bootstrap,
    [{ study, ...DATA, options: { "block-length": 3 } }],
    /^`options\["block-length"\]`.* `options.resample`/,
  ],
  [run, [{ study: "none.ts" }], /with: mcgrid init none.ts/],
])("refuses bad arguments, %#", async (call, args, message) => {
  const error = await call(...args).catch((error) => error);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
  expect(error.stack).not.toMatch(/ --[a-z]/);
});

test("importing the package loads no server, bundler or plotting library", () => {
  const hook = `import { writeSync } from "node:fs";
    export const resolve = (name, context, next) => (writeSync(1, name + "\\n"), next(name, context));`;
  const cwd = folderWith({
    "hook.mjs": hook,
    "main.mjs":
      'import { register } from "node:module"; register("./hook.mjs", import.meta.url); await import("mcgrid");',
  });
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(ROOT, join(cwd, "node_modules/mcgrid"));
  const { status, stdout } = node(cwd, "main.mjs");
  expect([status, stdout.split("\n")[0]]).toEqual([0, "mcgrid"]);
  expect(stdout).not.toMatch(/^(nats|@grpc|esbuild|@observablehq|linkedom|piscina)/m);
});

test("the types compile for a strict consumer who has no other package, and infer a study's parameters", async () => {
  const compilerOptions = {
    strict: true,
    noEmit: true,
    module: "nodenext",
    lib: ["es2023", "webworker"],
    types: [],
    skipDefaultLibCheck: true,
  };
  const cwd = folderWith({
    "package.json": '{ "type": "module" }',
    "tsconfig.json": JSON.stringify({ compilerOptions, include: ["*.ts", "examples/*.ts"] }),
    "use.ts": `import { bootstrap, defineStudy, parameter, run, type Result } from "mcgrid";
      defineStudy({
        name: "typed",
        parameters: { T: 100, errors: ["normal", "t"], trend: false, lags: parameter.optional(parameter.integer({})) },
        replicate({ T, errors, trend, lags }) {
          const typed: [number, "normal" | "t", boolean, number | undefined] = [T, errors, trend, lags];
          // @ts-expect-error
          if (errors === "cauchy") return { m: typed.length };
          return { m: T === 50 && trend ? NaN : { estimate: 1, truth: 0 }, lazy: () => ({ pValue: 1 }) };
        },
      });
      // @ts-expect-error
      defineStudy({ name: "untrue", replicate: () => ({ m: { estimate: 1 } }) });
      defineStudy({ name: "b", bootstrap: { options: { power: 2 }, statistic: (data, { power }) => ({ m: data.sum() * power }) } });
      const result: Result = await run({ study: "x" }, { onProgress: ({ replications }) => replications.done });
      // @ts-expect-error
      await bootstrap({ study: result.study, replications: [] });`,
  });
  for (const part of ["package.json", "dist/types"])
    cpSync(join(ROOT, part), join(cwd, "node_modules/mcgrid", part), { recursive: true });
  cpSync(join(ROOT, "examples"), join(cwd, "examples"), { recursive: true });
  await mcgrid("init started.ts", { cwd });
  const { status, stdout } = node(cwd, join(ROOT, "node_modules/typescript/bin/tsc"), "--listFiles");
  expect(stdout).not.toMatch(/error TS|generated/);
  expect([status, stdout.includes("started.ts")]).toEqual([0, true]);
});
