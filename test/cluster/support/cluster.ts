// Real NATS servers, coordinators, workers and clients on loopback or on hosts of their own. The tests and bench/ share it.
import { type ChildProcess, spawn } from "node:child_process";
import { randomInt } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ServerProcess } from "../../../cli/cluster/server-process.js";
import { pause } from "../../../shared/transport/waiting.js";
import { BIN, neutralEnvironment, ROOT } from "../../support/program.js";
import { natsBinary } from "./nats-binary.js";
import { type Host, Network } from "./network.js";

export { ROOT };
const PATIENCE_SECONDS = 180;

export type Variables = Record<string, string | undefined>;

export interface Command {
  child: ChildProcess;
  output: { stdout: string; stderr: string };
  finished: Promise<{ status: number | null; stdout: string; stderr: string }>;
}

export async function until<Value>(what: string, look: () => Value | Promise<Value>): Promise<NonNullable<Value>> {
  for (const began = performance.now(); performance.now() - began < 1000 * PATIENCE_SECONDS; await pause(0.2)) {
    const found = await look();
    if (found) return found;
  }
  throw new Error(`gave up waiting until ${what}`);
}

export async function isFree(port: number): Promise<boolean> {
  const server = createServer().listen(port, "127.0.0.1");
  const free = await once(server, "listening").then(Boolean, () => false);
  await new Promise((closed) => server.close(closed));
  return free;
}

const portsGiven = new Set<number>();

/** Below the range that the system hands out, so that the port is still free when a killed server comes back. */
export async function freePort(): Promise<number> {
  const port = randomInt(10_000, 32_000);
  if (portsGiven.has(port)) return freePort();
  portsGiven.add(port);
  return (await isFree(port)) ? port : freePort();
}

const hostIn = (network: Network | undefined, name: string): Host =>
  network?.host(name) ?? { address: "127.0.0.1", enter: [] };

/** A coordinator or a worker. On a host of its own it serves no metrics, and only its log can be read. */
export class Member extends ServerProcess {
  async get(path: string): Promise<{ status: number; text: string }> {
    const [, address] = await this.logged(/"address":"([^"]+)","msg":"serving metrics"/);
    const response = await fetch(`http://${address}${path}`);
    return { status: response.status, text: await response.text() };
  }

  async metric(name: string): Promise<number> {
    const line = (await this.get("/metrics")).text.split("\n").find((line) => line.startsWith(`mcgrid_${name} `));
    if (!line) throw new Error(`there is no metric ${name}`);
    return Number(line.split(" ")[1]);
  }

  async reaches(name: string, wanted: (value: number) => boolean): Promise<void> {
    await until(`${name} satisfies ${wanted}`, async () => wanted(await this.metric(name)));
  }

  async ready(): Promise<this> {
    await until(`${this.name} is ready`, async () => (await this.get("/readyz")).status === 200);
    return this;
  }
}

export class TestCluster {
  readonly folder = mkdtempSync(join(tmpdir(), "mcgrid-cluster-"));
  /** Every process gets these. */
  readonly variables: Variables;
  private readonly servers: ServerProcess[] = [];
  private readonly commands: Command[] = [];
  private closed = false;
  private workersStarted = 0;
  private readonly killAll = (): void => {
    for (const server of this.servers) server.signal("SIGKILL");
    // Gently, since `up` has children to stop.
    for (const { child } of this.commands) child.kill("SIGTERM");
    this.network?.close();
  };

  private constructor(
    readonly natsPorts: number[],
    private readonly routePorts: number[],
    /** Clients and workers are given them all. */
    readonly addresses: string[],
    readonly network?: Network,
  ) {
    this.variables = {
      ...neutralEnvironment(),
      MCGRID_NATS: this.natsUrls(natsPorts).join(),
      MCGRID_COORDINATOR: addresses.join(),
      ...(network ? { MCGRID_ALLOW_UNAUTHENTICATED: "true" } : { MCGRID_METRICS: "127.0.0.1:0" }),
      MCGRID_REPLICAS: String(natsPorts.length),
      MCGRID_WORKER_TIMEOUT: "2",
      MCGRID_THREADS: "1",
      MCGRID_ALLOW_CUSTOM_STUDIES: "true",
      MCGRID_CONNECT_TIMEOUT: String(PATIENCE_SECONDS),
    };
    process.setMaxListeners(0).on("exit", this.killAll);
  }

  /** Chooses the addresses, and starts nothing. With `workerHosts`, every process gets a host of its own. */
  static async plan({ natsServers = 1, coordinators = 1, workerHosts = 0 } = {}): Promise<TestCluster> {
    const ports = (length: number): Promise<number[]> => Promise.all(Array.from({ length }, freePort));
    const names = Object.entries({ nats: natsServers, coordinator: coordinators, worker: workerHosts }).flatMap(
      ([role, length]) => Array.from({ length }, (_, index) => `${role}-${index}`),
    );
    const network = workerHosts > 0 ? await Network.of([...names, "client"]) : undefined;
    const addresses = (await ports(coordinators)).map(
      (port, index) => `${hostIn(network, `coordinator-${index}`).address}:${port}`,
    );
    return new TestCluster(await ports(natsServers), await ports(natsServers), addresses, network);
  }

  /** Starts a NATS server, or starts it again on its old store. */
  async nats(index: number = 0, ...flags: string[]): Promise<ServerProcess> {
    const routes = this.natsUrls(this.routePorts);
    const { address, enter } = hostIn(this.network, `nats-${index}`);
    if (routes.length > 1) flags.push("--cluster_name", "test", "--cluster", routes[index], "--routes", routes.join());
    const place = [
      "--addr",
      address,
      "--port",
      String(this.natsPorts[index]),
      "--store_dir",
      join(this.folder, `nats-${index}`),
    ];
    const words = [...enter, natsBinary(), "--jetstream", "--name", `nats-${index}`, ...place, ...flags];
    const server = this.add(() => new ServerProcess("NATS", words));
    await server.logged(/Server is ready/);
    return server;
  }

  coordinator(index: number = 0, variables: Variables = {}, bin: string = BIN): Member {
    return this.member("coordinator", index, { MCGRID_LISTEN: this.addresses[index], ...variables }, bin);
  }

  worker(variables: Variables = {}, bin: string = BIN): Member {
    return this.member("worker", this.workersStarted++, variables, bin);
  }

  /** Starts a client. `words` are split on spaces. */
  start(words: string, variables: Variables = {}, bin: string = BIN): Command {
    if (this.closed) throw new Error("the cluster is closed");
    const env = { ...this.variables, ...variables };
    const [program, ...args] = [...hostIn(this.network, "client").enter, process.execPath, bin, ...words.split(" ")];
    const child = spawn(program, args, { cwd: ROOT, env });
    const output = { stdout: "", stderr: "" };
    for (const stream of ["stdout", "stderr"] as const)
      child[stream].setEncoding("utf8").on("data", (text) => (output[stream] += text));
    const finished = once(child, "close").then(([status]) => ({ status: status as number | null, ...output }));
    this.commands.push({ child, output, finished });
    return { child, output, finished };
  }

  mcgrid(...args: Parameters<TestCluster["start"]>): Command["finished"] {
    return this.start(...args).finished;
  }

  /** The end of every process's log. */
  logs(lineCount: number = 25): string {
    const ofServers = this.servers.map(({ name, lines }) => `--- ${name}\n${lines.slice(-lineCount).join("\n")}`);
    return [...ofServers, ...this.commands.map(({ output }) => `--- client\n${output.stderr}`)].join("\n");
  }

  async close(): Promise<void> {
    this.closed = true;
    this.killAll();
    await Promise.all([...this.servers.map(({ exited }) => exited), ...this.commands.map(({ finished }) => finished)]);
    process.off("exit", this.killAll);
    rmSync(this.folder, { recursive: true, force: true });
  }

  private natsUrls(ports: number[]): string[] {
    return ports.map((port, index) => `nats://${hostIn(this.network, `nats-${index}`).address}:${port}`);
  }

  private member(role: string, index: number, variables: Variables, bin: string): Member {
    const words = [...hostIn(this.network, `${role}-${index}`).enter, process.execPath, bin, role];
    return this.add(() => new Member(role, words, { ...this.variables, ...variables }));
  }

  private add<Server extends ServerProcess>(start: () => Server): Server {
    if (this.closed) throw new Error("the cluster is closed");
    const server = start();
    this.servers.push(server);
    return server;
  }
}
