import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { FLAGS as COORDINATOR_FLAGS } from "../../cli/commands/coordinator.js";
import { FLAGS as WORKER_FLAGS } from "../../cli/commands/worker.js";
import { BlobStore } from "../../shared/transport/nats/blob-store.js";
import { jetStreamOf } from "../../shared/transport/nats/stream.js";
import { isFree, ROOT, until } from "./support/cluster.js";
import { natsBinary } from "./support/nats-binary.js";
import { expectLocalRows, GATED, halfway, natsConnection, scenario, SLOW, STUDY } from "./support/scenario.js";

const MANUAL = ["cluster", "monitoring"].map((page) => readFileSync(join(ROOT, `docs/${page}.md`), "utf8")).join("\n");

describe.concurrent("commands", SLOW, () => {
  test("two worker processes give a local run's rows, and compute only what an extension lacks", async (context) => {
    const { cluster, follow } = await scenario(context);
    cluster.variables.MCGRID_ALLOW_CUSTOM_STUDIES = "false";
    // In the wrong order, on purpose.
    const [workers, coordinator] = [[cluster.worker(), cluster.worker()], cluster.coordinator()];
    await cluster.nats();
    await Promise.all(workers.map((worker) => worker.ready()));
    const words = "run beta-pricing --set T=60,120 --reps";
    await expectLocalRows(follow(`${words} 300 --shard-size 7`), `${words} 300`);
    await expectLocalRows(follow(`${words} 500`), `${words} 500`);
    expect(await coordinator.metric("replications_merged_total")).toBe(1000);
    for (const worker of workers) expect(await worker.metric("shard_duration_seconds_count")).toBeGreaterThan(0);

    const bootstrap =
      "bootstrap clustered-panel --data examples/data/panel.csv --y y --x x1,x2 --cluster industry --reps 200";
    await expectLocalRows(follow(bootstrap), bootstrap);
    expect(await cluster.mcgrid(GATED)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("--allow-custom-studies"),
    });

    const pages = await Promise.all(
      [coordinator, workers[0]].map(async (member) => (await member.get("/metrics")).text),
    );
    const served = pages.flatMap((text) => [...text.matchAll(/^# TYPE (\S+)/gm)].map(([, name]) => name));
    expect(new Set(served)).toEqual(new Set(MANUAL.match(/mcgrid_[a-z_]+/g)));
    for (const line of [coordinator, ...workers].flatMap(({ lines }) => lines))
      expect(JSON.parse(line)).toHaveProperty("level");
  });

  test("an experiment outlives its client, and is listed, cancelled, resumed, watched, replayed and deleted", async (context) => {
    const { cluster, gate, coordinator, worker, run } = await halfway(context);
    const [, id] = await until("the id is printed", () => /Experiment (\w+) is on the cluster/.exec(run.output.stderr));
    run.child.kill("SIGINT");
    expect(await run.finished).toMatchObject({ status: 130, stderr: expect.stringContaining(`mcgrid watch ${id}`) });

    const [list, status, report] = await Promise.all(
      ["list", `status ${id} --format json`, `report ${id}`].map((words) => cluster.mcgrid(words)),
    );
    expect(list.stdout).toMatch(new RegExp(`${id} +gated +running +0 done, 0 failed, 1 planned +100 of 200`));
    expect(JSON.parse(status.stdout)).toMatchObject({ state: "running", replications: { done: 100, planned: 200 } });
    expect(report.stdout).toMatch(/Partial results: 0 of 1 cell done, 0 failed; 100 of 200 replications/);

    expect((await cluster.mcgrid(`cancel ${id}`)).stderr).toMatch(/kept its 100 replications/);
    await worker.logged(/its experiment has ended/);
    expect(await cluster.mcgrid(`watch ${id}`)).toMatchObject({
      status: 1,
      stdout: expect.stringContaining("Cancelled, partial"),
    });

    gate.open();
    expect((await cluster.mcgrid(`${GATED} --detach`)).stdout).toBe(`${id}\n`);
    await expectLocalRows(cluster.start(`watch ${id} --format json`));
    expect(await coordinator.metric("replications_merged_total")).toBe(200);

    const out = join(cluster.folder, "local");
    await cluster.mcgrid(`${GATED} --coordinator= --threads 1 --out ${out}`);
    const [remote, local] = await Promise.all([id, out].map((place) => cluster.mcgrid(`replay ${place} --rep 150`)));
    expect(remote).toMatchObject({ status: 0, stdout: local.stdout });

    const blobs = new BlobStore(await jetStreamOf(await natsConnection(cluster, context), 60));
    const other = (await cluster.mcgrid(`${GATED} --seed 2 --detach`)).stdout.trim();
    await cluster.mcgrid(`delete ${other}`);
    expect(await blobs.hashes()).toHaveLength(1);
    await cluster.mcgrid(`delete ${id}`);
    expect(await blobs.hashes()).toEqual([]);
    expect(await cluster.mcgrid(`status ${id}`)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("There is no experiment"),
    });
  });

  test("a small experiment does not wait for a huge one", async (context) => {
    const { cluster, client, gate, follow } = await scenario(context);
    gate.open();
    await cluster.nats();
    const coordinator = cluster.coordinator();
    cluster.worker({ TEST_NAP: "2" });
    const id = (await cluster.mcgrid(`run ${STUDY} --seed 2 --reps 1e9 --set mean=1,2,3 --detach`)).stdout.trim();
    await coordinator.reaches("replications_done", (done) => done > 0);
    await expectLocalRows(follow(`run ${STUDY} --reps 100`), `run ${STUDY} --reps 100`);
    expect((await client.call("GetStatus", { id })).status.cellsDone).toBe(0);
  });

  test("up starts a cluster, says what to run, and stops it all at Ctrl-C", async (context) => {
    const { cluster } = await scenario(context);
    const words = `up --workers 2 --listen ${cluster.addresses[0]} --metrics 127.0.0.1:0 --store ${cluster.folder}/store`;
    const missing = await cluster.mcgrid(words, { PATH: cluster.folder });
    expect(missing).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/no nats-server on PATH[^]*apt install/),
    });

    const up = cluster.start(words, { MCGRID_NATS_SERVER: natsBinary(), npm_command: "exec" });
    await until("it is up", () => up.output.stdout || up.child.exitCode);
    expect(up.output.stdout).toBe(`npx mcgrid run shanken-zhou/1 --coordinator ${cluster.addresses[0]}\n`);
    await expectLocalRows(cluster.start("run beta-pricing --reps 40 --format json"), "run beta-pricing --reps 40");
    up.child.kill("SIGINT");
    const { status, stderr } = await up.finished;
    expect(status).toBe(0);
    const ports = [/nats:\S+:(\d+)/.exec(stderr)![1], cluster.addresses[0].split(":")[1]];
    expect(await Promise.all(ports.map(Number).map(isFree))).toEqual([true, true]);
    expect(stderr).toMatch(/2 workers/);
  });

  test.for([
    ["status 12345", 2, /not an experiment's id/],
    ["list --coordinator nowhere", 2, /not of the form HOST:PORT/],
    ["list", 1, /No coordinator is ready .*ECONNREFUSED/],
    ["run beta-pricing --out results", 2, /--out is for local runs/],
    ["run beta-pricing --coordinator= --detach", 2, /--detach needs a cluster/],
    ["worker --nats nats://me:50%@127.0.0.1:1", 2, /--nats .* write % as %25/],
    ["worker --shard-deadline soon", 2, /--shard-deadline = soon is not allowed/],
  ] as const)("mcgrid %s is refused", async ([words, status, message], context) => {
    const { cluster } = await scenario(context);
    expect(await cluster.mcgrid(words, { MCGRID_CONNECT_TIMEOUT: "0.1" })).toMatchObject({
      status,
      stderr: expect.stringMatching(message),
    });
  });

  test("a local run loads none of the cluster's libraries", async (context) => {
    const { cluster } = await scenario(context);
    const { stderr } = await cluster.mcgrid("run beta-pricing --reps 2 --threads 1 --coordinator=", {
      NODE_DEBUG: "module",
    });
    const loaded = new Set(stderr.match(/(?<=load "[^"]*node_modules\/)[^/]+/g));
    expect(loaded).toContain("protobufjs");
    expect(["nats", "@grpc", "pino", "prom-client"].filter((name) => loaded.has(name))).toEqual([]);
  });

  test("the manual has every setting", () => {
    for (const flag of Object.keys({ ...COORDINATOR_FLAGS, ...WORKER_FLAGS }))
      expect(MANUAL).toContain(`\`--${flag}\``);
  });
});
