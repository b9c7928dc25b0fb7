import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { planSimulation } from "../../shared/experiment/plan/plan-simulation.js";
import { CLUSTER_POOLS } from "../../shared/experiment/identity/pool.js";
import { Shard, type ShardReport, SummaryMessage } from "../../shared/messages.js";
import { MAX_MESSAGE_BYTES } from "../../shared/transport/grpc/service.js";
import { pullOne } from "../../shared/transport/nats/work-queue.js";
import { runShard } from "../../worker/compute/run-shard.js";
import { until } from "./support/cluster.js";
import {
  expectLocalRows,
  GATED,
  halfway,
  localRows,
  natsConnection,
  nextRelease,
  scenario,
  SLOW,
  STUDY,
} from "./support/scenario.js";

describe.concurrent("workers", SLOW, () => {
  test("a shard that keeps killing workers fails its cell, and not its neighbours'", async (context) => {
    const { cluster, follow } = await scenario(context);
    Object.assign(cluster.variables, { MCGRID_WORKER_TIMEOUT: "1", MCGRID_THREADS: "2", TEST_NAP: "10" });
    await cluster.nats();
    cluster.coordinator();
    const words = `run ${STUDY} --reps 20 --shard-size 20 --set mean=1,2`;
    const [guilty, innocent] = [follow(`run ${STUDY} --reps 20 --shard-size 20 --set vice=kills`), follow(words)];
    let deaths = 0;
    while (await Promise.race([cluster.worker().exited.then(() => true), guilty.finished.then(() => false)])) deaths++;
    const { status, stderr } = await guilty.finished;
    expect(stderr).toMatch(/vice ?= ?kills: the shard of replications 0 to 19: 4 workers died/);
    expect([status, deaths >= 4]).toEqual([1, true]);
    await expectLocalRows(innocent, words);
  });

  test("a shard outlives three killed workers and two drained ones, each replaced late", async (context) => {
    const { cluster, gate, follow } = await scenario(context);
    Object.assign(cluster.variables, { MCGRID_WORKER_TIMEOUT: "1", MCGRID_DRAIN_TIMEOUT: "0" });
    await cluster.nats();
    // Only the last shard reaches the gate, so it is the one that every worker holds.
    const words = `run ${STUDY} --reps 110 --shard-size 10`;
    const [coordinator, run] = [cluster.coordinator(), follow(words)];
    await until("the client says that it waits", () =>
      /Waiting for a worker that was started with --allow-custom/.test(run.output.stderr),
    );
    expect(await coordinator.metric("backlog_seconds")).toBeGreaterThan(0);
    for (const signal of ["SIGKILL", "SIGKILL", "SIGTERM", "SIGKILL", "SIGTERM"] as const) {
      const worker = cluster.worker();
      await gate.holds(worker);
      expect(await worker.stop(signal)).toBe(signal === "SIGTERM" ? 0 : null);
    }
    gate.open();
    cluster.worker();
    await expectLocalRows(run, words);
    expect(await coordinator.metric("shards_retried_total")).toBe(0);
  });

  test("a frozen worker's shard goes to another, and its late report is dropped", async (context) => {
    const { cluster, gate, coordinator, worker, run } = await halfway(context);
    worker.signal("SIGSTOP");
    gate.open();
    cluster.worker();
    await expectLocalRows(run);
    const duplicates = await coordinator.metric("shards_duplicate_total");
    worker.signal("SIGCONT");
    await coordinator.reaches("shards_duplicate_total", (count) => count > duplicates);
    expect(await coordinator.metric("replications_merged_total")).toBe(200);
    expect(await coordinator.metric("shards_mismatched_total")).toBe(0);
  });

  test("a worker whose threads cannot start takes no shard", async (context) => {
    const { cluster } = await scenario(context);
    await cluster.nats();
    const worker = cluster.worker({ NODE_OPTIONS: "--require ./test/support/failing-threads.cjs" });
    expect(await worker.exited).toBe(1);
    expect(worker.lines.at(-1)).toMatch(/Cannot start a worker thread/);
  });

  test("a drained worker finishes its shard, takes no other and exits with 0", async (context) => {
    const { cluster, gate, coordinator, worker, run } = await halfway(context, {}, { MCGRID_DRAIN_TIMEOUT: "200" });
    worker.signal("SIGTERM");
    await worker.logged(/draining/);
    expect(await worker.get("/readyz")).toEqual({ status: 503, text: "draining\n" });
    gate.open();
    expect(await worker.exited).toBe(0);
    expect(await coordinator.metric("replications_merged_total")).toBe(110);
    expect(await coordinator.metric("workers")).toBe(0);
    cluster.worker();
    await expectLocalRows(run);
  });

  test("shards that throw, hang or fill the heap fail their own cells, after three attempts", async (context) => {
    const { cluster, follow } = await scenario(context);
    await cluster.nats();
    const coordinator = cluster.coordinator();
    const words = `run ${STUDY} --reps 20 --shard-size 10`;
    // The deadline is the hanging cell's alone, so that a slow machine cannot make it strike the others.
    const patient = cluster.worker({ MCGRID_THREAD_HEAP: "64" });
    const { status, stdout } = await follow(`${words} --set vice=throws,hoards,none`).finished;
    const result = JSON.parse(stdout);
    expect([status, result.status]).toEqual([1, "failed"]);
    expect(result.failedCells).toEqual([
      { cell: { vice: "throws" }, reason: expect.stringMatching(/replication 15: .*undefined/) },
      { cell: { vice: "hoards" }, reason: expect.stringMatching(/memory/) },
    ]);
    expect(result.rows).toEqual(await localRows(`${words} --set vice=none`));
    expect(await coordinator.metric("shards_retried_total")).toBe(4);

    await patient.stop();
    cluster.worker({ MCGRID_SHARD_DEADLINE: "1" });
    const hung = await follow(`run ${STUDY} --reps 20 --shard-size 20 --set vice=hangs`).finished;
    expect(hung.stderr).toMatch(/vice ?= ?hangs: .*ran past the workers' --shard-deadline of 1 s/);
    expect(await coordinator.metric("cells_failed_total")).toBe(3);
  });

  test("malformed, oversized and contradictory reports are turned away, and nothing is lost", async (context) => {
    const { cluster, client, follow } = await scenario(context);
    await cluster.nats();
    const coordinator = await cluster.coordinator(0, { MCGRID_WORKER_TIMEOUT: "600" }).ready();
    const { experiment } = await planSimulation(
      { spec: { study: "beta-pricing", replications: 40 }, origins: {} },
      { note() {} },
    );
    await client.call("Submit", { experiment: { ...experiment, shardSize: 10 } });
    const connection = await natsConnection(cluster, context);
    const take = async () => {
      const delivery = await until("a shard comes", () => pullOne(connection, CLUSTER_POOLS.builtin, 1));
      return (await runShard(Shard.decode(delivery.data), new Map())) as ShardReport;
    };
    const send = (report: ShardReport) => client.call("ReportShard", { report });

    const [first, second] = [await take(), await take()];
    await expect(send({ ...first, summary: new Uint8Array(MAX_MESSAGE_BYTES) })).rejects.toThrow(/limit of 64 MiB/);
    await expect(send({ ...first, summary: first.summary.subarray(0, 99) })).rejects.toThrow(/malformed/);
    await expect(send({ ...second, summary: first.summary })).rejects.toThrow(/other replications than its shard/);
    await expect(client.call("ReportShard", {})).rejects.toThrow(/malformed/);
    const altered = SummaryMessage.decode(Uint8Array.from(first.summary));
    altered.nodes[0].moments[8] ^= 1;
    for (const report of [first, first, { ...first, summary: SummaryMessage.encode(altered) }]) await send(report);
    const counts = ["reports_malformed", "shards_recorded", "shards_duplicate", "shards_mismatched"];
    expect(await Promise.all(counts.map((name) => coordinator.metric(`${name}_total`)))).toEqual([3, 1, 1, 1]);

    cluster.worker();
    await expectLocalRows(follow("run beta-pricing --reps 40"), "run beta-pricing --reps 40");
  });

  test("a worker whose report is too large says so, and the cell fails by name", async (context) => {
    const { cluster, follow } = await scenario(context);
    await cluster.nats();
    const [coordinator, worker] = [cluster.coordinator(), cluster.worker({ TEST_WORDY: "1" })];
    const study = join(cluster.folder, "wordy.js");
    // Only on a worker does the method have a name that fills a message.
    writeFileSync(
      study,
      `import { defineStudy } from "mcgrid";
      const name = process.env.TEST_WORDY ? "x".repeat(${MAX_MESSAGE_BYTES}) : "x";
      export default defineStudy({
        name: "wordy",
        parameters: {},
        draw: (_, random) => random.normal(),
        methods: () => ({ [name]: { kind: "statistic", measures: ["mean"], compute: (x) => x } }),
      });`,
    );
    const { status, stdout } = await follow(`run ${study} --reps 10`).finished;
    expect(status).toBe(1);
    expect(JSON.parse(stdout).failedCells).toEqual([
      { cell: {}, reason: expect.stringMatching(/its report was refused.*limit of 64 MiB/) },
    ]);
    expect(await coordinator.metric("shards_retried_total")).toBe(2);
    expect((await worker.get("/readyz")).status).toBe(200);
  });

  test("engines are never mixed: not a worker's, a client's or a new coordinator's", async (context) => {
    const { cluster, gate, coordinator, worker, run } = await halfway(context, {}, { MCGRID_DRAIN_TIMEOUT: "0" });
    const next = nextRelease(cluster);
    const stranger = cluster.worker({}, next);
    await stranger.logged(/it has engine \d+, and this worker has engine \d+/);
    await worker.stop();
    await until("the client says why it waits", () => /1 worker of another engine/.test(run.output.stderr));
    expect((await stranger.get("/readyz")).status).toBe(503);
    expect(await coordinator.metric("workers_incompatible")).toBe(1);
    expect(await cluster.mcgrid(GATED, {}, next)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/planned for engine/),
    });

    await coordinator.stop();
    gate.open();
    cluster.coordinator(0, {}, next);
    await stranger.ready();
    const { status, stdout } = await run.finished;
    expect(status).toBe(1);
    expect(JSON.parse(stdout)).toMatchObject({ status: "cancelled", progress: { replications: { done: 100 } } });
    expect(await stranger.metric("shard_duration_seconds_count")).toBe(0);
  });
});
