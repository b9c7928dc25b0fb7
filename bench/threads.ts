import { mcgrid, medianSeconds } from "./support/command.js";

/** Each thread compiles the study for itself, which weighs on the shorter run. */
const RUNS = [
  { command: "run shanken-zhou/1", rounds: 3 },
  { command: "run shanken-zhou/1 --reps 30000", rounds: 1 },
];

export async function* measure(): AsyncIterable<string> {
  for (const { command, rounds } of RUNS) {
    const runs = [1, 2].map((threads) => () => mcgrid(`${command} --threads ${threads}`));
    const [one, two] = await medianSeconds(rounds, ...runs);
    yield `${command}: ${one.toFixed(1)} s on one thread, ${two.toFixed(1)} s on two: ${(one / two).toFixed(2)}×`;
  }
}
