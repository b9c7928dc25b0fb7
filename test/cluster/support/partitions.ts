// Partitions of a cluster whose every member has a host of its own. The tests try a few, and bench/partitions.ts all.
import { existsSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { pause, within } from "../../../shared/transport/waiting.js";
import { TestCluster, until } from "./cluster.js";
import { type Host, runOn } from "./network.js";

const FINISH_SECONDS = 180;

/** Who is who when the cut is made. */
interface Roles {
  /** The coordinator that is in charge. */
  active: Host[];
  /** The NATS server that leads the ledger, and the one that the first worker is connected to. */
  ledgerLeader: Host[];
  workersServer: Host[];
  named(...words: string[]): Host[];
}

export interface Partition {
  sides(roles: Roles): [Host[], Host[]];
  /** No work is possible until it heals. Otherwise the run must finish while the cut lasts. */
  halts?: boolean;
  /** The second worker is killed, so that the run ends only if the first gets back to work. */
  oneWorker?: boolean;
}

export const PARTITIONS = {
  "the coordinator from NATS": { sides: ({ active, named }) => [active, named("nats")] },
  "the coordinator from everything": { sides: ({ active, named }) => [active, named("")] },
  "a worker from the coordinators": { sides: ({ named }) => [named("worker-0"), named("coordinator")] },
  "a worker from NATS": { sides: ({ named }) => [named("worker-0"), named("nats")] },
  "the ledger's NATS server from everything": { sides: ({ ledgerLeader, named }) => [ledgerLeader, named("")] },
  "a worker's NATS server from its peers": {
    sides: ({ workersServer, named }) => [workersServer, named("nats")],
    oneWorker: true,
  },
  "every NATS server from the others": { sides: ({ named }) => [named("nats"), named("nats")], halts: true },
  "the coordinator from the workers": { sides: ({ active, named }) => [active, named("worker")], halts: true },
  "the client from the coordinators": { sides: ({ named }) => [named("client"), named("coordinator")], halts: true },
} satisfies Record<string, Partition>;

/** Whose packets are lost: "out" is those of the side that is named first. */
export type Direction = "both ways" | "out" | "in";

/** Asks a NATS server's monitoring port, from its own host. */
function monitor<Answer>(host: Host, path: string): Answer {
  const script = `fetch("http://${host.address}:8222/${path}").then((r) => r.text()).then(console.log)`;
  return JSON.parse(runOn(host, [process.execPath, "-e", script])) as Answer;
}

function ledgerLeaderOn(host: Host): string {
  type Streams = { stream_detail: { name: string; cluster: { leader: string } }[] }[];
  const [{ stream_detail: streams }] = monitor<{ account_details: Streams }>(host, "jsz?streams=1").account_details;
  return streams.find(({ name }) => name === "MCGRID_LEDGER")!.cluster.leader;
}

/**
 * Starts three NATS servers, two coordinators and two workers, and makes the cut while both workers are in the middle
 * of a shard. Throws unless the rows are a local run's. Resolves to the seconds from the cut to the rows, or from the
 * healing if the partition halts the work, which it is left to do for `haltSeconds`.
 */
export async function survive(
  { sides, halts, oneWorker }: Partition,
  direction: Direction,
  { variables = {}, haltSeconds = 45 } = {},
): Promise<number> {
  const cluster = await TestCluster.plan({ natsServers: 3, coordinators: 2, workerHosts: 2 });
  const network = cluster.network!;
  const gate = join(cluster.folder, "gate");
  Object.assign(cluster.variables, { TEST_GATE: gate, MCGRID_WORKER_TIMEOUT: undefined }, variables);
  const words = "run test/cluster/support/gated-study.js --reps 400 --shard-size 10 --format json";
  try {
    writeFileSync(gate, "");
    await Promise.all([0, 1, 2].map((index) => cluster.nats(index, "--http_port", "8222")));
    await cluster.coordinator(0).logged(/"in charge"/);
    await cluster.coordinator(1).logged(/standing by/);
    const workers = [cluster.worker(), cluster.worker()];
    const run = cluster.start(words);
    await until("the workers are at the gate", () => workers.every(({ pid }) => existsSync(`${gate}-holds-${pid}`)));

    const servers = network.named("nats");
    const servesWorker = (server: Host): boolean =>
      JSON.stringify(monitor(server, "connz")).includes(`"${network.host("worker-0").address}"`);
    const [first, second] = sides({
      active: network.named("coordinator-0"),
      get ledgerLeader() {
        return network.named(ledgerLeaderOn(servers[0]));
      },
      get workersServer() {
        return servers.filter(servesWorker);
      },
      named: (...words) => network.named(...words),
    });
    if (first.length === 0) throw new Error("there is nothing to cut off");
    if (direction !== "in") network.drop(first, second);
    if (direction !== "out") network.drop(second, first);
    if (oneWorker) await workers[1].stop("SIGKILL");
    rmSync(gate);
    if (halts) {
      await pause(haltSeconds);
      if (run.child.exitCode !== null) throw new Error(`the run ended during the partition: ${run.output.stderr}`);
      network.heal();
    }
    const began = performance.now();
    const disturbed = await within(FINISH_SECONDS, "the run", run.finished);
    const seconds = (performance.now() - began) / 1000;
    // Whoever was cut off must come back without harm, and the experiment must extend from what was recorded.
    network.heal();
    const longer = words.replace("400", "600");
    const extended = await within(FINISH_SECONDS, "the run after the healing", cluster.mcgrid(longer));
    for (const [{ status, stdout, stderr }, command] of [
      [disturbed, words],
      [extended, longer],
    ] as const) {
      if (status !== 0) throw new Error(`the run ended with status ${status}: ${stderr}`);
      const local = await cluster.mcgrid(`${command} --coordinator=`);
      if (!isDeepStrictEqual(JSON.parse(stdout).rows, JSON.parse(local.stdout).rows))
        throw new Error("the rows differ from a local run's");
    }
    return seconds;
  } catch (error) {
    console.error(cluster.logs(12));
    throw error;
  } finally {
    await cluster.close();
  }
}
