// What a bridge is asked, and what it replies.

/** How a bridge describes a function. */
export const FUNCTION = "<function>";

/** A column of a bootstrap's data. If it has words, its numbers are their positions. */
export interface Column {
  name: string;
  words: string[];
}

export type Request = {
  /** The states of the generators for `count` calls of the study. */
  seeds: Buffer[];
  count: number;
  /** For each call of `statistic`, the data, column after column. */
  data?: Float64Array[];
} & (
  | /** Runs the study's file, if there is one, and then loads those of the packages that are installed. */
    { do: "load"; folder: string; file: string; packages: string[] }
    /** Sets up a cell, from its parameters or a bootstrap's options. No methods means all of them. `tables` names the values that are data frames. */
  | { do: "prepare"; values: object; tables: string[]; methods: readonly string[]; columns: Column[] | null }
  /** Runs a range of replications. With `resamples`, the study's own `resample` gets the data first. */
  | { do: "replicate"; first: number; resamples: boolean }
);

/** A dict, a Series, or a named list or vector. */
export interface Named {
  names: string[];
  values: Value[];
}

export interface Raised {
  text: string;
  /** "study.R:12", or empty. */
  place: string;
}

/** JSON has no NaN or infinity, so Python spells them. */
export type Value = null | boolean | number | string | Value[] | Named | Raised | { number: "nan" | "inf" | "-inf" };

export interface Reply {
  version: string;
  definition: Value;
  /** For each replication until the first mistake, what it returned and the warnings that it gave. */
  outcomes?: Value[];
  warned: (string[] | null)[];
  /** Those of loading or preparing. */
  warnings: string[];
  /** The versions of the packages that were loaded since the last reply. */
  packages: Value;
  mistake?: Raised;
  exhausted?: Raised;
}
