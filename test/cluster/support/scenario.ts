import { cpSync, existsSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { connect } from "nats";
import { expect, type TestContext } from "vitest";
import type { Result } from "../../../shared/result.js";
import { CoordinatorClient } from "../../../shared/transport/grpc/client.js";
import { resultOf } from "../../support/cli.js";
import { type Command, type Member, ROOT, TestCluster, until } from "./cluster.js";

export const STUDY = "test/cluster/support/gated-study.js";
/** Twenty shards, of which the gate holds up the last ten. */
export const GATED = `run ${STUDY} --reps 200 --shard-size 10`;
export const SLOW = { timeout: 300_000 };

const localRuns = new Map<string, Promise<Result>>();

export async function localRows(words: string) {
  if (!localRuns.has(words)) localRuns.set(words, resultOf(`${words} --threads 1`));
  const { rows } = await localRuns.get(words)!;
  expect(rows.length).toBeGreaterThan(0);
  return rows;
}

export async function expectLocalRows({ finished }: Command, words = GATED) {
  const { status, stdout, stderr } = await finished;
  expect(status, stderr).toBe(0);
  expect(JSON.parse(stdout).rows).toEqual(await localRows(words));
}

/** A cluster that has nothing running yet, and ends with the test. Its gate is shut. */
export async function scenario(context: TestContext, size?: Parameters<typeof TestCluster.plan>[0]) {
  const cluster = await TestCluster.plan(size);
  const client = new CoordinatorClient({ addresses: cluster.addresses.join(), tls: {} });
  context.onTestFinished(() => {
    if (context.task.result?.state === "fail") console.error(cluster.logs());
    client.hangUp();
    return cluster.close();
  });
  const path = (cluster.variables.TEST_GATE = join(cluster.folder, "gate"));
  const gate = {
    shut: () => writeFileSync(path, ""),
    open: () => rmSync(path),
    holds: (worker: Member) => until("the worker is at the gate", () => existsSync(`${path}-holds-${worker.pid}`)),
  };
  gate.shut();
  const follow = (words = GATED) => cluster.start(`${words} --format json`);
  return { cluster, client, gate, follow };
}

/** A client follows a run that is half recorded, and a worker is in the middle of a shard. */
export async function halfway(context: TestContext, size?: Parameters<typeof scenario>[1], variables = {}) {
  const parts = await scenario(context, size);
  const { cluster, gate, follow } = parts;
  Object.assign(cluster.variables, variables);
  const servers = await Promise.all(cluster.natsPorts.map((_, index) => cluster.nats(index)));
  const [coordinator, worker, run] = [cluster.coordinator(), cluster.worker(), follow()];
  await gate.holds(worker);
  await coordinator.reaches("replications_done", (done) => done === 100);
  return { ...parts, servers, nats: servers[0], coordinator, worker, run };
}

export async function natsConnection({ natsPorts }: TestCluster, { onTestFinished }: TestContext) {
  const connection = await connect({ servers: natsPorts.map((port) => `127.0.0.1:${port}`), reconnect: false });
  onTestFinished(() => connection.close());
  return connection;
}

/** The executable of a release whose engine is the next. */
export function nextRelease({ folder }: TestCluster) {
  const root = join(folder, "next-release");
  for (const part of ["dist", "package.json"]) cpSync(join(ROOT, part), join(root, part), { recursive: true });
  symlinkSync(join(ROOT, "node_modules"), join(root, "node_modules"));
  const definition = /(ENGINE_VERSION ?= ?\d+)/;
  const files = readdirSync(join(root, "dist")).map((name) => join(root, "dist", name));
  const file = files.find((file) => file.endsWith(".js") && definition.test(readFileSync(file, "utf8")));
  if (!file) throw new Error("the build no longer defines ENGINE_VERSION by name");
  writeFileSync(file, readFileSync(file, "utf8").replace(definition, "$1 + 1"));
  return join(root, "dist/mcgrid.js");
}
