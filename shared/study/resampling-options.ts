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

/** With b circular blocks in a draw, the variance of a mean comes out too small by about one part in b. */
const MIN_BLOCKS = 5;
/** For a study's own default length, which earns a warning only on the shortest samples. */
const MIN_DEFAULT_BLOCKS = 3;

/** The smallest b with b³ ≥ T. */
export function cubeRootLength(periods: number): number {
  let length = 1;
  while (length * length * length < periods) length++;
  return length;
}

export function resamplingFrom(
  options: ValuesOf<ResamplingOptions>,
  periods: number,
  defaultLength: number,
  note: (text: string) => void,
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
  const usual = cubeRootLength(periods);
  const fewest = blockLength > defaultLength ? MIN_BLOCKS : MIN_DEFAULT_BLOCKS;
  if (blockLength > usual && blockLength * fewest > periods) {
    note(
      `Warning: blocks of ${blockLength} are too long for ${periods} periods. With fewer than ${fewest} blocks, each ` +
        "draw is much like the sample, so the intervals are too short and the p-values unreliable. " +
        `Give a --block-length near ${usual}, the cube root of the number of periods.`,
    );
  }
  return { scheme, blockLength };
}
