// The flags that choose how a time series is resampled.
import { InputError } from "../errors.js";
import { type Resampling, RESAMPLING_SCHEMES } from "../estimators/resampling.js";
import { choice, integer, optional, type Parameter, type ValuesOf } from "./parameters.js";

export const P_VALUE_RULE = "The p-value is (1 + draws at or above the statistic) / (1 + draws).";

export type ResamplingOptions = {
  resample: Parameter<Resampling["scheme"]>;
  "block-length": Parameter<number> & { optional: true };
};

export function resamplingOptions(defaultLength: string): ResamplingOptions {
  return {
    resample: choice(RESAMPLING_SCHEMES, { description: "how periods are drawn" }),
    "block-length": optional(
      integer({ min: 1, description: `periods in a block, or their mean; ${defaultLength} unless given` }),
    ),
  };
}

export function resamplingFrom(
  options: ValuesOf<ResamplingOptions>,
  periods: number,
  defaultLength: number,
): Resampling {
  const { resample: scheme, "block-length": given } = options;
  if (scheme === "iid") {
    if (given !== undefined)
      throw new InputError("--block-length has no effect on iid draws. Add --resample block or --resample stationary.");
    return { scheme, blockLength: 1 };
  }
  const blockLength = given ?? defaultLength;
  if (blockLength >= periods) {
    throw new InputError(
      `Blocks of ${blockLength} would only rotate a sample of ${periods} periods. Give a smaller --block-length.`,
    );
  }
  return { scheme, blockLength };
}
