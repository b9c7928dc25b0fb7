// Kills workers, coordinators and NATS at random while experiments run, and compares their rows with local runs'.
//   npx tsx bench/chaos.ts [KILLS] [SEED]
// The seed fixes the victims and the waits; what each kill interrupts still depends on the machine.
import { fileURLToPath } from "node:url";
import { isDeepStrictEqual } from "node:util";
import seedrandom from "seedrandom";
import type { ServerProcess } from "../cli/cluster/server-process.js";
import type { Result } from "../shared/result.js";
import { CoordinatorClient } from "../shared/transport/grpc/client.js";
import { pause, within } from "../shared/transport/waiting.js";
import { withCommas } from "../shared/wording.js";
import { type Command, TestCluster, until } from "../test/cluster/support/cluster.js";

const STUDY = "run test/cluster/support/gated-study.js --format json";
/** They run side by side, and again with new seeds until the kills are over. Workers merge the first's summaries, and run the second's cells whole. */
const EXPERIMENTS = ["--set mean=1:4:1 --reps 10000", "--set mean=1:2000:1 --reps 2"];
const WORKER = { MCGRID_THREADS: "3", TEST_NAP: "5" };
const LONGEST_WAIT_SECONDS = 0.5;
const FINISH_SECONDS = 3600;
const KILLS_PER_NOTE = 50;

interface Slot {
  role: "worker" | "coordinator" | "NATS";
  start(): ServerProcess | Promise<ServerProcess>;
  process?: ServerProcess;
}

async function resultOf({ finished }: Command): Promise<Result> {
  const { status, stdout, stderr } = await within(FINISH_SECONDS, "the run", finished);
  if (status !== 0) throw new Error(`the run ended with status ${status}: ${stderr}`);
  return JSON.parse(stdout) as Result;
}

function cellsWithSummaries(client: CoordinatorClient, id: string): Promise<number> {
  const count = async (): Promise<number> => {
    const topics = new Set<string>();
    for await (const { topic } of client.download("ReadLedger", { id, topic: "", position: 0, maxBytes: 0 }))
      if (topic.startsWith("cell-")) topics.add(topic);
    return topics.size;
  };
  return client.persist(count, { seconds: FINISH_SECONDS });
}

async function runWithKills(
  cluster: TestCluster,
  client: CoordinatorClient,
  kills: number,
  seed: string,
): Promise<string[]> {
  const random = seedrandom(`${seed}\0`);
  const slots: Slot[] = [
    { role: "NATS", start: () => cluster.nats() },
    ...[0, 1].map((index): Slot => ({ role: "coordinator", start: () => cluster.coordinator(index) })),
    ...[0, 1, 2].map((): Slot => ({ role: "worker", start: () => cluster.worker(WORKER) })),
  ];
  for (const slot of slots) slot.process = await slot.start();
  const victims = { worker: 0, coordinator: 0, NATS: 0 };
  const checked = { experiments: 0, rows: 0, cells: 0, wholeCells: 0 };
  let killed = 0;

  // A new coordinator counts an unfinished cell only once it has read it, so its count can fall. The highest so far is used.
  let most = 0;
  async function recorded(): Promise<number> {
    const { experiments } = await client.persist(() => client.call("List", {}, 5), { seconds: FINISH_SECONDS });
    return (most = Math.max(
      most,
      experiments.reduce((sum, { replicationsDone }) => sum + replicationsDone, 0),
    ));
  }

  async function keepKilling(): Promise<void> {
    while (killed < kills) {
      // Half the kills wait until the cluster has recovered, and the others strike while it is recovering.
      if (random() < 0.5 || killed === 0) {
        const before = await recorded();
        await until("the runs make progress", async () => (await recorded()) > before);
      }
      await pause(random() * LONGEST_WAIT_SECONDS);
      const slot = slots[Math.floor(random() * slots.length)];
      await slot.process?.stop("SIGKILL");
      slot.process = await slot.start();
      victims[slot.role]++;
      if (++killed % KILLS_PER_NOTE === 0) console.error(`${killed} kills, ${withCommas(most)} replications`);
    }
  }

  async function keepRunning(experiment: string): Promise<void> {
    for (let round = 1; killed < kills; round++) {
      const words = `${STUDY} ${experiment} --seed ${round}`;
      const runs = [cluster.start(words), cluster.start(`${words} --coordinator= --threads 1`)];
      const [{ rows, provenance, progress }, local] = await Promise.all(runs.map(resultOf));
      if (!isDeepStrictEqual(rows, local.rows)) throw new Error(`the rows differ from a local run's: ${words}`);
      const [cells, withSummaries] = [progress?.cells.done ?? 0, await cellsWithSummaries(client, provenance.id ?? "")];
      checked.experiments++;
      checked.rows += rows.length;
      checked.cells += cells;
      checked.wholeCells += cells - withSummaries;
    }
  }

  await Promise.all([keepKilling(), ...EXPERIMENTS.map(keepRunning)]);
  if (checked.wholeCells === 0) throw new Error("no cell was run whole, so no batch was put to the test");
  const tally = Object.entries(victims).map(([role, count]) => `${role} ${count}`);
  return [
    `Chaos, seed ${seed}: ${kills} kills (${tally.join(", ")}) during ${checked.experiments} experiments, in which ` +
      `${withCommas(checked.wholeCells)} of ${withCommas(checked.cells)} cells were run whole; ` +
      `all ${withCommas(checked.rows)} rows, counts included, equal a local run's`,
  ];
}

export async function measure(kills: number = 100, seed: string = "1"): Promise<string[]> {
  const cluster = await TestCluster.plan({ coordinators: 2 });
  const client = new CoordinatorClient({ addresses: cluster.addresses.join(), tls: {} });
  try {
    return await runWithKills(cluster, client, kills, seed);
  } catch (error) {
    console.error(cluster.logs(5));
    throw error;
  } finally {
    client.hangUp();
    await cluster.close();
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  // Exiting, unlike dying of the signal, stops the servers.
  process.once("SIGTERM", () => process.exit(1));
  const [kills = "100", seed] = process.argv.slice(2);
  console.log((await measure(Number(kills), seed)).join("\n"));
}
