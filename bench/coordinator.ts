// How many threads the real coordinator keeps busy, over real NATS and gRPC, when the workers are simulated.
import { setTimeout as sleep } from "node:timers/promises";
import { canonicalJson } from "../shared/experiment/identity/hashing.js";
import { MAX_CELLS } from "../shared/experiment/spec/limits.js";
import { planBootstrap } from "../shared/experiment/plan/plan-bootstrap.js";
import { planSimulation } from "../shared/experiment/plan/plan-simulation.js";
import type { Plan } from "../shared/experiment/plan/plan.js";
import type { ExperimentSpec } from "../shared/experiment/spec/spec.js";
import { CoordinatorClient } from "../shared/transport/grpc/client.js";
import { peakMebibytes } from "./support/command.js";
import { type Servers, withServers } from "./support/servers.js";
import { SimulatedWorkers } from "./support/simulated-workers.js";
import { SummaryBank } from "./support/summary-bank.js";

/** The SummaryBank must have run for as long as the longest shard. */
const SECONDS = { bank: 35, settling: 50, measuring: 32 };
const QUIET = { note(): void {} };

const simulation = (spec: ExperimentSpec): Promise<Plan> => planSimulation({ spec, origins: {} }, QUIET);

/** The largest grid that there can be. Only its first cell is set up, since no other is ever computed. */
async function gridOver(parameter: string, spec: ExperimentSpec): Promise<Plan> {
  const plan = await simulation(spec);
  const [cell] = plan.experiment.cells;
  const cells = Array.from({ length: MAX_CELLS }, (_, index) => {
    const varied = (json: string): string => canonicalJson({ ...JSON.parse(json), [parameter]: index / MAX_CELLS });
    return { ...cell, label: varied(cell.label), settings: varied(cell.settings) };
  });
  return { ...plan, experiment: { ...plan.experiment, cells } };
}

interface Workload {
  name: string;
  threads: number;
  seconds?: typeof SECONDS;
  plan(): Promise<Plan>;
}

const WORKLOADS: Workload[] = [
  {
    name: "a long model-comparison bootstrap",
    threads: 4000,
    plan: () =>
      planBootstrap(
        {
          study: "model-comparison",
          returns: "examples/data/portfolios.csv",
          factors: "examples/data/factors.csv",
          use: "Mkt-RF",
          options: { versus: "Mkt-RF,SMB,HML" },
          replications: 4e9,
        },
        QUIET,
      ),
  },
  {
    name: "model-comparison, T=5000, N=25, in cells of 10,000",
    threads: 4000,
    plan: () => gridOver("kappa", { study: "model-comparison", parameters: { T: 5000, N: 25 } }),
  },
  {
    name: "beta-pricing in one long cell",
    threads: 1500,
    // Its shards grow to a minute.
    seconds: { bank: 60, settling: 100, measuring: 60 },
    plan: () => simulation({ study: "beta-pricing", replications: 4e9 }),
  },
  {
    name: "beta-pricing in cells of 10,000",
    threads: 1500,
    plan: () => gridOver("zero-beta", { study: "beta-pricing" }),
  },
  {
    name: "beta-pricing in cells that run to a precision",
    threads: 1500,
    plan: () => gridOver("zero-beta", { study: "beta-pricing", precision: { coverage: 0.0025 } }),
  },
  {
    name: "beta-pricing, 48 assets, K=3, T=960, in cells of 10,000",
    threads: 4000,
    plan: () => gridOver("zero-beta", { study: "beta-pricing", parameters: { assets: "industry48", K: 3, T: 960 } }),
  },
];

/** Submits it with as many seeds as make up the cells, so that the threads never run out of work. */
async function submit({ address }: Servers, { experiment, blobs }: Plan, cells: number): Promise<void> {
  const client = new CoordinatorClient({ addresses: address, tls: {} });
  for (const bytes of blobs.values()) await client.persist(() => client.putBlob(bytes), { seconds: 30 });
  for (let seed = 0; seed * experiment.cells.length < cells; seed++) {
    const work = { ...experiment.work, seed: String(seed) };
    await client.persist(() => client.call("Submit", { experiment: { ...experiment, work } }), { seconds: 30 });
  }
  client.hangUp();
}

async function observe({ coordinator }: Servers, workers: SimulatedWorkers, window: number): Promise<string> {
  const totals = async (): Promise<number[]> => [
    await coordinator.metric("process_cpu_seconds_total"),
    await coordinator.metric("replications_merged_total"),
    performance.now() / 1000,
    workers.reports,
    workers.reportedBytes,
  ];
  const before = await totals();
  let busy = 0;
  for (let tick = 0; tick < 10 * window; tick++) busy += await sleep(100).then(() => workers.busy);
  const [cpu, replications, seconds, reports, bytes] = (await totals()).map((total, i) => total - before[i]);
  const recorded = (replications * workers.bank.secondsPerReplication) / seconds;
  return (
    `${Math.round(busy / (10 * window))} busy, and the work of ${Math.round(recorded)} recorded; ` +
    `${(reports / seconds).toFixed(0)} reports/s of ${(bytes / reports / 1024).toFixed(0)} KiB, ` +
    `${((1000 * cpu) / reports).toFixed(1)} ms of the coordinator's CPU each, ${((100 * cpu) / seconds).toFixed(0)}% of a core; ` +
    `shards of ${(await coordinator.metric("shard_target_seconds")).toFixed(1)} s; ` +
    `${peakMebibytes(coordinator.pid).toFixed(0)} MiB`
  );
}

function drive(plan: Plan, bank: SummaryBank, threads: number, seconds: typeof SECONDS): Promise<string> {
  return withServers([], async (servers) => {
    const work = 2 * threads * (seconds.settling + seconds.measuring);
    await submit(servers, plan, work / (bank.cellReplications * bank.secondsPerReplication));
    const stop = new AbortController();
    const workers = new SimulatedWorkers(servers, bank, stop.signal);
    const running = workers.run(threads);
    try {
      await sleep(1000 * seconds.settling);
      return await observe(servers, workers, seconds.measuring);
    } finally {
      stop.abort();
      await running;
    }
  });
}

export async function* measure(): AsyncIterable<string> {
  for (const { name, threads, seconds = SECONDS, plan: makePlan } of WORKLOADS) {
    const plan = await makePlan();
    const bank = await SummaryBank.fill(plan, seconds.bank);
    const cost = `${(1e6 * bank.secondsPerReplication).toFixed(0)} µs a replication, ${bank.cellReplications} a cell`;
    yield `${name}, ${cost}, ${threads} simulated threads: ${await drive(plan, bank, threads, seconds)}`;
  }
}
