// The containers' own commands, variables and files, run as local processes.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { until } from "../cluster/support/cluster.js";
import { expectLocalRows, SLOW } from "../cluster/support/scenario.js";
import { mcgrid, ROOT, start } from "../support/cli.js";
import { type Manifest, MUTUAL_TLS, render } from "./support/chart.js";
import { Loopback } from "./support/loopback.js";
import type { Container } from "./support/network.js";
import { Release, tlsSecret } from "./support/release.js";
import { helm, installed, natsServer, needs } from "../support/tools.js";

const RUN = "run beta-pricing --set T=60,120 --reps 200 --shard-size 20";
/** Unquoted, NATS would read it as a faulty number. */
const PASSWORD = "4e2f00d";
const COORDINATORS = { "app.kubernetes.io/component": "coordinator" };

const follow = (env: Record<string, string>) => start(`${RUN} --format json`, { env });

test("the chart with three NATS servers, mutual TLS and a standby, through a rollout", SLOW, async (context) => {
  needs(context, helm, natsServer, installed("openssl"));
  const network = new Loopback(context);
  const [server, client, natsOwn, natsClient] = Array.from({ length: 4 }, () => tlsSecret(network.addresses));
  const values = { ...MUTUAL_TLS, existingSecret: "ours", coordinator: { replicas: 2 }, worker: { replicas: 0 } };
  const release = new Release(render(values), network, {
    ours: { token: "a-token", "nats-password": PASSWORD },
    "grpc-server": server.data,
    "grpc-client": client.data,
    "nats-server": natsOwn.data,
    "nats-client": natsClient.data,
  });
  await release.install();
  const anonymous = { ...release.clientVariables("ours"), MCGRID_TLS_CA: server.cert };
  const run = follow({ ...anonymous, MCGRID_TLS_CERT: client.cert, MCGRID_TLS_KEY: client.key });
  context.onTestFinished(() => void run.child.kill());
  await until("the experiment is submitted", () => run.output.stderr.includes("Waiting for workers"));
  expect((await mcgrid("list", { env: { ...anonymous, MCGRID_CONNECT_TIMEOUT: "0.5" } })).status).toBe(1);

  // As the Deployment does it: an old pod goes only when a new one is ready.
  for (const old of release.podsOf(COORDINATORS)) {
    await release.addPod("coordinator");
    expect(await release.removePod(old)).toBe(0);
  }
  const worker = await release.addPod("worker");
  await expectLocalRows(run, RUN);
  expect(await release.removePod(worker)).toBe(0);

  const { config, account_details: accounts } = await (
    await fetch(`http://${release.pods[0].address}:8222/jsz?streams=true&config=true`)
  ).json();
  expect(config.sync_always).toBe(true);
  const replicas = accounts[0].stream_detail.map(({ config }: Manifest) => config.num_replicas);
  expect(new Set(replicas)).toEqual(new Set([3]));

  const [leaving] = release.pods;
  release.runPreStopHook(leaving);
  await until("NATS is a lame duck", () => leaving.process.lines.some((line) => line.includes("Entering lame duck")));
  expect(await release.removePod(leaving)).toBe(0);
});

test("the chart with an external NATS", SLOW, async (context) => {
  needs(context, helm, natsServer);
  const network = new Loopback(context);
  const theirs = network.start({
    name: "nats.example",
    image: "nats:2.14.0-alpine",
    args: ["--addr", network.addressOf("nats.example"), "--jetstream", "--store_dir", "/data", "--auth", "their-token"],
    env: {},
    mounts: { "/data": {} },
  });
  await theirs.logged(/Server is ready/);
  const nats = { replicas: 1, external: { urls: ["nats://nats.example:4222"], auth: "token", secretName: "theirs" } };
  const release = new Release(render({ nats, worker: { replicas: 1 } }), network, { theirs: { token: "their-token" } });
  await release.install();
  await expectLocalRows(follow(release.clientVariables()), RUN);
});

function composeContainer(name: string, service: Manifest, given: Record<string, string>): Container {
  const interpolate = (text: string) =>
    text.replace(/\$\{(\w+):([-?])([^}]*)\}/g, (_, variable, kind, fallback) => {
      if (kind === "?" && !given[variable]) throw new Error(`${variable} is required`);
      return given[variable] ?? fallback;
    });
  const mounts = [...(service.volumes ?? []), ...(service.tmpfs ?? []).map((path: string) => `:${path}`)].map(
    (volume: string) => {
      const [source, target] = volume.split(":");
      if (!source.startsWith(".")) return [target, {}];
      return [dirname(target), { [basename(target)]: readFileSync(join(ROOT, "deploy", source), "utf8") }];
    },
  );
  const env = Object.entries<string>(service.environment).map(([key, value]) => [key, interpolate(value)]);
  const image = service.build ? "mcgrid" : service.image;
  return { name, image, args: service.command, env: Object.fromEntries(env), mounts: Object.fromEntries(mounts) };
}

test("the Compose file", SLOW, async (context) => {
  needs(context, natsServer);
  const network = new Loopback(context);
  const { services } = parse(readFileSync(join(ROOT, "deploy/compose.yaml"), "utf8"), { merge: true });
  const given = { MCGRID_TOKEN: "a-token", MCGRID_NATS_PASSWORD: PASSWORD, MCGRID_THREADS: "1" };
  for (const [name, service] of Object.entries<Manifest>(services)) {
    const server = network.start(composeContainer(name, service, given));
    await server.logged(/Server is ready|"msg":"(in charge|ready)"/);
    if (!service.healthcheck) continue;
    const [, program, flag, script] = service.healthcheck.test;
    const check = [flag, script.replace("127.0.0.1", network.addressOf(name))];
    expect(spawnSync(program, check).status).toBe(0);
  }
  const [, , port] = services.coordinator.ports[0].split(":");
  const coordinator = `${network.addressOf("coordinator")}:${port}`;
  await expectLocalRows(follow({ MCGRID_COORDINATOR: coordinator, MCGRID_TOKEN: given.MCGRID_TOKEN }), RUN);
});
