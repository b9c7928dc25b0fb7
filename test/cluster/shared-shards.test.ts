// Workers of several threads, which merge their threads' summaries before they report.
import { describe, expect, test, type TestContext } from "vitest";
import { expectLocalRows, scenario, SLOW, STUDY } from "./support/scenario.js";

/** The coordinator knows of the worker before the experiment comes, so the first shard is for its four threads. */
async function withWorkerOfFour(context: TestContext) {
  const parts = await scenario(context);
  await parts.cluster.nats();
  const coordinator = parts.cluster.coordinator();
  const worker = parts.cluster.worker({ MCGRID_THREADS: "4", MCGRID_DRAIN_TIMEOUT: "200" });
  await coordinator.reaches("threads", (count) => count === 4);
  return { ...parts, coordinator, worker };
}

describe.concurrent("a worker of four threads", SLOW, () => {
  test("holds one message for them all, and sends one report, also when it drains", async (context) => {
    const { gate, follow, coordinator, worker } = await withWorkerOfFour(context);
    const words = `run ${STUDY} --reps 128`;
    const run = follow(words);
    await gate.holds(worker);
    await worker.reaches("shard_duration_seconds_count", (count) => count === 3);
    expect(await coordinator.metric("shards_in_flight")).toBe(1);
    worker.signal("SIGTERM");
    await worker.logged(/draining/);
    gate.open();
    expect(await worker.exited).toBe(0);
    await expectLocalRows(run, words);
    expect(await coordinator.metric("shards_recorded_total")).toBe(1);
  });

  test("is killed, and a worker of one thread finishes its shards", async (context) => {
    const { cluster, gate, follow, coordinator, worker } = await withWorkerOfFour(context);
    const words = `run ${STUDY} --reps 3000 --set mean=1,2 --exact-quantiles 100`;
    const run = follow(words);
    await gate.holds(worker);
    await worker.stop("SIGKILL");
    gate.open();
    cluster.worker();
    await expectLocalRows(run, words);
    expect(await coordinator.metric("replications_merged_total")).toBe(6000);
    expect(await coordinator.metric("shards_mismatched_total")).toBe(0);
  });

  test("fails only the cell that has a bug", async (context) => {
    const { gate, follow } = await withWorkerOfFour(context);
    gate.open();
    const { progress, failedCells } = JSON.parse(
      (await follow(`run ${STUDY} --reps 500 --set vice=throws,none`).finished).stdout,
    );
    expect(failedCells).toEqual([{ cell: { vice: "throws" }, reason: expect.stringMatching(/replication 15: /) }]);
    expect(progress.cells).toEqual({ planned: 2, done: 1, failed: 1 });
  });
});
