import * as bare from "../estimators/resampling.js";
import { checked } from "./checked.js";
import { count, generator, number, oneOf, optional, options } from "./kinds.js";

function blockLengthFault({ scheme, blockLength }: bare.Resampling): string | undefined {
  if (scheme === "iid") return undefined;
  if (blockLength === undefined) return `the scheme "${scheme}" needs a blockLength.`;
  if (!(blockLength >= 1 && blockLength < Infinity))
    return `blockLength is a number of rows, and must be at least 1, not ${blockLength}.`;
  if (scheme !== "stationary" && !Number.isInteger(Number(blockLength)))
    return `blockLength must be a whole number, not ${blockLength}. Round it, or use the scheme "stationary".`;
  return undefined;
}

/** The scheme "circular" is another name for "block". */
export const resampleRows = checked(
  "resampleRows",
  bare.resampleRows,
  {
    random: generator,
    rows: count,
    options: options({ scheme: oneOf([...bare.RESAMPLING_SCHEMES, "circular"]), blockLength: optional(number) }),
  },
  { together: (_random, _rows, resampling) => blockLengthFault(resampling) },
);

export const wildWeights = checked("wildWeights", bare.wildWeights, {
  random: generator,
  count,
  scheme: oneOf(bare.WILD_SCHEMES),
});
