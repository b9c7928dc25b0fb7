import { InputError } from "../../errors.js";
import { withCommas } from "../../wording.js";
import { choice, integer, real, type ValuesOf } from "../../study/parameters.js";

export const parameters = {
  K: integer({ description: "instruments: the assets other than the target", default: 45, min: 1, max: 100_000 }),
  T: integer({ description: "periods", default: 60, min: 3, max: 1_000_000 }),
  "sigma-e": real({ description: "sd of the errors in returns", default: 0.1, above: 0 }),
  "sigma-v": real({ description: "sd of the error in measuring the factor", default: 0.1, min: 0 }),
  "factor-mean": real({ description: "mean of the true factor", default: 0.1 }),
  "sigma-x": real({ description: "sd of the true factor", default: 0.1, min: 0 }),
  "beta-mean": real({ description: "mean of the instruments' betas", default: 1 }),
  "sigma-beta": real({ description: "sd of the instruments' betas", default: 1, min: 0 }),
  errors: choice(["independent", "cross-ar1"], {
    description: "cross-ar1 passes a random share of each asset's error on to the next asset",
  }),
  panel: choice(["compressed", "full"], {
    description:
      "with independent errors, draw a smaller rotated panel or the whole; the results have the same distribution",
  }),
};

export type Design = ValuesOf<typeof parameters>;

export function isCompressed({ panel, errors }: Design): boolean {
  return panel === "compressed" && errors === "independent";
}

/** A few copies of the panel must fit in a thread's 2 GiB. */
const MAX_RETURNS = 50_000_000;
/** Residual variances are computed as differences of sums of squares, so smaller errors would be lost to rounding. */
const SMALLEST_RELATIVE_ERROR = 1e-6;

export function checkedDesign(design: Design): Design {
  const { K, T } = design;
  const factorSize = Math.max(design["sigma-x"], Math.abs(design["factor-mean"]));
  if (factorSize === 0) {
    throw new InputError("With sigma-x = 0 and factor-mean = 0 the true factor is always zero. Raise either of them.");
  }
  const smallest =
    SMALLEST_RELATIVE_ERROR * factorSize * Math.max(1, Math.abs(design["beta-mean"]), design["sigma-beta"]);
  if (design["sigma-e"] < smallest) {
    throw new InputError(
      `sigma-e = ${design["sigma-e"]} is lost in rounding beside this factor and these betas. Raise it above ${smallest.toPrecision(2)}.`,
    );
  }
  const returns = (K + 1) * (isCompressed(design) ? Math.min(T, K + 4) : T);
  if (returns > MAX_RETURNS) {
    throw new InputError(
      `K = ${K} and T = ${T} need ${withCommas(returns)} returns in memory, and the limit is ${withCommas(MAX_RETURNS)}. Lower K or T.`,
    );
  }
  return design;
}
