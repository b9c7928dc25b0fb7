// How many threads the real coordinator keeps busy, over real NATS and gRPC, when the workers are simulated.
//   npx tsx bench/coordinator.ts [DRIVEN] [LINE ...]
// On a machine that cannot drive all 160 workers, DRIVEN is how many take shards. The others only make themselves known,
// so the shards and reports are those of the whole cluster, and come less often.
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { cheapenBuffers } from "../cli/v8-settings.js";
import { withPackedCells } from "../coordinator/scheduling/packed-cells.js";
import { canonicalJson } from "../shared/experiment/identity/hashing.js";
import { MAX_CELLS } from "../shared/experiment/spec/limits.js";
import { planBootstrap } from "../shared/experiment/plan/plan-bootstrap.js";
import { planSimulation } from "../shared/experiment/plan/plan-simulation.js";
import type { Plan } from "../shared/experiment/plan/plan.js";
import type { ExperimentSpec } from "../shared/experiment/spec/spec.js";
import { CoordinatorClient } from "../shared/transport/grpc/client.js";
import { until } from "../test/cluster/support/cluster.js";
import { peakMebibytes } from "./support/command.js";
import { type Servers, withServers } from "./support/servers.js";
import { BEAT_SECONDS, heartbeat, SimulatedWorkers, THREADS_EACH } from "./support/simulated-workers.js";
import { SummaryBank } from "./support/summary-bank.js";

const WORKERS = 160;
const THREADS = WORKERS * THREADS_EACH;
/** `bank` is enough to finish a cell of any of the grids, and `shard` is about the longest that a thread gets. */
const SECONDS = { bank: 35, shard: 16, settling: 26, measuring: 39 };
const LONG_CELL = { ...SECONDS, bank: 3 };
/** These write about 70 MB a second to the ledger. */
const QUICK_CELLS = { ...SECONDS, settling: 15, measuring: 15 };
const REPORTS_EACH = 2;
const HEARTBEATS_TIMED = 4 * WORKERS;
/** So that workers that are not driven need not be heard from again. */
const PATIENT = { MCGRID_WORKER_TIMEOUT: "3000", MCGRID_LEASE: "3000" };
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
  return { ...plan, experiment: withPackedCells({ ...plan.experiment, cells }) };
}

interface Workload {
  name: string;
  seconds?: typeof SECONDS;
  plan(): Promise<Plan>;
}

const WORKLOADS: Workload[] = [
  {
    name: "a long model-comparison bootstrap",
    seconds: LONG_CELL,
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
    plan: () => gridOver("kappa", { study: "model-comparison", parameters: { T: 5000, N: 25 } }),
  },
  {
    name: "beta-pricing in one long cell",
    seconds: LONG_CELL,
    plan: () => simulation({ study: "beta-pricing", replications: 4e9 }),
  },
  {
    name: "beta-pricing in cells of 10,000",
    seconds: QUICK_CELLS,
    plan: () => gridOver("zero-beta", { study: "beta-pricing" }),
  },
  {
    name: "beta-pricing in cells that run to a precision",
    seconds: QUICK_CELLS,
    plan: () => gridOver("zero-beta", { study: "beta-pricing", precision: { coverage: 0.0025 } }),
  },
  {
    name: "beta-pricing, 48 assets, K=3, T=960, in cells of 10,000",
    plan: () => gridOver("zero-beta", { study: "beta-pricing", parameters: { assets: "industry48", K: 3, T: 960 } }),
  },
];

/** Submits it with as many seeds as make up the cells, so that the threads never run out of work. */
async function submit(client: CoordinatorClient, { experiment, blobs }: Plan, cells: number): Promise<void> {
  for (const bytes of blobs.values()) await client.persist(() => client.putBlob(bytes), { seconds: 300 });
  for (let seed = 0; seed * experiment.cells.length < cells; seed++) {
    const work = { ...experiment.work, seed: String(seed) };
    await client.persist(() => client.call("Submit", { experiment: { ...experiment, work } }, 300), { seconds: 300 });
  }
}

/** A busy process may close an idle connection just as it is used again. */
async function metric({ coordinator }: Servers, name: string): Promise<number> {
  return (
    await until(`${name} is read`, () =>
      coordinator.metric(name).then(
        (value) => [value],
        () => undefined,
      ),
    )
  )[0];
}

/** Makes every worker known, and gives the coordinator's CPU time for a heartbeat. */
async function announce(servers: Servers, client: CoordinatorClient): Promise<number> {
  const before = await metric(servers, "process_cpu_seconds_total");
  for (let sent = 0; sent < HEARTBEATS_TIMED; sent += WORKERS)
    await Promise.all(
      Array.from({ length: WORKERS }, (_, index) =>
        client.persist(() => heartbeat(client, `simulated-${index}`), { seconds: 300 }),
      ),
    );
  return ((await metric(servers, "process_cpu_seconds_total")) - before) / HEARTBEATS_TIMED;
}

/** What happened in a second, on average over the window. `held` is a plain average. */
async function observe(
  servers: Servers,
  workers: SimulatedWorkers,
  isOver: (seconds: number) => boolean,
): Promise<Record<string, number>> {
  const totals = async (): Promise<Record<string, number>> => ({
    cpu: await metric(servers, "process_cpu_seconds_total"),
    replications: await metric(servers, "replications_merged_total"),
    seconds: performance.now() / 1000,
    busy: workers.busySeconds,
    reports: workers.reports,
    bytes: workers.reportedBytes,
  });
  const before = await totals();
  let [held, ticks] = [0, 0];
  for (; !isOver(performance.now() / 1000 - before.seconds); await sleep(100))
    [held, ticks] = [held + workers.held, ticks + 1];
  const after = await totals();
  const rates = Object.keys(after).map((key) => [key, (after[key] - before[key]) / (after.seconds - before.seconds)]);
  return { ...Object.fromEntries(rates), held: held / ticks };
}

function describe(rates: Record<string, number>, bank: SummaryBank, driven: number, eachHeartbeat: number): string[] {
  const { cpu, replications, reports, bytes, busy, held } = rates;
  const work = replications * bank.secondsPerReplication;
  const heartbeats = (workers: number): number => (workers * eachHeartbeat) / BEAT_SECONDS;
  const [eachReport, allReports] = [(cpu - heartbeats(driven)) / reports, (reports * THREADS) / work];
  const load = heartbeats(WORKERS) + eachReport * allReports;
  const percent = (share: number): string => `${(100 * share).toFixed(0)}%`;
  const threads = driven * THREADS_EACH;
  return [
    `measured, with ${driven} of ${WORKERS} workers driven: ${percent(busy / threads)} of their threads busy, and the work of ${percent(work / threads)} recorded`,
    `  ${reports.toFixed(1)} reports/s of ${(bytes / reports / 1024).toFixed(0)} KiB and ${(work / reports).toFixed(0)} thread-seconds; each worker keeps ${(held / driven).toFixed(1)} messages alive`,
    `  the coordinator's CPU: ${(1000 * eachReport).toFixed(1)} ms a report, ${(1000 * eachHeartbeat).toFixed(2)} ms a heartbeat, ${percent(cpu)} of a core`,
    `arithmetic, with all ${THREADS} threads busy: ${allReports.toFixed(0)} reports/s, ${percent(load)} of a core`,
  ];
}

async function drive(
  servers: Servers,
  plan: Plan,
  bank: SummaryBank,
  seconds: typeof SECONDS,
  driven: number,
): Promise<string[]> {
  const stop = new AbortController();
  const client = new CoordinatorClient({ addresses: servers.address, tls: {} });
  const workers = new SimulatedWorkers(servers, bank, stop.signal);
  const running = workers.run(driven);
  /** On a slow machine a period goes on until each worker has reported a few times. */
  const period = (length: number): Promise<Record<string, number>> => {
    const reports = workers.reports + REPORTS_EACH * driven;
    return observe(servers, workers, (elapsed) => elapsed > length && workers.reports >= reports);
  };
  try {
    // Up to three rounds of shards are out at once.
    const round = Math.min(seconds.shard, 4 * bank.cellReplications * bank.secondsPerReplication);
    const work = 3 * THREADS * round + 2 * driven * THREADS_EACH * (seconds.settling + seconds.measuring);
    await submit(client, plan, work / (bank.cellReplications * bank.secondsPerReplication));
    // Until each experiment's cost is known, its shards are tiny, and few workers would take long to clear a window of them.
    await period(0);
    await announce(servers, client);
    await period(seconds.settling);
    const rates = await period(seconds.measuring);
    const shards = `shards of up to ${(await metric(servers, "shard_target_seconds")).toFixed(1)} s`;
    stop.abort();
    const lines = describe(rates, bank, driven, await announce(servers, client));
    return [...lines, `${shards}; the coordinator took ${peakMebibytes(servers.coordinator.pid).toFixed(0)} MiB`];
  } finally {
    stop.abort();
    client.hangUp();
    await running;
  }
}

/** `lines` count from 1. */
export async function* measure(driven: number = WORKERS, lines: number[] = []): AsyncIterable<string> {
  // The simulated workers pass as many buffers through this one process as the coordinator does.
  cheapenBuffers();
  for (const [index, { name, seconds = SECONDS, plan: makePlan }] of WORKLOADS.entries()) {
    if (lines.length > 0 && !lines.includes(index + 1)) continue;
    const plan = await makePlan();
    const bank = await SummaryBank.fill(plan, seconds.bank, THREADS_EACH * seconds.shard);
    yield `${name}, ${(1e6 * bank.secondsPerReplication).toFixed(0)} µs a replication, ${bank.cellReplications} a cell`;
    const variables = driven < WORKERS ? PATIENT : {};
    const results = await withServers([], (servers) => drive(servers, plan, bank, seconds, driven), variables);
    yield* results.map((line) => `  ${line}`);
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  // Exiting, unlike dying of the signal, stops the servers.
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit(1));
  const [driven, ...lines] = process.argv.slice(2).map(Number);
  for await (const line of measure(driven, lines)) console.log(line);
}
