// The Newey-West lags of a cell, or of a command on data.
import { InputError } from "../../errors.js";
import { integer, type Parameter } from "../../study/parameters.js";

export function lagsParameter(description: string): Parameter<number> {
  return integer({ description, default: 0, min: 0 });
}

export function requireLagsBelow(periods: number, lags: number): void {
  if (lags >= periods) throw new InputError(`lags = ${lags} must be below T = ${periods}. Use at most ${periods - 1}.`);
}

/** What, if anything, takes neighbouring rows of the data for neighbouring periods. */
export function whatNeedsConsecutiveDates(lags: number, usesBlocks: boolean = false): string | undefined {
  if (lags > 0) return "Newey-West lags";
  return usesBlocks ? "the bootstrap's blocks" : undefined;
}
