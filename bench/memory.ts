// Peak memory against replications, and time and memory against cells, locally and on a cluster.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { isExperimentId } from "../shared/experiment/identity/hashing.js";
import { type Cost, inScratchFolder, mcgrid, peakMebibytes } from "./support/command.js";
import { type Servers, withServers } from "./support/servers.js";

const BOOTSTRAP =
  "bootstrap clustered-panel --data examples/data/panel.csv --y y --x x1 --cluster industry --weights webb";

/** Multiples of 10. The largest takes most of an hour, and 5 GB of disk. */
const GRID_SIZES = (process.env.MCGRID_BENCH_CELLS ?? "20000,100000").split(",").map(Number);

/** A cell has 240 rows however few its replications. */
function gridOf(cells: number): string {
  return `run beta-pricing --set T=40:49:1 --set zero-beta=1:${cells / 10}:1 --reps 2`;
}

function describe({ seconds, mebibytes }: Cost): string {
  return `${seconds.toFixed(1)} s, ${mebibytes.toFixed(0)} MiB`;
}

function serversMemory({ nats, coordinator, workers }: Servers): string {
  return [nats, coordinator, ...workers].map(({ name, pid }) => `${name} ${peakMebibytes(pid).toFixed(0)}`).join(", ");
}

/** Ends the benchmark if a process took more than is promised. */
function checked(cells: number, line: string, peaks: number[]): string {
  const limit = cells <= 20_000 ? 500 : 1024;
  if (peaks.some((peak) => peak > limit)) throw new Error(`over ${limit} MiB at ${cells} cells: ${line}`);
  return `${cells} cells, ${line}`;
}

async function gridLines(cells: number, folder: string): Promise<string[]> {
  const [grid, parts, merged] = [gridOf(cells), join(folder, "parts"), join(folder, "merged")];
  const lines: string[] = [];
  async function measured(what: string, command: string, servers?: Servers): Promise<void> {
    const cost = await mcgrid(command, [0], { TMPDIR: folder });
    const others = servers ? [servers.nats, servers.coordinator, ...servers.workers] : [];
    const peaks = [cost.mebibytes, ...others.map(({ pid }) => peakMebibytes(pid))];
    lines.push(checked(cells, `${what}: ${describe(cost)}${servers ? ` (${serversMemory(servers)})` : ""}`, peaks));
  }
  await measured("a local run with no --out", grid);
  for (const part of [1, 2]) await mcgrid(`${grid} --part ${part}/2 --out ${join(parts, String(part))}`);
  await measured("merge to CSV", `merge ${parts} --out ${merged} --format csv`);
  for (const format of ["table", "json", "csv"])
    await measured(`report as ${format}`, `report ${merged} --format ${format}`);
  await measured("status", `status ${merged}`);
  const [id] = readdirSync(merged).filter(isExperimentId);
  await withServers([2], async (servers) => {
    const onCluster = (what: string, command: string): Promise<void> =>
      measured(`${what} on a cluster`, `${command} --coordinator ${servers.address}`, servers);
    await onCluster("a run to CSV", `${grid} --format csv`);
    await servers.restartCoordinator();
    await onCluster("list after a restart", "list");
    await onCluster("watch of one cell", `watch ${id} --cell T=40,zero-beta=1`);
  });
  return lines;
}

export async function* measure(): AsyncIterable<string> {
  for (const draws of ["1e6", "1e7", "1e8"])
    yield `a bootstrap of ${draws} draws, locally: ${describe(await mcgrid(`${BOOTSTRAP} --reps ${draws}`))}`;
  yield await withServers([2], async (servers) => {
    const client = await mcgrid(`${BOOTSTRAP} --reps 1e8 --coordinator ${servers.address}`);
    return `a bootstrap of 1e8 draws, on a cluster: ${describe(client)} (${serversMemory(servers)})`;
  });
  for (const cells of GRID_SIZES) yield* await inScratchFolder((folder) => gridLines(cells, folder));
}
