import { appendFileSync, readdirSync, statSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { setImmediate as turn } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { checkpointFrom } from "../../../shared/experiment/results/precision.js";
import type { ShardReport } from "../../../shared/messages.js";
import { rowOf } from "../../support/cli.js";
import { experimentOf, fresh, outcome, reportOn, Rig } from "./rig.js";

test("shuffled, duplicated, lost and late reports, and restarts, leave the rows as they are", async () => {
  const cells = [{ mu: 1 }, { quirk: "centred" }, {}];
  const expected = await Promise.all(
    [20_000, 150].map(async (limit) => outcome(await fresh(experimentOf(cells, {}, { exactQuantileLimit: limit })))),
  );
  const step = fc.record({
    pick: fc.nat(),
    fate: fc.constantFrom("once", "once", "once", "again", "again", "cut short", "queue lost", "restart"),
  });
  await fc.assert(
    fc.asyncProperty(
      fc.array(step, { minLength: 10, maxLength: 50 }),
      fc.integer({ min: 0, max: 90 }),
      fc.boolean(),
      async (steps, shardSize, histograms) => {
        const rig = await new Rig().restart();
        rig.histograms = shardSize % 2 === 0;
        const { id } = await rig.scheduler.submit(
          experimentOf(cells, { shardSize }, { exactQuantileLimit: histograms ? 150 : 20_000 }),
        );
        for (const { pick, fate } of steps) {
          const shard = await rig.shardFor(fate, pick);
          if (shard) {
            expect(
              await rig.scheduler.report(await reportOn({ ...shard, timeLimit: fate === "cut short" ? 1e-9 : 0 })),
            ).not.toBe("mismatch");
          }
        }
        expect(outcome(await rig.work(id))).toEqual(expected[Number(histograms)]);
      },
    ),
    { numRuns: 40 },
  );
});

test("reports that race with cancelling, deleting and submitting again leave the rows as they are", async () => {
  const experiments = [
    experimentOf([{ quirk: "centred" }, {}]),
    // It passes the limit of exact quantiles between its checkpoints, and stops at the third.
    experimentOf(
      [{}],
      { replications: 5000, shardSize: 300, precision: [{ measure: "bias", mcse: 0.024 }] },
      { exactQuantileLimit: 1200 },
    ),
  ];
  const expected = await Promise.all(experiments.map(async (experiment) => outcome(await fresh(experiment))));
  const step = fc.record({
    pick: fc.nat(),
    turns: fc.nat(3),
    act: fc.constantFrom("report", "report", "report", "report", "repeat", "cancel", "delete"),
  });
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 20, maxLength: 60 }), fc.nat(1), async (steps, which) => {
      const rig = await new Rig().restart();
      const { scheduler, ledger, queue } = rig;
      // Reading takes time, as on a cluster, so that reports arrive in the middle of commands and of opening a pass.
      const read = ledger.read.bind(ledger);
      ledger.read = async function* (...place) {
        await turn();
        yield* read(...place);
      };
      const { id } = await scheduler.submit(experiments[which]);
      const underWay: Promise<unknown>[] = [];
      // A report from before a deletion may have histograms too soon.
      const send = (report: ShardReport) =>
        scheduler.report(report).catch((error) => expect(error.message).toMatch(/histograms in place/));
      for (const { pick, turns, act } of steps) {
        for (let i = 0; i < turns; i++) await turn();
        if (act === "cancel" || act === "delete") {
          underWay.push(scheduler[act](id), scheduler.submit(experiments[which]));
        } else if (queue.length > 0) {
          const at = pick % queue.length;
          underWay.push(send(await reportOn(act === "repeat" ? queue[at] : queue.splice(at, 1)[0])));
        }
      }
      expect(await Promise.all(underWay)).not.toContain("mismatch");
      for (; scheduler.isRunning(id); await turn()) if (queue.length > 0) await send(await reportOn(queue.shift()!));
      expect(outcome(await rig.work(id))).toEqual(expected[which]);
      await scheduler.stop();
    }),
    { numRuns: 30 },
  );
});

test("a failure is counted for its method alone, with its reason and a replication", async () => {
  const result = await fresh(experimentOf([{}], { replications: 1000 }));
  const [failure] = result.failures;
  expect(result.failures).toEqual([
    { cell: {}, method: "fragile", reason: "too low", count: failure.count, replication: expect.any(Number) },
  ]);
  expect(Math.abs(failure.count - 158.7)).toBeLessThan(4 * 11.6);
  expect(rowOf(result, "fragile", "model", "mean")).toMatchObject({
    n: 1000 - failure.count,
    failed: failure.count,
    unstable: true,
  });
  expect(rowOf(result, "plain", "mu", "bias")).toMatchObject({ n: 1000, failed: 0 });
});

test("the methods see the means of the whole centring run", async () => {
  expect(rowOf(await fresh(experimentOf([{ quirk: "centred" }])), "plain", "mu", "mean").value).toBeCloseTo(0, 14);
});

test("more cells and replications compute only what is missing, across the histogram limit too", async () => {
  const grown = (cells: object[], replications: number) =>
    experimentOf(cells, { replications }, { exactQuantileLimit: 250 });
  const rig = await new Rig().restart();
  rig.histograms = true;
  await rig.run(grown([{ mu: 1 }], 210));
  for (const [cells, replications, missing] of [
    [[{}, { mu: 1 }], 400, 590],
    [[{}], 700, 300],
    [[{ mu: 1 }], 100, 0],
    [[{}], 100, 100],
  ] as const) {
    const experiment = grown([...cells], replications);
    expect(outcome(await (await rig.restart(false)).run(experiment))).toEqual(outcome(await fresh(experiment)));
    expect(rig.computed).toBe(missing);
  }
});

test("extending a cell keeps its centring run and redoes its main run", async () => {
  const rig = await new Rig().restart();
  await rig.run(experimentOf([{ quirk: "centred" }]));
  const longer = experimentOf([{ quirk: "centred" }], { replications: 300 });
  expect(outcome(await rig.run(longer))).toEqual(outcome(await fresh(longer)));
  expect(rig.computed).toBe(100 + 300);
});

test.each(["cut short", "followed by zeros"])("a last write that is %s costs at most its own shard", async (damage) => {
  const rig = await new Rig().restart();
  const experiment = experimentOf([{}]);
  const partial = await rig.run(experiment, 3);
  expect(partial).toMatchObject({ status: "partial", progress: { replications: { planned: 200, done: 150 } } });
  const file = join(rig.folder, partial.provenance.id!, "cell-0.log");
  if (damage === "cut short") truncateSync(file, statSync(file).size - 5);
  else appendFileSync(file, Buffer.alloc(64));
  rig.queue.length = 0;
  await (await rig.restart(false)).run(experiment, 1);
  const resumed = rig.computed;
  rig.queue.length = 0;
  expect(outcome(await (await rig.restart(false)).run(experiment))).toEqual(outcome(await fresh(experiment)));
  expect(resumed + rig.computed).toBe(damage === "cut short" ? 100 : 50);
});

test("snapshots bound a long cell's ledger, and a restart reads them", async () => {
  const experiment = experimentOf([{}], { replications: 2_000_000, shardSize: 2000 }, { exactQuantileLimit: 0 });
  const rig = await new Rig().restart();
  const { provenance } = await rig.run(experiment, 600);
  const folder = join(rig.folder, provenance.id!);
  // Without snapshots its 600 records would take 4.5 MB.
  expect(readdirSync(folder).reduce((sum, name) => sum + statSync(join(folder, name)).size, 0)).toBeLessThan(2.5e6);
  rig.queue.length = 0;
  expect((await (await rig.restart(false)).run(experiment, 1)).progress?.replications.done).toBe(601 * 2000);
});

test("a bug in the study is retried, then fails its cell by name while the others finish", async () => {
  const rig = await new Rig().restart();
  const outcomes: string[] = [];
  rig.scheduler.on("report", (outcome) => outcomes.push(outcome));
  const result = await rig.run(experimentOf([{ quirk: "bug" }, { mu: 1 }]));
  expect(outcomes.filter((outcome) => /retried|failed/.test(outcome))).toEqual(["retried", "retried", "cell-failed"]);
  expect(result).toMatchObject({
    status: "failed",
    failedCells: [{ cell: { quirk: "bug" }, reason: expect.stringContaining("replication 70") }],
  });
  expect(result.rows).toEqual((await fresh(experimentOf([{ mu: 1 }]))).rows);
});

test("a report that differs from the recorded one is an alarm, and a malformed one never reaches the ledger", async () => {
  const rig = await new Rig().restart();
  const { id } = await rig.scheduler.submit(experimentOf([{}]));
  await rig.settle();
  const [first, second] = rig.queue;
  const forged = await reportOn({ ...first, work: { ...first.work, seed: "2" } });
  expect([
    await rig.scheduler.report(await reportOn(first)),
    await rig.scheduler.report(await reportOn(first)),
    await rig.scheduler.report(forged),
  ]).toEqual(["recorded", "duplicate", "mismatch"]);
  const good = await reportOn(second);
  for (const summary of [good.summary.subarray(0, 40), forged.summary, new Uint8Array(0)]) {
    await expect(rig.scheduler.report(Object.assign(await reportOn(second), { summary }))).rejects.toThrow("malformed");
  }
  expect(outcome(await (await rig.restart()).work(id))).toEqual(outcome(await fresh(experimentOf([{}]))));
});

test("the same replications as draws and as histograms are no alarm, and other histograms are", async () => {
  const rig = await new Rig().restart();
  await rig.scheduler.submit(experimentOf([{}], {}, { exactQuantileLimit: 100 }));
  await rig.settle();
  // Which of the two a shard is asked for depends on the cluster's threads when it is cut.
  const [first, second] = rig.queue;
  const outcomes = [];
  for (const shard of [
    { ...first, wantsHistograms: false },
    { ...first, wantsHistograms: true },
    { ...second, wantsHistograms: true },
    { ...second, wantsHistograms: false },
    { ...second, wantsHistograms: true, work: { ...second.work, seed: "2" } },
  ])
    outcomes.push(await rig.scheduler.report(await reportOn(shard)));
  expect(outcomes).toEqual(["recorded", "duplicate", "recorded", "duplicate", "mismatch"]);
});

test("a new scheduler knows the progress of unfinished cells at once, and as it opens them", async () => {
  const rig = await new Rig().restart();
  const cells = Array.from({ length: 20 }, (_, mu) => ({ mu, quirk: mu % 5 === 0 ? "centred" : "none" }));
  const experiment = experimentOf(cells, { replications: 100 });
  const { id } = await rig.scheduler.submit(experiment);
  // Half of every cell's centring run is recorded, and the rest stays in flight.
  rig.threads = 100;
  rig.scheduler.publishSoon();
  while (rig.queue.length < 40) await turn();
  for (const shard of rig.queue) if (shard.id.start === 0) await rig.scheduler.report(await reportOn(shard));
  const done = 16 * 50 + 4 * 25;
  expect(rig.scheduler.status(id).replicationsDone).toBe(done);

  rig.threads = 0;
  rig.queue.length = 0;
  await rig.restart(false);
  expect(rig.scheduler.list()).toMatchObject([{ replicationsDone: done }]);
  await rig.restart();
  for (let turns = 0; turns < 8; turns++, await turn())
    expect(rig.scheduler.list()).toMatchObject([{ replicationsDone: done, replicationsReused: done }]);
  expect(await rig.scheduler.cancel(id)).toMatchObject({ replicationsDone: done });
  expect(await rig.scheduler.submit(experiment)).toMatchObject({ replicationsDone: done });
  await rig.work(id);
  expect(rig.scheduler.status(id)).toMatchObject({ replicationsDone: 2000 });
});

test("a report from before a deletion, which lacks the layout, costs its shard no attempt", async () => {
  const rig = await new Rig().restart();
  const experiment = experimentOf([{}], { replications: 50 });
  const { id } = await rig.scheduler.submit(experiment);
  await rig.settle();
  const stale = await reportOn({ ...rig.queue[0], wantsLayout: false });
  for (let time = 0; time < 4; time++) {
    expect(await rig.scheduler.report(stale)).toBe("duplicate");
    await rig.settle();
  }
  expect(rig.queue.every(({ id }) => id.attempt === 0)).toBe(true);
  expect(outcome(await rig.work(id))).toEqual(outcome(await fresh(experiment)));
});

test("a small experiment behind a huge one gets the next shards; cancelling keeps what is done", async () => {
  const rig = await new Rig().restart();
  const huge = await rig.run(experimentOf([{ mu: 5 }], { replications: 1e9 }), 10);
  expect((await rig.run(experimentOf([{}]), 20)).status).toBe("complete");
  await rig.scheduler.cancel(huge.provenance.id!);
  const cancelled = await (await rig.restart()).work(huge.provenance.id!);
  expect(cancelled.status).toBe("cancelled");
  expect(rowOf(cancelled, "plain", "mu", "bias").n).toBeGreaterThanOrEqual(500);
  await rig.scheduler.delete(huge.provenance.id!);
  expect((await rig.restart()).scheduler.list()).toHaveLength(1);
});

test("a precision target stops at the first checkpoint that meets it, whatever the shards or the history", async () => {
  const aimed = (mcse: number, shardSize: number) =>
    experimentOf([{}], { replications: 50_000, shardSize, precision: [{ measure: "bias", mcse }] });
  expect([0, 1025, 1537, 2049, 49_153].map((reached) => checkpointFrom(reached, aimed(1, 0)))).toEqual([
    1024, 1536, 2048, 3072, 50_000,
  ]);
  const result = await fresh(aimed(0.02, 0));
  expect(result.rows).toEqual((await fresh(experimentOf([{}], { replications: 3072, shardSize: 0 }))).rows);
  const rig = await new Rig().restart();
  expect(rowOf(await rig.run(aimed(0.0135, 333)), "plain", "mu", "bias").n).toBe(6144);
  expect((await rig.run(aimed(0.02, 100))).rows).toEqual(result.rows);
  expect(rig.computed).toBe(0);
});

test("a precision target is not met by a share of 1 from few draws, nor by a moment that does not exist", async () => {
  const aimed = (measure: string, mcse: number) =>
    fresh(experimentOf([{ mu: 50 }], { replications: 8000, shardSize: 0, precision: [{ measure, mcse }] }));
  expect(rowOf(await aimed("rejection", 0.0003), "plain", "mu", "rejection")).toMatchObject({ value: 1, n: 4096 });
  const unbounded = await aimed("mean", 10);
  expect(rowOf(unbounded, "plain", "mu", "mean").n).toBe(8000);
  expect(unbounded.notes).toEqual([
    { text: expect.stringContaining("does not exist for fragile") },
    { text: expect.stringContaining("fragile failed in over 5%") },
  ]);
});
