import { mcgrid, medianSeconds } from "./support/command.js";

const COMMAND = "run shanken-zhou/1";

export async function measure(): Promise<string[]> {
  const [one, two] = await medianSeconds(
    3,
    ...[1, 2].map((threads) => () => mcgrid(`${COMMAND} --threads ${threads}`)),
  );
  return [`${COMMAND}: ${one.toFixed(1)} s on one thread, ${two.toFixed(1)} s on two: ${(one / two).toFixed(2)}×`];
}
