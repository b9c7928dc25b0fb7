import { expect, test } from "vitest";
import { admit } from "../../../coordinator/service/admission.js";
import { CLUSTER_REPORT_COST } from "../../../coordinator/scheduling/report-cost.js";
import { shardEnd, ShardPace, threadsThatMerge } from "../../../coordinator/scheduling/shard-size.js";
import { cellsEachThread } from "../../../coordinator/scheduling/whole-cells.js";
import { SuspectShards } from "../../../coordinator/reports/suspect-shards.js";
import { WorkerRoster } from "../../../coordinator/service/worker-roster.js";
import { CLUSTER_POOLS } from "../../../shared/experiment/identity/pool.js";
import { ENGINE_VERSION } from "../../../shared/experiment/identity/versions.js";
import { createLog } from "../../../shared/transport/log.js";
import { MAX_CELLS } from "../../../shared/experiment/spec/limits.js";
import type { Study } from "../../../shared/study/study.js";
import { cellOf, workOf } from "../../support/in-process.js";

const work = workOf({ name: "any" } as Study);
const USUAL = { fixed: 0, shardThreads: 1, cellReplications: 10_000, quantileSeries: 20 };
const sound = { work, cells: [cellOf()], replications: 10, precision: [], shardSize: 0, description: "{}" };

test.for([
  [/names no study/, { work: null }],
  [/0 cells/, { cells: [] }],
  [/100,001 cells/, { cells: Array(MAX_CELLS + 1).fill(cellOf()) }],
  [/0 replications/, { replications: 0 }],
  [/exact quantiles/, { work: { ...work, exactQuantileLimit: 2e9 } }],
  [/not above zero/, { precision: [{ measure: "bias", mcse: NaN }] }],
  [/centring run/, { precision: [{ measure: "bias", mcse: 1 }], cells: [cellOf({}, true)] }],
  [/description/, { description: "null" }],
  [/not a JSON object/, { cells: [{ ...cellOf(), label: "[" }] }],
  [/one cell's parameters/, { cells: [cellOf({ name: "x".repeat(40_000) })] }],
  [/SHA-256/, { cells: [{ ...cellOf(), blobs: ["../secret"] }] }],
] as const)("an experiment is refused with %s", ([message, changes]) => {
  expect(() => admit(sound)).not.toThrow();
  expect(() => admit({ ...sound, ...changes } as never)).toThrow(message);
});

test("a shard is blamed only for workers that vanished while they had claimed it", () => {
  const present = new Set(["cut off from NATS", "also cut off"]);
  const suspects = new SuspectShards((worker) => present.has(worker));
  for (const worker of [...present, "drained"]) expect(suspects.claim("shard", worker)).toBe(true);
  suspects.excuse("drained");
  expect(["a", "b", "c", "d", "e"].map((worker) => suspects.claim("shard", worker))).toEqual([
    true,
    true,
    true,
    true,
    false,
  ]);
  expect(suspects.claim("another shard", "e")).toBe(true);
});

test("shards lengthen until a busy coordinator keeps up, and shorten again when it is idle", () => {
  const pace = new ShardPace(() => ({ threads: 1, shardThreads: 1 }));
  // 4,000 threads, and a millisecond for each report.
  const load = () => Math.min(1, 4 / pace.shardSeconds);
  for (let check = 0; check < 20; check++) pace.adjust(load());
  expect(load()).toBeGreaterThan(0.4);
  expect(load()).toBeLessThan(0.75);
  for (let check = 0; check < 20; check++) pace.adjust(0);
  expect(pace.shardSeconds).toBe(2);
});

test("many threads get long shards before the coordinator is busy, and no crumbs at the end", () => {
  expect([2, 1000, 100_000].map((threads) => new ShardPace(() => ({ threads, shardThreads: 1 })).shardSeconds)).toEqual(
    [2, 16, 32],
  );
  const sizing = { ...USUAL, secondsPerReplication: 1e-4, shardSeconds: 16, uncut: 1e7, threads: 1000 };
  const sizes = [sizing, { ...sizing, reportCost: CLUSTER_REPORT_COST }].map((one) =>
    shardEnd({ start: 0, end: 1e7 }, one),
  );
  expect(sizes).toEqual([4096, 49_152]);
});

test.for([
  ["a large grid on many threads", true, {}],
  ["a few threads", false, { threads: 8 }],
  ["a small grid", false, { uncut: 11 * 10_000 }],
  ["cells of many minutes", false, { secondsPerReplication: 0.02, threads: 50_000 }],
  ["a set shard size", false, { fixed: 10_000 }],
  ["a local run", false, { reportCost: undefined }],
] as const)("%s: workers make the rows is %s", ([, whole, changes]) => {
  const sizing = { ...USUAL, secondsPerReplication: 7e-5, shardSeconds: 16, uncut: 1e9, threads: 1000 };
  expect(cellsEachThread({ ...sizing, reportCost: CLUSTER_REPORT_COST, ...changes }) > 0).toBe(whole);
});

test.for([
  ["equal workers", 64, [64, 64]],
  ["large workers and a laptop", 64, [...Array(10).fill(64), 2]],
  ["one large worker among many small ones", 1, [64, ...Array(60).fill(1)]],
  ["as many small workers as large ones", 8, [64, 64, 8, 8]],
  ["no workers", 1, []],
] as const)("%s: shards are for %i threads", ([, expected, sizes]) => {
  const roster = new WorkerRoster(createLog("coordinator", "error"));
  const beat = {
    engine: ENGINE_VERSION,
    busyThreads: 0,
    allowsCustomStudies: false,
    experiments: [],
    environments: [],
  };
  for (const leaving of [false, true]) roster.hear({ ...beat, worker: "gone", threads: 1000, leaving });
  sizes.forEach((threads, index) => roster.hear({ ...beat, worker: String(index), threads, leaving: false }));
  expect([CLUSTER_POOLS.builtin, CLUSTER_POOLS.custom].map((pool) => roster.shardThreadsIn(pool))).toEqual([
    expected,
    1,
  ]);
});

test("a shard is for fewer threads if their merged draws would not fit in a report", () => {
  // Each thread has 20,000 replications.
  const sizing = { ...USUAL, secondsPerReplication: 1e-4, shardSeconds: 2, uncut: 1e9, threads: 64, shardThreads: 64 };
  expect([true, false].map((histograms) => threadsThatMerge(sizing, histograms))).toEqual([64, 7]);
  expect(threadsThatMerge({ ...sizing, quantileSeries: 1000 }, true)).toBe(1);
});
