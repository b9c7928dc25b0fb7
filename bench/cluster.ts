// A cluster on this machine against a local run with as many threads, over more than a minute's work.
import { mcgrid } from "./support/command.js";
import { withServers } from "./support/servers.js";

const COMMAND = "run shanken-zhou/1 --reps 200000";

export async function measure(): Promise<string[]> {
  const local = await mcgrid(`${COMMAND} --threads 2`);
  const cluster = await withServers([1, 1], ({ address }) => mcgrid(`${COMMAND} --coordinator ${address}`));
  const share = Math.round((100 * local.seconds) / cluster.seconds);
  return [
    `${COMMAND}: ${local.seconds.toFixed(1)} s on two threads, ${cluster.seconds.toFixed(1)} s on two workers: ${share}% of the local rate`,
  ];
}
