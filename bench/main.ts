// npm run bench [-- NAME ...]: the figures of docs/performance.md. Run it on an idle machine.
import { cpus, totalmem } from "node:os";
import { unknownName } from "../shared/wording.js";

const BENCHMARKS: Record<string, () => Promise<{ measure(): Promise<string[]> | AsyncIterable<string> }>> = {
  kernels: () => import("./kernels.js"),
  studies: () => import("./studies.js"),
  peers: () => import("./peers.js"),
  native: () => import("./native.js"),
  examples: () => import("./examples.js"),
  "start-up": () => import("./start-up.js"),
  threads: () => import("./threads.js"),
  languages: () => import("./languages.js"),
  cluster: () => import("./cluster.js"),
  memory: () => import("./memory.js"),
  coordinator: () => import("./coordinator.js"),
  chaos: () => import("./chaos.js"),
  partitions: () => import("./partitions.js"),
  "far-client": () => import("./far-client.js"),
  "live-page": () => import("./live-page.js"),
  papers: () => import("./papers.js"),
  "data-reading": () => import("./data-reading.js"),
};

// Exiting, unlike dying of the signal, stops the servers.
for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit(1));

const asked = process.argv.slice(2);
const unknown = asked.find((name) => !Object.hasOwn(BENCHMARKS, name));
if (unknown !== undefined) {
  console.error(unknownName("benchmark", unknown, Object.keys(BENCHMARKS)).message);
  process.exit(2);
}

console.log(`${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}`);
for (const name of asked.length > 0 ? asked : Object.keys(BENCHMARKS)) {
  console.log(`\n${name}`);
  for await (const line of await (await BENCHMARKS[name]()).measure()) console.log(`  ${line}`);
}
