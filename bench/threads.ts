import { type Cost, mcgrid, medianSeconds } from "./support/command.js";

/** Long enough that start-up, which no thread shares, counts for little. */
const COMMAND = "run shanken-zhou/1 --reps 30000";
const ROUNDS = 3;

/** Two cores may share their arithmetic units, or their clock, and then no program gains twofold. */
async function twoProcesses(): Promise<Cost> {
  const [first, second] = await Promise.all([1, 2].map(() => mcgrid(`${COMMAND} --threads 1`)));
  return { ...first, seconds: (first.seconds + second.seconds) / 2 };
}

export async function measure(): Promise<string[]> {
  const runs = [1, 2].map((threads) => () => mcgrid(`${COMMAND} --threads ${threads}`));
  const [one, two, apart] = await medianSeconds(ROUNDS, ...runs, twoProcesses);
  return [
    `${COMMAND}: ${one.toFixed(1)} s on one thread, ${two.toFixed(1)} s on two: ${(one / two).toFixed(2)}×`,
    `two such runs at once, on a thread each: ${apart.toFixed(1)} s, so the machine gives ${((2 * one) / apart).toFixed(2)}×`,
  ];
}
