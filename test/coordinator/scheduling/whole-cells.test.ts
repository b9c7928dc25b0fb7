// A scheduler that cannot take in every summary has workers finish whole cells, several to a message.
import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { plainRecord } from "../../../coordinator/ledger/journal.js";
import { CellResult, JournalRecord, type Shard } from "../../../shared/messages.js";
import type { Result } from "../../../shared/result.js";
import { experimentOf, fresh, outcome, reportOn, Rig } from "./rig.js";

const cellsFrom = (first: number, length: number) => Array.from({ length }, (_, i) => ({ mu: first + i }));
const gridOf = (cells: object[], fields = {}, work = {}) =>
  experimentOf(cells, { replications: 60, shardSize: 0, ...fields }, work);

function busyRig(shardThreads = 1) {
  return Object.assign(new Rig(), {
    shardThreads,
    reportCost: { report: 1, mergedReport: 1, cell: 10, draw: 0 },
  }).restart();
}

/** Works until a batch with enough other cells is at the head of the queue, and takes it. */
async function nextBatch(rig: Rig, others = 2): Promise<Shard> {
  for (;;) {
    await rig.settle();
    const shard = rig.queue.shift()!;
    if (shard.wantsResult && shard.followers.length >= others) return shard;
    await rig.scheduler.report(await reportOn(shard));
  }
}

async function cellsWithSummaries({ ledger }: Rig, id: string) {
  return (await ledger.topics(id)).filter((topic) => /^cell-\d+$/.test(topic)).length;
}

test("batches that are shuffled, repeated, cut short, lost or outlive a restart leave the rows as they are", async () => {
  const cells = cellsFrom(0, 40).map((cell, i) => (i % 9 === 8 ? { ...cell, quirk: "centred" } : cell));
  const experiments = [20_000, 50].map((exactQuantileLimit) => gridOf(cells, {}, { exactQuantileLimit }));
  const expected = await Promise.all(experiments.map(async (experiment) => outcome(await fresh(experiment))));
  const fates = {
    once: (shard: Shard) => shard,
    again: (shard: Shard) => shard,
    "out of time": (shard: Shard) => ({ ...shard, timeLimit: 1e-9 }),
    "two cells": (shard: Shard) => ({ ...shard, followers: shard.followers.slice(0, 1) }),
    "slow later cells": (shard: Shard) => ({
      ...shard,
      followers: shard.followers.map((other) => ({ ...other, timeLimit: 1e-9 })),
    }),
    "a worker that packs no results": (shard: Shard) => ({
      ...shard,
      wantsPacked: false,
      followers: shard.followers.map((other) => ({ ...other, wantsPacked: false })),
    }),
    "a worker that knows no batches": (shard: Shard) => ({ ...shard, wantsResult: false, followers: [] }),
  };
  const step = fc.record({
    pick: fc.nat(),
    fate: fc.constantFrom("once", "again", "queue lost", "restart", ...Object.keys(fates)),
  });
  await fc.assert(
    fc.asyncProperty(
      fc.array(step, { minLength: 15, maxLength: 50 }),
      fc.nat(1),
      fc.nat(3),
      async (steps, which, moreThreads) => {
        const rig = await busyRig(1 + moreThreads);
        const { id } = await rig.scheduler.submit(experiments[which]);
        for (const { pick, fate } of steps) {
          const shard = await rig.shardFor(fate, pick);
          if (shard) {
            const report = await reportOn(fates[fate as keyof typeof fates](shard));
            expect(await rig.scheduler.report(report)).not.toBe("mismatch");
          }
        }
        expect(outcome(await rig.work(id))).toEqual(expected[which]);
        // The four cells with a centring run run twice.
        expect(rig.computed).toBe(44 * 60);
      },
    ),
    { numRuns: 30 },
  );
});

test.each([1, 8])(
  "cells that a large cluster began before their cost was known go out again whole, with shards for %i threads",
  async (shardThreads) => {
    const rig = Object.assign(await busyRig(shardThreads), { threads: 64 });
    const experiment = gridOf(cellsFrom(0, 80), { replications: 100 });
    const { id } = await rig.scheduler.submit(experiment);
    for (let turn = 0; turn < 10; turn++) await rig.settle();
    expect(new Set(rig.queue.map(({ id }) => id.cell)).size).toBeGreaterThan(20);
    expect(outcome(await rig.work(id))).toEqual(outcome(await fresh(experiment)));
    expect(await cellsWithSummaries(rig, id)).toBeLessThan(4);
  },
);

test("more cells reuse the results, and more replications compute those cells afresh", async () => {
  const rig = await busyRig();
  const first = await rig.run(gridOf(cellsFrom(0, 30)));
  const kept = await cellsWithSummaries(rig, first.provenance.id!);
  expect(kept).toBeLessThan(10);
  for (const [experiment, missing] of [
    [gridOf(cellsFrom(-5, 35)), 5 * 60],
    [gridOf(cellsFrom(0, 30), { replications: 100 }), 30 * 100 - kept * 60],
  ] as const) {
    const extended = await rig.run(experiment);
    expect(outcome(extended)).toEqual(outcome(await fresh(experiment)));
    expect(rig.computed).toBe(missing);
    const { replicationsDone, replicationsReused } = rig.scheduler.status(extended.provenance.id!);
    expect(replicationsDone - replicationsReused).toBe(missing);
  }
});

describe("with a precision target", () => {
  // The bias has an MCSE of about 1/√n, which is near the target at the third checkpoint, so cells stop on either side.
  const preciseGrid = (cells: object[], mcse = 0.0221, replications = 5000, work = {}) =>
    gridOf(cells, { replications, precision: [{ measure: "bias", mcse }] }, work);
  const withNotes = (result: Result) => ({ ...outcome(result), notes: result.notes });

  test.each([
    { replications: 5000, exactQuantileLimit: 20_000, stops: [2048, 3072] },
    { replications: 5000, exactQuantileLimit: 2048, stops: [2048, 3072] },
    { replications: 2100, exactQuantileLimit: 50, stops: [2048, 2100] },
    { replications: 900, exactQuantileLimit: 20_000, stops: [900] },
  ])("workers stop each cell where a scheduler would: %o", async ({ replications, exactQuantileLimit, stops }) => {
    const experiment = preciseGrid(cellsFrom(0, 24), 0.0221, replications, { exactQuantileLimit });
    const rig = await busyRig();
    const result = await rig.run(experiment);
    expect(withNotes(result)).toEqual(withNotes(await fresh(experiment)));
    const plain = result.rows.filter(({ method }) => method === "plain");
    expect(new Set(plain.map((row) => row.n))).toEqual(new Set(stops));
    expect(await cellsWithSummaries(rig, result.provenance.id!)).toBeLessThan(10);
  });

  test("a cell that runs out of time past its first checkpoint reports that one, and goes on in shards", async () => {
    const experiment = preciseGrid(cellsFrom(0, 24));
    const rig = await busyRig();
    const { id } = await rig.scheduler.submit(experiment);
    const whole = await nextBatch(rig, 0);
    const clock = vi.spyOn(performance, "now").mockReturnValue(0);
    onTestFinished(() => clock.mockRestore());
    const firstCheckpoint = await reportOn({ ...whole, wantsResult: false });
    // Time is up a little after as many readings of the clock as the first checkpoint takes.
    const readings = 2 * clock.mock.calls.length + 3;
    clock.mockImplementation(() => (clock.mock.calls.length < readings ? 0 : 1e9));
    const report = await reportOn(whole);
    clock.mockRestore();
    expect(report.summary).toEqual(firstCheckpoint.summary);
    expect(await rig.scheduler.report(report)).toBe("recorded");
    expect(withNotes(await rig.work(id))).toEqual(withNotes(await fresh(experiment)));
  });

  test("results are reused only under the same target", async () => {
    const rig = await busyRig();
    await rig.run(gridOf(cellsFrom(0, 20), { replications: 5000 }));
    for (const experiment of [0.1, 0.03].map((mcse) => preciseGrid(cellsFrom(0, 20), mcse)))
      expect(withNotes(await rig.run(experiment))).toEqual(withNotes(await fresh(experiment)));
    const wider = preciseGrid(cellsFrom(0, 22), 0.03);
    expect(withNotes(await rig.run(wider))).toEqual(withNotes(await fresh(wider)));
    expect(rig.computed).toBe(2 * 1536);
  });
});

test("a new scheduler takes the results of a batch that it never cut, and a lost queue is refilled with batches", async () => {
  const rig = await busyRig();
  const experiment = gridOf(cellsFrom(0, 120));
  const { id } = await rig.scheduler.submit(experiment);
  await nextBatch(rig);
  const batch = await nextBatch(rig);
  await rig.restart();
  const { cellsDone } = rig.scheduler.status(id);
  await rig.scheduler.report(await reportOn(batch));
  expect(rig.scheduler.status(id).cellsDone - cellsDone).toBe(1 + batch.followers.length);
  rig.loseQueue();
  const lost = await nextBatch(rig);
  rig.loseQueue();
  await rig.settle();
  expect(rig.queue.flatMap(({ followers }) => followers.map(({ id }) => id))).toContainEqual(lost.followers[0].id);
  expect(outcome(await rig.work(id))).toEqual(outcome(await fresh(experiment)));
  expect(rig.computed).toBe(120 * 60);
});

test("a copy of the journal has the rows of packed results as a folder holds them", async () => {
  const rig = await busyRig();
  const { provenance } = await rig.run(gridOf(cellsFrom(0, 30)));
  const stored: Uint8Array[] = [];
  for await (const record of rig.ledger.read(provenance.id!, "journal")) stored.push(record);
  expect(stored.filter((record) => JournalRecord.decode(record).cellPacked).length).toBeGreaterThan(20);
  const copied = stored.slice(1).map((record) => JournalRecord.decode(plainRecord(record)).cellDone);
  expect(copied.map((result) => result?.methods.length)).toEqual(new Array(30).fill(2));
});

test("a bug in one cell of a batch fails that cell alone", async () => {
  const cells = cellsFrom(0, 30);
  const experiment = gridOf([...cells.slice(0, 12), { quirk: "bug" }, ...cells.slice(12)], { replications: 100 });
  const result = await (await busyRig()).run(experiment);
  expect(result.failedCells).toEqual([{ cell: { quirk: "bug" }, reason: expect.stringContaining("replication 70") }]);
  expect(result.rows).toEqual((await fresh(gridOf(cells, { replications: 100 }))).rows);
});

test("a result that differs is an alarm, and a malformed one spares the rest of its batch", async () => {
  const rig = await busyRig();
  const experiment = gridOf(cellsFrom(0, 60));
  const { id } = await rig.scheduler.submit(experiment);
  const batch = await nextBatch(rig);
  const forged = { ...batch, work: { ...batch.work, seed: "2" } };
  const outcomes = [];
  for (const shard of [batch, batch, { ...batch, wantsPacked: false }, forged])
    outcomes.push(await rig.scheduler.report(await reportOn(shard)));
  expect(outcomes).toEqual(["recorded", "duplicate", "duplicate", "mismatch"]);

  for (const damage of [
    (result: Uint8Array) => result.subarray(0, 50),
    (result: Uint8Array) => result.map((byte, i) => (i === 50 ? ~byte : byte)),
    (result: Uint8Array) => Buffer.concat([result, CellResult.encode({ cell: 1000 })]),
    (result: Uint8Array) => Buffer.concat([result, CellResult.encode({ replications: 59 })]),
  ]) {
    const report = await reportOn(await nextBatch(rig));
    report.followers[0].result = damage(report.followers[0].result);
    const { cellsDone } = rig.scheduler.status(id);
    await expect(rig.scheduler.report(report)).rejects.toThrow("malformed");
    expect(rig.scheduler.status(id).cellsDone - cellsDone).toBe(report.followers.length);
  }
  expect(outcome(await rig.work(id))).toEqual(outcome(await fresh(experiment)));
});
