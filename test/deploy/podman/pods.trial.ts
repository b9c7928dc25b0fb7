// The real Dockerfile and the rendered chart under podman. docs/kubernetes.md says what this shows, and what it cannot.
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test, type TestContext } from "vitest";
import { ServerProcess } from "../../../cli/cluster/server-process.js";
import { until } from "../../cluster/support/cluster.js";
import { expectLocalRows, GATED, localRows } from "../../cluster/support/scenario.js";
import { ROOT, start } from "../../support/cli.js";
import { natsServer } from "../../support/tools.js";
import { MONITORED, render, workload } from "../support/chart.js";
import { prometheusFor } from "../support/prometheus.js";
import { type Pod, Release } from "../support/release.js";
import { buildImage, importNats } from "./images.js";
import { Podman } from "./podman.js";
import { Pods } from "./pods.js";

const IMAGE = "localhost/mcgrid:trial";
const GIBIBYTE = 2 ** 30;
const WORKERS = { "app.kubernetes.io/component": "worker" };

let podman: Podman;

beforeAll(() => {
  podman = new Podman();
  buildImage(podman, IMAGE);
  importNats(podman, workload(render(), "nats").spec.template.spec.containers[0].image, natsServer());
});

afterAll(() => podman?.remove());

async function installed(context: TestContext, values: { worker?: object; nats?: object }) {
  const [repository, tag] = IMAGE.split(":");
  const worker = { allowCustomStudies: true, ...values.worker };
  const manifests = render({
    image: { repository, tag },
    serviceMonitor: MONITORED.serviceMonitor,
    prometheusRule: MONITORED.prometheusRule,
    ...values,
    worker,
  });
  workload(manifests, "worker").spec.template.spec.containers[0].env.push({ name: "TEST_GATE", value: "/tmp/gate" });
  const pods = new Pods(context, podman);
  const release = new Release(manifests, pods);
  await release.install();
  const follow = (words: string) => start(`${words} --format json`, { env: release.clientVariables() });
  return { pods, release, follow, prometheus: prometheusFor(release, pods) };
}

type Installed = Awaited<ReturnType<typeof installed>>;

/** What the kernel says of a pod's process. The limits are sought where cgroups 2 and 1 keep them. */
function confinementOf(pods: Pods, { container }: Pod) {
  const proc = `/proc/${pods.pidOf(container)}`;
  const [status, mounts] = ["status", "mounts"].map((name) => readFileSync(join(proc, name), "utf8"));
  const limit = (...names: string[]) =>
    parseInt(readFileSync(names.map((name) => `${proc}/root/sys/fs/cgroup/${name}`).find(existsSync)!, "utf8"));
  const field = (name: string) => new RegExp(`^${name}:\\s+(\\w+)`, "m").exec(status)![1];
  const quota = limit("cpu.max", "cpu/cpu.cfs_quota_us");
  return {
    user: field("Uid"),
    capabilities: parseInt(field("CapBnd"), 16),
    mayGainPrivileges: field("NoNewPrivs") === "0",
    root: /^\S+ \/ \S+ (\w+)/m.exec(mounts)![1],
    cores: quota > 0 ? quota / 100_000 : Infinity,
    memory: limit("memory.max", "memory/memory.limit_in_bytes"),
  };
}

function expectConfined({ pods, release }: Installed, workerCores: number): void {
  const common = { user: "1000", capabilities: 0, mayGainPrivileges: false, root: "ro", memory: 2 * GIBIBYTE };
  for (const pod of release.pods) {
    const cores = release.podsOf(WORKERS).includes(pod) ? workerCores : Infinity;
    expect(confinementOf(pods, pod), pod.container.name).toEqual({ ...common, cores });
  }
}

/** Stops a worker that is in the middle of a custom study's shard, which cannot end within the grace period. */
async function expectRowsDespiteEviction({ pods, release, follow }: Installed): Promise<void> {
  const workers = release.podsOf(WORKERS);
  const tmpOf = ({ container }: Pod) => pods.pathOf(container, "/tmp");
  for (const worker of workers) writeFileSync(join(tmpOf(worker), "gate"), "");
  const run = follow(GATED);
  const evicted = await until("a worker is in a shard", () =>
    workers.find((worker) => existsSync(join(tmpOf(worker), "gate-holds-1"))),
  );
  for (const pod of release.pods) await release.probe(pod);
  expect(await release.removePod(evicted)).toBe(0);
  expect(run.child.exitCode).toBeNull();
  for (const worker of workers) rmSync(join(tmpOf(worker), "gate"));
  await expectLocalRows(run);
}

async function expectScraped({ prometheus }: Installed, values: Record<string, number>): Promise<void> {
  for (const [query, value] of Object.entries(values))
    await until(`${query} is ${value}`, async () => (await prometheus.valueOf(query)) === value);
}

test("quick: the image compiles a custom study, and runs it with the native kernels", async () => {
  const words = "run examples/dickey-fuller.ts --reps 100";
  const flags = ["--rm", "--pull=never", "--network=none", "--read-only", `--volume=${ROOT}/examples:/tmp/examples:ro`];
  const { rows, provenance } = JSON.parse(podman.run(["run", ...flags, IMAGE, ...`${words} --format json`.split(" ")]));
  expect(rows).toEqual(await localRows(words));
  expect(provenance.kernels).toBe("avx2");
  expect(podman.run(["inspect", "--format", "{{.Config.User}}", IMAGE])).toBe("1000:1000");
  const [size, base] = [IMAGE, "slim"].map((image) => +podman.run(["inspect", "--format", "{{.Size}}", image]));
  console.log(
    `The image has Node ${process.version}, and adds ${Math.round((size - base) / 2 ** 20)} MiB to its base.`,
  );
});

test("quick: SIGTERM ends a command that does not listen for it", async () => {
  const flags = ["--rm", "--pull=never", "--network=none", "--env=MCGRID_CONNECT_TIMEOUT=600"];
  const list = new ServerProcess("list", [
    ...podman.command,
    "run",
    ...flags,
    IMAGE,
    "list",
    "--coordinator=127.0.0.1:7420",
  ]);
  await list.logged(/Waiting for the coordinator/);
  list.signal("SIGTERM");
  expect(await list.exited).toBe(143);
});

test("quick: confined pods give a local run's rows, though a worker is evicted", async (context) => {
  const worker = { drainSeconds: 1, resources: { requests: { cpu: "500m" }, limits: { cpu: "500m" } } };
  const cluster = await installed(context, { nats: { replicas: 1 }, worker });
  expectConfined(cluster, 0.5);
  const words = "run beta-pricing --set T=60,120 --reps 200 --shard-size 20";
  await expectLocalRows(cluster.follow(words), words);
  await expectScraped(cluster, {
    "sum(up)": 3,
    "sum(mcgrid_threads)": 2,
    "sum(mcgrid_replications_merged_total)": 400,
  });
  await expectRowsDespiteEviction(cluster);
  await expectScraped(cluster, {
    "sum(up)": 2,
    "sum(mcgrid_workers)": 1,
    "sum(mcgrid_replications_merged_total)": 600,
  });
});

test("the chart's defaults give a local run's rows, though a pod of each kind is evicted", async (context) => {
  const cluster = await installed(context, {});
  const { release, follow, prometheus } = cluster;
  expectConfined(cluster, 2);
  await expectScraped(cluster, { "sum(up)": 3, "sum(mcgrid_threads)": 4 });
  await expectRowsDespiteEviction(cluster);

  const words = "run shanken-zhou/1";
  for (const component of ["worker", "coordinator"]) await release.addPod(component);
  const run = follow(words);
  await until(
    "the table is under way",
    async () => (await prometheus.valueOf("sum(mcgrid_replications_merged_total)")) > 200,
  );
  const [nats] = release.pods;
  const [coordinator] = release.podsOf({ "app.kubernetes.io/component": "coordinator" });
  expect(run.child.exitCode).toBeNull();
  release.runPreStopHook(nats);
  const evicted = [nats, coordinator, release.podsOf(WORKERS)[0]];
  expect(await Promise.all(evicted.map((pod) => release.removePod(pod)))).toEqual([0, 0, 0]);
  await expectLocalRows(run, words);
  for (const pod of release.pods) await release.probe(pod);
});
