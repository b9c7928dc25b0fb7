// Shards that are for several threads, whose worker merges their summaries.
import fc from "fast-check";
import { expect, test } from "vitest";
import { type Shard, SummaryMessage } from "../../../shared/messages.js";
import { rangesIn } from "../../../shared/summary/moments/moment-tree.js";
import { compute, experimentOf, fresh, outcome, reportOn, Rig } from "./rig.js";

const rigOfEights = () => Object.assign(new Rig(), { threads: 16, shardThreads: 8 }).restart();
const longRun = (cells: object[], fields = {}, work = {}) =>
  experimentOf(cells, { replications: 1500, shardSize: 0, ...fields }, work);
const failing = (fails: (piece: Shard) => boolean) => async (piece: Shard) =>
  fails(piece) ? { id: piece.id, error: "its thread died" } : compute(piece);

async function firstShard(rig: Rig, experiment = longRun([{}])) {
  const { id } = await rig.scheduler.submit(experiment);
  await rig.settle();
  return { id, shard: rig.queue.shift()! };
}

test("whatever part of a shard a worker reports, and whenever, the rows are the same and nothing counts twice", async () => {
  const experiments = [
    longRun([{}, { quirk: "centred" }]),
    longRun([{}], {}, { exactQuantileLimit: 50 }),
    longRun([{}], { replications: 5000, precision: [{ measure: "bias", mcse: 0.024 }] }, { exactQuantileLimit: 1536 }),
  ];
  const expected = await Promise.all(experiments.map(async (experiment) => outcome(await fresh(experiment))));
  const fates: Record<string, (shard: Shard) => ReturnType<typeof reportOn>> = {
    once: (shard) => reportOn(shard),
    again: (shard) => reportOn(shard),
    "a small worker": (shard) => reportOn(shard, 3),
    "out of time": (shard) => reportOn({ ...shard, timeLimit: 1e-9 }),
    "a thread dies": (shard) =>
      reportOn(
        shard,
        8,
        failing(({ id }) => id.start === shard.id.start && id.end < shard.id.end),
      ),
    "a worker that does not split": (shard) => reportOn({ ...shard, threads: 0 }),
  };
  const step = fc.record({ pick: fc.nat(), fate: fc.constantFrom("queue lost", "restart", ...Object.keys(fates)) });
  await fc.assert(
    fc.asyncProperty(
      fc.array(step, { minLength: 8, maxLength: 25 }),
      fc.nat(2),
      fc.boolean(),
      async (steps, which, histograms) => {
        const rig = Object.assign(await rigOfEights(), { histograms: histograms && which === 1 });
        const { id } = await rig.scheduler.submit(experiments[which]);
        for (const { pick, fate } of steps) {
          const shard = await rig.shardFor(fate, pick);
          if (shard) expect(await rig.scheduler.report(await fates[fate](shard))).not.toBe("mismatch");
        }
        expect(outcome(await rig.work(id))).toEqual(expected[which]);
        expect(rig.computed).toBe([3 * 1500, 1500, 2048][which]);
      },
    ),
    { numRuns: 25 },
  );
});

test("the report of a shard with a failed piece has the other pieces, and the gap goes out again", async () => {
  const rig = await rigOfEights();
  const { id, shard } = await firstShard(rig);
  expect(shard).toMatchObject({ threads: 8, id: { start: 0, end: 256 } });
  const report = await reportOn(
    shard,
    8,
    failing(({ id }) => id.start === 64),
  );
  expect(rangesIn(SummaryMessage.decode(report.summary).nodes)).toEqual([
    { start: 0, end: 64 },
    { start: 96, end: 256 },
  ]);
  expect(await rig.scheduler.report(report)).toBe("recorded");
  await rig.settle();
  expect(rig.queue.map(({ id }) => [id.start, id.end])).toContainEqual([64, 96]);
  expect(outcome(await rig.work(id))).toEqual(outcome(await fresh(longRun([{}]))));
});

test("a merged report that differs is an alarm", async () => {
  const rig = await rigOfEights();
  const { shard } = await firstShard(rig);
  const outcomes = [];
  for (const sent of [shard, shard, { ...shard, threads: 4 }, { ...shard, work: { ...shard.work, seed: "2" } }])
    outcomes.push(await rig.scheduler.report(await reportOn(sent)));
  expect(outcomes).toEqual(["recorded", "duplicate", "duplicate", "mismatch"]);
});

test("a bug in one replication fails its cell by name, and no other", async () => {
  const result = await (await rigOfEights()).run(longRun([{ quirk: "bug" }, { mu: 1 }]));
  expect(result.failedCells).toEqual([{ cell: { quirk: "bug" }, reason: expect.stringContaining("replication 70") }]);
  expect(result.rows).toEqual((await fresh(longRun([{ mu: 1 }]))).rows);
});

test("experiments share the threads equally, whatever the size of their shards", async () => {
  const rig = Object.assign(await rigOfEights(), { threads: 0 });
  const narrow = await rig.scheduler.submit(longRun([{}], { shardSize: 1 }));
  await rig.scheduler.submit(longRun([{ mu: 1 }], { replications: 1e6 }));
  await rig.settle();
  rig.threads = 80;
  rig.scheduler.publishSoon();
  await rig.settle();
  const ofNarrow = rig.queue.filter(({ id }) => id.experiment === narrow.id).length;
  expect([ofNarrow, rig.queue.length - ofNarrow]).toEqual([60, 12]);
});
