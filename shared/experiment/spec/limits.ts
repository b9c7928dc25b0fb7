export const MAX_CELLS = 100_000;
/** For each cell. Replications are counted in 32 bits. */
export const MAX_REPLICATIONS = 4_000_000_000;
export const MAX_EXACT_QUANTILE_LIMIT = 10_000_000;
/** For a data set or a custom study's bundle. */
export const MAX_BLOB_BYTES = 256 * 2 ** 20;
