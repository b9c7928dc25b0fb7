// Large grids on a cluster that believes it has many threads, whose workers therefore make the rows.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, type TestContext } from "vitest";
import { ENGINE_VERSION } from "../../shared/experiment/identity/versions.js";
import { resultOf } from "../support/cli.js";
import { ROOT } from "./support/cluster.js";
import { expectLocalRows, scenario, SLOW, STUDY } from "./support/scenario.js";

const axis = (length: number) => Array.from({ length }, (_, i) => i / 1000).join();

/** `threads` that never pull are enough to change how work is cut, and to open a window of half as many again. */
async function crowded(context: TestContext, threads: number) {
  const parts = await scenario(context);
  const crowd = { worker: "crowd", engine: ENGINE_VERSION, threads, allowsCustomStudies: true };
  const beat = setInterval(() => parts.client.call("Heartbeat", crowd).catch(() => {}), 200);
  context.onTestFinished(() => clearInterval(beat));
  parts.cluster.variables.MCGRID_WORKER_TIMEOUT = "1";
  await parts.cluster.nats();
  const coordinator = parts.cluster.coordinator();
  await coordinator.reaches("threads", (count) => count >= threads);
  return { ...parts, coordinator };
}

describe.concurrent("workers that finish whole cells", SLOW, () => {
  test("give a local run's rows, through a killed worker and coordinator, and more cells reuse them", async (context) => {
    const { cluster, gate, follow, coordinator } = await crowded(context, 20);
    gate.open();
    const grid = (cells: number, reps = 120) => `run ${STUDY} --reps ${reps} --set mean=${axis(cells)}`;
    const [worker, run] = [cluster.worker({ TEST_NAP: "0.1" }), follow(grid(500))];
    await coordinator.reaches("replications_done", (done) => done > 50 * 120);
    gate.shut();
    await gate.holds(worker);
    await worker.stop("SIGKILL");
    const second = cluster.worker();
    await gate.holds(second);
    await coordinator.stop("SIGKILL");
    const restarted = cluster.coordinator();
    await restarted.reaches("threads", (count) => count > 20);
    gate.open();
    await expectLocalRows(run, grid(500));

    const merged = await restarted.metric("replications_merged_total");
    await expectLocalRows(follow(grid(510)), grid(510));
    expect((await restarted.metric("replications_merged_total")) - merged).toBe(10 * 120);
    await expectLocalRows(follow(grid(500, 130)), grid(500, 130));
    expect(await restarted.metric("cells_rows_only_total")).toBeGreaterThan(50);
    expect(await restarted.metric("shards_mismatched_total")).toBe(0);
  });

  test("give a local run's quantiles, size-adjusted power and replays", async (context) => {
    const { cluster, follow, coordinator } = await crowded(context, 60);
    const words = `run beta-pricing --reps 40 --methods ols,grs --set T=40 --set power-of=Mkt-RF --set zero-beta=${axis(500)}`;
    cluster.worker();
    const run = follow(words);
    await expectLocalRows(run, words);
    expect(await coordinator.metric("cells_rows_only_total")).toBeGreaterThan(50);
    const { provenance, rows } = JSON.parse(run.output.stdout);
    expect(rows).toContainEqual(expect.objectContaining({ measure: "size-adjusted-power" }));
    const replay = await cluster.mcgrid(`replay ${provenance.id} --cell zero-beta=0.1 --rep 7 --format json`);
    const out = join(cluster.folder, "local");
    await resultOf(`${words.replace(/zero-beta=.*/, "zero-beta=0.1")} --out ${out}`);
    const local = await cluster.mcgrid(`replay ${out} --rep 7 --format json`);
    expect([replay.status, replay.stdout]).toEqual([0, local.stdout]);
  });

  test("stop each cell at a local run's precision", async (context) => {
    const { cluster, follow, coordinator } = await crowded(context, 20);
    const words = `run ${STUDY} --precision bias=0.031 --set mean=${axis(400)}`;
    cluster.worker({ TEST_GATE: "" });
    await expectLocalRows(follow(words), words);
    expect(await coordinator.metric("cells_rows_only_total")).toBeGreaterThan(50);
  });

  test("fail only the cell that kills them", async (context) => {
    const { cluster, gate, follow, coordinator } = await crowded(context, 20);
    gate.open();
    const cells = Array.from({ length: 500 }, (_, mean) => ({ mean, vice: mean === 100 ? "kills" : "none" }));
    const file = join(cluster.folder, "grid.yaml");
    writeFileSync(file, JSON.stringify({ study: join(ROOT, STUDY), replications: 20, cells }));
    const { finished } = follow(`run ${file}`);
    while (await Promise.race([cluster.worker().exited.then(() => true), finished.then(() => false)]));
    const { progress, failedCells } = JSON.parse((await finished).stdout);
    expect(failedCells).toEqual([{ cell: cells[100], reason: expect.stringContaining("4 workers died") }]);
    expect(progress.cells).toEqual({ planned: 500, done: 499, failed: 1 });
    expect(await coordinator.metric("cells_rows_only_total")).toBeGreaterThan(50);
  });
});
