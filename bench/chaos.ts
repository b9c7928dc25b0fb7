// Kills workers, coordinators and NATS at random while an experiment runs, then compares its rows with a local run's.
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

const CELLS = 12;
/** Enough for the work to outlast the kills, at the pace that the workers' naps set. */
const REPLICATIONS_PER_KILL = 600;
const NAP_MILLISECONDS = 10;
const LONGEST_WAIT_SECONDS = 0.5;
/** For the rest of the run, which grows with the kills. */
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
    ...[0, 1, 2].map((): Slot => ({
      role: "worker",
      start: () => cluster.worker({ TEST_NAP: String(NAP_MILLISECONDS) }),
    })),
  ];
  for (const slot of slots) slot.process = await slot.start();

  const means = Array.from({ length: CELLS }, (_, cell) => cell);
  const replications = (kills * REPLICATIONS_PER_KILL) / CELLS;
  const words = `run test/cluster/support/gated-study.js --set mean=${means} --reps ${replications} --format json`;
  const run = cluster.start(`${words} --shard-size 10`);
  // A new coordinator counts an unfinished cell only once it has read it, so its count can fall. The highest so far is used.
  let most = 0;
  const recorded = async (): Promise<number> => {
    const { experiments } = await client.persist(() => client.call("List", {}, 5), { seconds: FINISH_SECONDS });
    return (most = Math.max(most, experiments[0]?.replicationsDone ?? 0));
  };

  const victims = { worker: 0, coordinator: 0, NATS: 0 };
  for (let kill = 0; kill < kills; kill++) {
    // Half the kills wait until the cluster has recovered, and the others strike while it is recovering.
    if (random() < 0.5 || kill === 0) {
      const before = await recorded();
      if (before === CELLS * replications) throw new Error(`the run ended after ${kill} kills`);
      await until("the run makes progress", async () => (await recorded()) > before);
    }
    await pause(random() * LONGEST_WAIT_SECONDS);
    const slot = slots[Math.floor(random() * slots.length)];
    await slot.process?.stop("SIGKILL");
    slot.process = await slot.start();
    victims[slot.role]++;
    if ((kill + 1) % KILLS_PER_NOTE === 0) console.error(`${kill + 1} kills, ${withCommas(most)} replications`);
  }
  const atLastKill = await recorded();
  cluster.worker();

  const [disturbed, local] = await Promise.all(
    [run, cluster.start(`${words} --coordinator= --threads 1`)].map(resultOf),
  );
  if (!isDeepStrictEqual(disturbed.rows, local.rows))
    throw new Error(`with seed ${seed}, the rows differ from a local run's`);
  const tally = Object.entries(victims).map(([role, count]) => `${role} ${count}`);
  return [
    `Chaos, seed ${seed}: ${kills} kills (${tally.join(", ")}) during the first ${withCommas(atLastKill)} of ` +
      `${withCommas(CELLS * replications)} replications; all ${disturbed.rows.length} rows, counts included, equal a local run's`,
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
