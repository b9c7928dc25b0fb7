// Peak memory against replications, and time and memory against cells, locally and on a cluster.
import { join } from "node:path";
import { type Cost, inScratchFolder, mcgrid, peakMebibytes } from "./support/command.js";
import { type Servers, withServers } from "./support/servers.js";

const BOOTSTRAP =
  "bootstrap clustered-panel --data examples/data/panel.csv --y y --x x1 --cluster industry --weights webb";

function gridOf(cells: number): string {
  const axis = (count: number, first: number): string => Array.from({ length: count }, (_, i) => first + i).join(",");
  return `run beta-pricing --set T=${axis(10, 40)} --set zero-beta=${axis(cells / 10, 1)} --reps 100`;
}

function describe({ seconds, mebibytes }: Cost): string {
  return `${seconds.toFixed(1)} s, ${mebibytes.toFixed(0)} MiB`;
}

function serversMemory({ nats, coordinator, workers }: Servers): string {
  return [nats, coordinator, ...workers].map(({ name, pid }) => `${name} ${peakMebibytes(pid).toFixed(0)}`).join(", ");
}

/** `run` gives the first run's cost and that of the same command after a restart. */
async function gridLines(where: string, run: (command: string) => Promise<[Cost, Cost, string]>): Promise<string[]> {
  const lines: string[] = [];
  const totals: number[] = [];
  for (const cells of [1000, 10_000]) {
    const [first, again, remark] = await run(gridOf(cells));
    totals.push(first.seconds + again.seconds);
    lines.push(
      `${cells} cells of 240 rows, ${where}: ${describe(first)}${remark}; again after a restart: ${describe(again)}`,
    );
  }
  return [
    ...lines,
    `ten times the cells, ${where}: ${(totals[1] / totals[0]).toFixed(1)} times the time, restart included`,
  ];
}

export async function* measure(): AsyncIterable<string> {
  for (const draws of ["1e6", "1e7", "1e8"])
    yield `a bootstrap of ${draws} draws, locally: ${describe(await mcgrid(`${BOOTSTRAP} --reps ${draws}`))}`;
  yield await withServers([2], async (servers) => {
    const client = await mcgrid(`${BOOTSTRAP} --reps 1e8 --coordinator ${servers.address}`);
    return `a bootstrap of 1e8 draws, on a cluster: ${describe(client)} (${serversMemory(servers)})`;
  });
  yield* await gridLines("locally", (command) =>
    inScratchFolder(async (folder) => {
      const run = (): Promise<Cost> => mcgrid(`${command} --out ${join(folder, "ledger")}`);
      return [await run(), await run(), ""];
    }),
  );
  yield* await gridLines("on a cluster", (command) =>
    withServers([2], async (servers) => {
      const run = (): Promise<Cost> => mcgrid(`${command} --coordinator ${servers.address}`);
      const [first, memory] = [await run(), serversMemory(servers)];
      await servers.restartCoordinator();
      return [first, await run(), ` (${memory})`];
    }),
  );
}
