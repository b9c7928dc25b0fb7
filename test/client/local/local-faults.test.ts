import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { BIN, ROOT, scratchFolder, start } from "../../support/cli.js";
import { folderWith, studyWith } from "../../support/studies.js";

const RUN = "run study.ts --reps 200 --shard-size 50 --threads 1";
const NODE_OPTIONS = `--require ${JSON.stringify(join(ROOT, "test/support/failing-threads.cjs"))}`;

/** These faults would end or hold up the process that they happen in. */
const mcgrid = (...args: Parameters<typeof start>) => start(...args).finished;

const folderOf = (atTop: string, inReplication = "") =>
  folderWith({
    "study.ts": `${studyWith(`replicate(_, random) { ${inReplication}; return { m: { statistic: random.normal() } }; }`)}\n${atTop}`,
  });

test("a study that leaves a timer does not keep the command alive", async () => {
  const { status, stdout } = await mcgrid(`${RUN} --format json`, { cwd: folderOf("setInterval(() => {}, 1000);") });
  expect([status, JSON.parse(stdout).status]).toEqual([0, "complete"]);
});

test("a study that exits while it is loaded is a failure, and is said to be", async () => {
  const { status, stderr } = await mcgrid(RUN, { cwd: folderOf("process.exit(0);") });
  expect([status, stderr]).toEqual([1, expect.stringContaining("process.exit")]);
});

const REJECT = 'async function reject() { throw new Error("oops"); }';

test.for([
  ["a promise at the top level", `${REJECT} reject();`, "", /^study.ts:5:\d+: oops\. .*Only load may be async.\n$/],
  ["a timer", 'setTimeout(() => { throw new Error("oops"); });', "", /^study.ts:5:\d+: oops\. .*\n$/],
  ["an async replication", REJECT, "return reject()", /^study.ts:\d.*async.*\n$/],
] as const)("an error in %s is one line that points into the study", async ([, atTop, inReplication, message]) => {
  const { status, stderr } = await mcgrid(RUN, { cwd: folderOf(atTop, inReplication) });
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
});

test("a promise that is rejected in a later replication fails its cell", async () => {
  const cwd = folderOf(REJECT, "if (arguments[2] === 120) reject()");
  const { status, stdout } = await mcgrid(`${RUN} --format json`, { cwd });
  expect([status, JSON.parse(stdout).failedCells]).toEqual([
    1,
    [{ cell: {}, reason: expect.stringMatching(/study.ts:5:\d+: oops/) }],
  ]);
});

test("threads that cannot start are named as the cause", async () => {
  const { status, stderr } = await mcgrid("run beta-pricing --threads 1", { env: { NODE_OPTIONS } });
  expect([status, stderr]).toEqual([1, expect.stringMatching(/Cannot start a worker thread \(no room/)]);
});

test("a thread that dies and cannot be replaced fails its cell", async () => {
  const cwd = folderOf('import { isMainThread } from "node:worker_threads";', "if (!isMainThread) process.exit(0)");
  const { status, stdout } = await mcgrid(`${RUN} --format json`, {
    cwd,
    env: { NODE_OPTIONS, TEST_SOUND_THREADS: "1" },
  });
  expect([status, JSON.parse(stdout).failedCells[0].reason]).toEqual([1, expect.stringContaining("its thread died")]);
});

test("a closed standard error costs only the notes", async () => {
  const { child, finished } = start(`${RUN} --format json --save-replications saved.csv`, { cwd: folderOf("") });
  child.stderr.destroy();
  expect((await finished).status).toBe(0);
});

test("a temporary folder that cannot be made has a remedy", async () => {
  const { status, stderr } = await mcgrid("run beta-pricing", { env: { TMPDIR: join(scratchFolder(), "none") } });
  expect([status, stderr]).toEqual([1, expect.stringContaining("set TMPDIR")]);
});

test.for(["estimate beta-pricing --format json", "calibrate beta-pricing"])(
  "output that a file takes only in part is a failure: %s",
  (command) => {
    const data = "--returns examples/data/portfolios.csv --factors examples/data/factors.csv --risk-free RF";
    const script = `trap '' XFSZ; ulimit -f 1; "$0" "$1" ${command} ${data} >"$2"`;
    const args = ["-c", script, process.execPath, BIN, join(scratchFolder(), "out.json")];
    const { status, stderr } = spawnSync("bash", args, { cwd: ROOT, encoding: "utf8" });
    expect([status, stderr]).toEqual([1, expect.stringContaining("Cannot write the output in full")]);
  },
);
