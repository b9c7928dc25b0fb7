// One thread's time for a replication, with every method, less the time of a short run.
import { EXAMPLE_RETURNS, mcgrid, medianSeconds } from "./support/command.js";

const SHORT_RUN = 64;
const WORK: [command: string, replications: number][] = [
  ["run beta-pricing", 30_000],
  ["run beta-pricing --set T=960 --set assets=industry48 --set K=3", 5000],
  ["run beta-pricing --set T=960 --set assets=industry48 --set K=3 --methods ols,wls,gls,ml", 30_000],
  ["run noisy-factors", 100_000],
  ["run noisy-factors --set K=600", 20_000],
  ["run weak-factors --set m=4", 50_000],
  ["run weak-factors --set m=32", 10_000],
  ["run clustered-panel --set T=10 --set heteroskedasticity=0.2", 250_000],
  [`bootstrap model-comparison ${EXAMPLE_RETURNS} --to 1999-12 --use Mkt-RF --versus Mkt-RF,SMB,HML`, 100_000],
];

export async function* measure(): AsyncIterable<string> {
  for (const [command, replications] of WORK) {
    const run = (count: number) => () => mcgrid(`${command} --threads 1 --reps ${count} --format json`);
    const [long, short] = await medianSeconds(3, run(replications), run(SHORT_RUN));
    yield `${((1e6 * (long - short)) / (replications - SHORT_RUN)).toFixed(1)} µs: ${command.replace(EXAMPLE_RETURNS, "DATA")}`;
  }
}
