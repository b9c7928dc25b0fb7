import { expect, test } from "vitest";
import { admit } from "../../coordinator/admission.js";
import { ShardPace } from "../../coordinator/shard-pace.js";
import { SuspectShards } from "../../coordinator/suspect-shards.js";
import { MOST_CELLS } from "../../shared/experiment/limits.js";
import type { Study } from "../../shared/studies/define-study.js";
import { cellOf, workOf } from "../support/in-process.js";

const work = workOf({ name: "any" } as Study);
const sound = { work, cells: [cellOf()], replications: 10, precision: [], shardSize: 0, description: "{}" };

test.for([
  [/names no study/, { work: null }],
  [/0 cells/, { cells: [] }],
  [/100,001 cells/, { cells: Array(MOST_CELLS + 1).fill(cellOf()) }],
  [/0 replications/, { replications: 0 }],
  [/exact quantiles/, { work: { ...work, exactQuantileLimit: 2e9 } }],
  [/not above zero/, { precision: [{ measure: "bias", mcse: NaN }] }],
  [/two passes/, { precision: [{ measure: "bias", mcse: 1 }], cells: [cellOf({}, true)] }],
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
  const pace = new ShardPace();
  // 4,000 threads, and a millisecond for each report.
  const load = () => Math.min(1, 4 / pace.shardSeconds);
  for (let check = 0; check < 20; check++) pace.adjust(load());
  expect(load()).toBeGreaterThan(0.4);
  expect(load()).toBeLessThan(0.75);
  for (let check = 0; check < 20; check++) pace.adjust(0);
  expect(pace.shardSeconds).toBe(0.5);
});
