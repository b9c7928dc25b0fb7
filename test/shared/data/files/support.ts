import { readFileSync } from "node:fs";
import seedrandom from "seedrandom";
import { unpack } from "../../../../shared/data/files/unpack.js";
import { checkFlags } from "../../../../shared/data/options.js";
import { InputError } from "../../../../shared/errors.js";
import { indices } from "../../../../shared/lists.js";

export const fixture = (name: string) => readFileSync(new URL(`fixtures/${name}`, import.meta.url));

/** What the fixtures of returns hold, from 1998-01 to 1998-06. */
export const SIX_MONTHS = {
  dates: indices(6).map((month) => `1998-0${month + 1}`),
  returns: {
    names: ["Food", "Beer"],
    values: [indices(6).map((month) => 2.5 * month - 4.125), indices(6).map((month) => 3.375 - 1.75 * month)],
  },
};
export const SIX_FACTORS = "date,Mkt-RF\n199801,2.1\n199802,-3.5\n199803,4\n199804,1.2\n199805,-6.1\n199806,0.4\n";

/** Every cell, by the name of its column. */
export async function columnsIn(bytes: Buffer) {
  const [sheet] = await unpack(
    bytes,
    "file",
    checkFlags({}, () => {}),
  );
  const [names, ...rows] = indices(sheet.length).map(sheet.cells);
  for (const variable of sheet.variables ?? []) variable.noteOnNumbers?.();
  return Object.fromEntries(names.map((name, column) => [name, rows.map((cells) => cells[column])]));
}

/** Reads copies with a few bytes changed, added or lost, and counts the refusals. Any other error is thrown. */
export async function refusalsOfDamaged(name: string, copies: number) {
  const [original, uniform] = [fixture(name), seedrandom(name)];
  const below = (limit: number) => Math.floor(uniform() * limit);
  // Most of a small Stata file is padding, where damage does nothing.
  const filled = indices(original.length).filter((at) => original[at] || original[at - 1] || original[at - 3]);
  let refusals = 0;
  for (let copy = 0; copy < copies; copy++) {
    let bytes = Buffer.from(original);
    for (let faults = 1 + below(3); faults > 0; faults--) {
      const [at, kind] = [Math.min(filled[below(filled.length)], bytes.length), below(8)];
      if (kind < 4) bytes[at] = below(256);
      else if (kind < 7)
        bytes.set(Buffer.from([0xfe, 0xff, 0xff, 0xff, 0x07].slice(0, Math.min(1 + below(5), bytes.length - at))), at);
      else bytes = Buffer.concat([bytes.subarray(0, at), bytes.subarray(Math.max(0, at + below(9) - 4))]);
    }
    await columnsIn(bytes).catch((error: unknown) => {
      if (!(error instanceof InputError)) throw new Error(`${name}, copy ${copy}`, { cause: error });
      refusals++;
    });
  }
  return refusals;
}

/** The most memory that the process has held so far. */
export const peakMebibytes = () => process.resourceUsage().maxRSS / 1024;
