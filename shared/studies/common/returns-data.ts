// What the commands on returns and factors have in common.
import type { Columns } from "../../data/source.js";
import { InputError } from "../../errors.js";
import { Matrix } from "../../numerics/index.js";
import { counted } from "../../wording.js";
import { refuseCollinear } from "./collinearity.js";

/** The start of an example in --help. */
export const EXAMPLE_FILES =
  "--returns examples/data/portfolios.csv --factors examples/data/factors.csv --risk-free RF";

export const DROP_A_FACTOR = "Leave it out of --use.";

/** Refuses factors on which, with a constant, no return can be regressed. */
export function refuseUnfitFactors({ names, values }: Columns): void {
  const [T, K] = [values[0].length, names.length];
  if (T <= K + 1) {
    throw new InputError(
      `T = ${T} is too short for a constant and ${counted(K, "factor")} (it needs T > ${K + 1}). Widen the dates, or --use fewer factors.`,
    );
  }
  refuseCollinear(Matrix.fromColumns(values), names, DROP_A_FACTOR);
}

/** Refuses an asset that the factors and the assets before it span, as one must when T ≤ N + K. */
export function refuseCollinearAssets(returns: Columns, factors: Columns): void {
  const series = Matrix.fromColumns([...factors.values, ...returns.values]);
  refuseCollinear(series, [...factors.names, ...returns.names], "Leave it out with --assets.");
}
