// Every partition, both ways and each way alone, with the default timeouts. It needs root, iproute2 and nftables.
//   npx tsx bench/partitions.ts [WORDS]      only the trials whose names hold these words
import { fileURLToPath } from "node:url";
import { pMapIterable } from "p-map";
import { type Direction, type Partition, PARTITIONS, survive } from "../test/cluster/support/partitions.js";
import { whyNot } from "./support/servers.js";
import { namespaces } from "../test/cluster/support/network.js";

const DIRECTIONS: Direction[] = ["both ways", "out", "in"];
/** The trials mostly wait. */
const AT_ONCE = 3;

export async function* measure(words: string = ""): AsyncIterable<string> {
  const obstacle = whyNot(namespaces);
  if (obstacle) return yield obstacle;
  const trials = Object.entries<Partition>(PARTITIONS)
    .flatMap(([name, partition]) => DIRECTIONS.map((way) => ({ name: `${name}, ${way}`, partition, way })))
    .filter(({ name }) => name.includes(words));
  async function report({ name, partition, way }: (typeof trials)[number]): Promise<string> {
    try {
      const seconds = await survive(partition, way);
      return `${name}: a local run's rows, ${seconds.toFixed(0)} s after the ${partition.halts ? "healing" : "cut"}`;
    } catch (error) {
      process.exitCode = 1;
      return `${name}: FAILED, ${error}`;
    }
  }
  yield* pMapIterable(trials, report, { concurrency: AT_ONCE, backpressure: trials.length + AT_ONCE });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  // Exiting, unlike dying of the signal, stops the servers.
  process.once("SIGTERM", () => process.exit(1));
  for await (const line of measure(process.argv[2])) console.log(line);
}
