// A cluster on this machine against a local run with as many threads, over more than a minute's work.
import { mcgrid, medianSeconds } from "./support/command.js";
import { withServers } from "./support/servers.js";

const COMMAND = "run shanken-zhou/1 --reps 150000";

export async function measure(): Promise<string[]> {
  const [local, cluster] = await medianSeconds(
    3,
    () => mcgrid(`${COMMAND} --threads 2`),
    () => withServers([1, 1], ({ address }) => mcgrid(`${COMMAND} --coordinator ${address}`)),
  );
  const share = Math.round((100 * local) / cluster);
  return [
    `${COMMAND}: ${local.toFixed(1)} s on two threads, ${cluster.toFixed(1)} s on two workers: ${share}% of the local rate`,
  ];
}
