import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { type AddressInfo, connect, createServer } from "node:net";
import { join } from "node:path";
import { describe, expect, test, type TestContext } from "vitest";
import { CLUSTER_POOLS } from "../../shared/experiment/identity/pool.js";
import { pause } from "../../shared/transport/waiting.js";
import { type TestCluster, until } from "./support/cluster.js";
import { expectLocalRows, GATED, halfway, natsConnection, scenario, SLOW, STUDY } from "./support/scenario.js";

async function natsManager(cluster: TestCluster, context: TestContext) {
  return (await natsConnection(cluster, context)).jetstreamManager({ timeout: 60_000 });
}

/** Passes requests on, and answers too until it is muted. */
async function relayTo(address: string, { onTestFinished }: TestContext) {
  const relay = { address: "", muted: false };
  const server = createServer((caller) => {
    const callee = connect(Number(address.split(":")[1]), "127.0.0.1");
    caller.pipe(callee).on("data", (data) => relay.muted || caller.write(data));
    for (const socket of [caller, callee])
      socket.on("error", () => {}).on("close", () => [caller.destroy(), callee.destroy()]);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return Object.assign(relay, { address: `127.0.0.1:${(server.address() as AddressInfo).port}` });
}

/** Takes the place of a NATS server, and hangs up on its callers until they have made so many attempts. */
async function turnAway(port: number, attempts: number) {
  let made = 0;
  const server = createServer((caller) => (made++, caller.destroy()));
  await once(server.listen(port, "127.0.0.1"), "listening");
  await until(`${attempts} attempts are made`, () => made >= attempts).finally(() => once(server.close(), "close"));
}

describe.concurrent("the rows are a local run's after", SLOW, () => {
  test("NATS is out for longer than the lease, and for many attempts to reach it", async (context) => {
    const quick = { MCGRID_NATS_RETRY: "0.05", MCGRID_LEASE: "2" };
    const { cluster, gate, nats, coordinator, worker, run } = await halfway(context, {}, quick);
    await nats.stop("SIGKILL");
    // About 50 are the worker's. By default, the NATS library gives up for good after 10.
    await turnAway(cluster.natsPorts[0], 150);
    for (const member of [coordinator, worker]) {
      expect(await member.get("/readyz")).toMatchObject({ status: 503, text: expect.stringContaining("NATS") });
      expect((await member.get("/healthz")).status).toBe(200);
    }
    expect(run.output.stderr).toMatch(/Waiting for the coordinator/);
    await cluster.nats();
    gate.open();
    await expectLocalRows(run);
    expect(await coordinator.metric("cells_failed_total")).toBe(0);
  });

  test("one NATS server of three, the ledger's leader, is lost", async (context) => {
    const { cluster, gate, servers, run } = await halfway(context, { natsServers: 3 }, { MCGRID_LEASE: "5" });
    const { config, cluster: peers } = await (await natsManager(cluster, context)).streams.info("MCGRID_LEDGER");
    expect(config.num_replicas).toBe(3);
    await servers[Number(peers!.leader!.replace("nats-", ""))].stop("SIGKILL");
    gate.open();
    await expectLocalRows(run);
  });

  test("NATS is killed and restarted while reports are under way", async (context) => {
    const { cluster, gate, nats, run } = await halfway(context);
    nats.signal("SIGSTOP");
    gate.open();
    await pause(0.5);
    await nats.stop("SIGKILL");
    await cluster.nats();
    await expectLocalRows(run);
  });

  test("the work queue is deleted, and then emptied", async (context) => {
    const { cluster, gate, coordinator, run } = await halfway(context);
    const { streams } = await natsManager(cluster, context);
    const queue = `MCGRID_SHARDS_${CLUSTER_POOLS.custom}`;
    await streams.delete(queue);
    await coordinator.logged(/publishing the unreported shards again/);
    await until("the shards are back", async () => (await streams.info(queue).catch(() => {}))?.state.messages);
    await streams.purge(queue);
    await coordinator.logged(/left the queue without a report/);
    gate.open();
    await expectLocalRows(run);
  });

  test("the coordinator is killed and restarted", async (context) => {
    const { cluster, gate, coordinator, run } = await halfway(context);
    await coordinator.stop("SIGKILL");
    gate.open();
    const restarted = cluster.coordinator();
    await expectLocalRows(run);
    await restarted.reaches("replications_merged_total", (merged) => merged === 100);
  });

  test("the coordinator is killed between recording a shard and answering", async (context) => {
    const { cluster, gate, follow } = await scenario(context, { coordinators: 2 });
    await cluster.nats();
    const relay = await relayTo(cluster.addresses[0], context);
    const [first, run] = [cluster.coordinator(0), follow()];
    await gate.holds(cluster.worker({ MCGRID_COORDINATOR: `${relay.address},${cluster.addresses[1]}` }));
    await first.reaches("replications_merged_total", (merged) => merged === 100);
    relay.muted = true;
    gate.open();
    await first.reaches("replications_merged_total", (merged) => merged > 100);
    await first.stop("SIGKILL");
    const second = cluster.coordinator(1);
    await expectLocalRows(run);
    await second.reaches("shards_duplicate_total", (duplicates) => duplicates > 0);
    expect(await second.metric("replications_merged_total")).toBeLessThan(100);
  });

  test("a second coordinator stands by, and takes over in a rollout", async (context) => {
    const { cluster, gate, coordinator, run } = await halfway(context, { coordinators: 2 });
    const second = cluster.coordinator(1);
    await second.logged(/standing by/);
    expect(await second.get("/readyz")).toMatchObject({ status: 503, text: expect.stringContaining("standing by") });
    expect(await Promise.all([coordinator, second].map((one) => one.metric("coordinator_active")))).toEqual([1, 0]);
    expect(await coordinator.stop()).toBe(0);
    await second.ready();
    gate.open();
    await expectLocalRows(run);
  });

  test("a frozen coordinator is replaced, and wakes with reports in hand", async (context) => {
    const { cluster, gate, coordinator, run } = await halfway(context, { coordinators: 2 }, { MCGRID_LEASE: "2" });
    coordinator.signal("SIGSTOP");
    gate.open();
    const second = await cluster.coordinator(1).ready();
    coordinator.signal("SIGCONT");
    await coordinator.logged(/not in charge/);
    await expectLocalRows(run);
    await until("exactly one is in charge", async () => {
      return (await coordinator.metric("coordinator_active")) + (await second.metric("coordinator_active")) === 1;
    });
  });

  test.for(["the ledger", "NATS"])("%s fills up, and an old experiment is deleted", async (limited, context) => {
    const { cluster, gate, follow } = await scenario(context);
    gate.open();
    const config = join(cluster.folder, "nats.conf");
    writeFileSync(config, limited === "NATS" ? "jetstream { max_file_store: 1MB }" : "max_payload: 64KB");
    await cluster.nats(0, "--config", config);
    // Each keeps 8 bytes a replication, so that there is room for one of them and not for two.
    const [old, large] = [1, 2].map(
      (seed) => `run ${STUDY} --seed ${seed} --reps 80000 --exact-quantiles 80000 --shard-size 8192`,
    );
    const coordinator = cluster.coordinator(0, {
      MCGRID_LEDGER_LIMIT: limited === "NATS" ? "0" : "1",
      MCGRID_LEASE: "600",
    });
    cluster.worker();
    const { provenance, rows } = JSON.parse((await follow(old).finished).stdout);
    const run = follow(large);
    await until("the client says why it waits", () => run.output.stderr.includes("store is full"));
    // The client hears the reason at once, and the coordinator then takes charge again to serve reads and deletions.
    await context.expect
      .poll(() => coordinator.get("/readyz"), { timeout: 60_000 })
      .toMatchObject({ status: 200, text: expect.stringContaining("is full") });
    expect(await coordinator.metric("store_full")).toBe(1);
    expect(await cluster.mcgrid(GATED)).toMatchObject({ status: 1, stderr: expect.stringContaining("store is full") });
    expect(JSON.parse((await cluster.mcgrid(`report ${provenance.id} --format json`)).stdout).rows).toEqual(rows);
    expect((await cluster.mcgrid(`delete ${provenance.id}`)).status).toBe(0);
    await expectLocalRows(run, large);
  });
});
