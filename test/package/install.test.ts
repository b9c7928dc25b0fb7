// The tarball, installed outside the checkout, used as the README and the tutorial say.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll, expect, test } from "vitest";
import { freePort } from "../cluster/support/cluster.js";
import { natsBinary } from "../cluster/support/nats-binary.js";
import { ROOT } from "../support/cli.js";
import { blocksOf, readPage } from "../support/manual.js";

const PATIENCE = 400_000;
const top = mkdtempSync(join(tmpdir(), "mcgrid-package-"));
const cwd = join(top, "project");
// npm passes the checkout's own settings to the scripts that it runs.
const inherited = Object.entries(process.env).filter(
  ([name]) => !/^(MCGRID_|npm_(package|lifecycle|config_(local_prefix|global_prefix|prefix)))/.test(name),
);
const env = {
  ...Object.fromEntries(inherited),
  npm_config_prefer_offline: "true",
  npm_config_audit: "false",
  MCGRID_NATS_SERVER: natsBinary(),
};

async function shell(script: string, folder = cwd) {
  return (await promisify(execFile)("bash", ["-euc", script], { cwd: folder, env, maxBuffer: 2 ** 26 })).stdout;
}

const blocks = (page: string, language: string) => blocksOf(readPage(page), language);
const shellBlocks = (page: string) => blocks(page, "sh");

const [makePackage, install, ...tutorial] = shellBlocks("docs/tutorial.md");
let packed: { filename: string; files: { path: string }[] };

beforeAll(async () => {
  mkdirSync(cwd);
  expect(makePackage).toBe("npm ci\nnpm pack\n");
  // From a copy without the build script, since building again would pull dist/ from under the other tests.
  const manifest = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  for (const part of ["dist", "proto", "README.md"])
    cpSync(join(ROOT, part), join(top, "source", part), { recursive: true });
  writeFileSync(join(top, "source/package.json"), JSON.stringify({ ...manifest, scripts: {} }));
  [packed] = JSON.parse(await shell(`npm pack --json --pack-destination ${cwd}`, join(top, "source")));
  await shell(install);
}, PATIENCE);
afterAll(() => rmSync(top, { recursive: true, force: true }));

test("the package holds the build, the protos and the schema, and no sources or tests", () => {
  const paths = packed.files.map(({ path }) => path);
  expect(paths).toEqual(
    expect.arrayContaining([
      "dist/languages/bridge.py",
      "dist/languages/bridge.R",
      "dist/languages/relay.js",
      "dist/mcgrid.js",
      "dist/thread.js",
      "dist/types/index.d.ts",
      "dist/experiment.schema.json",
      "proto/mcgrid/v1/coordinator.proto",
    ]),
  );
  expect(
    paths.filter(
      (path) => !/^(dist\/.*\.(js|d\.ts|json|txt|py|R|node)|proto\/.*\.proto|README\.md|package\.json)$/.test(path),
    ),
  ).toEqual([]);
});

test("the README's table is what npm start prints", { timeout: PATIENCE }, async () => {
  expect(shellBlocks("README.md")[0]).toBe("npm start\nnpm test\n");
  const printed = await shell("npm start --silent", ROOT);
  const words = (text: string) => text.trim().split(/\s+/).join(" ");
  for (const line of blocks("README.md", "text")[0].trim().split("\n")) expect(words(printed)).toContain(words(line));
});

// To draw the figure anew, run this test with -u.
test("the README's study gives its figure", { timeout: PATIENCE }, async () => {
  const folder = join(cwd, "readme");
  mkdirSync(folder);
  writeFileSync(join(folder, "robust.ts"), blocks("README.md", "ts")[0]);
  await shell(shellBlocks("README.md").slice(1).join("\n"), folder);
  expect(readFileSync(join(folder, "table.tex"), "utf8")).toContain("\\toprule");
  await expect(readFileSync(join(folder, "coverage.svg"), "utf8")).toMatchFileSnapshot(
    join(ROOT, "docs/figures/coverage.svg"),
  );
});

test("the tutorial leads to a LaTeX table and a report, which a cluster repeats", { timeout: PATIENCE }, async () => {
  const up = tutorial.findIndex((block) => block.startsWith("npx mcgrid up"));
  await shell(tutorial.slice(0, up).join("\n"));
  const address = `127.0.0.1:${await freePort()}`;
  const cluster = spawn("bash", ["-c", `exec ${tutorial[up].trim()} --listen ${address} --metrics 127.0.0.1:0`], {
    cwd,
    env,
    detached: true,
    stdio: ["ignore", "pipe", "ignore"],
  });
  const closed = once(cluster, "close");
  try {
    await Promise.race([once(cluster.stdout, "data"), closed]);
    await shell(
      tutorial
        .slice(up + 1)
        .join("\n")
        .replaceAll("127.0.0.1:7420", address),
    );
  } finally {
    // As Ctrl-C does, to the group that was started here.
    process.kill(-cluster.pid!, "SIGINT");
    await closed;
  }
  const [table, clusterTable, report] = ["table.tex", "cluster-table.tex", "report.html"].map((name) =>
    readFileSync(join(cwd, name), "utf8"),
  );
  expect(table).toContain("\\toprule");
  expect(clusterTable.match(/\d\.\d+/g)).toEqual(table.match(/\d\.\d+/g));
  expect(report).toContain("<svg");
});

test("the library is imported by name, with its types", { timeout: PATIENCE }, async () => {
  const program = `import { type Result, run } from "mcgrid";
    const result: Result = await run({ study: "froot/1", replications: 10 });
    console.log(result.status, result.progress?.cells.done);`;
  writeFileSync(join(cwd, "program.mts"), program);
  const tsc = join(ROOT, "node_modules/typescript/bin/tsc");
  expect(await shell(`node ${tsc} --strict --module nodenext --target es2022 program.mts && node program.mjs`)).toBe(
    "complete 12\n",
  );
});

test("a global install runs a custom study from a folder with no node_modules", { timeout: PATIENCE }, async () => {
  await shell(`npm install --global --prefix ${top}/global ./${packed.filename}`);
  const output = await shell(
    "global/bin/mcgrid init study.ts && global/bin/mcgrid run study.ts --reps 50 --format json",
    top,
  );
  expect(JSON.parse(output.slice(output.indexOf("{"))).status).toBe("complete");
});
