// What studies may ask of users' files. Types only, so that worker threads never load the readers.

/** Named numeric columns of equal length, as plain arrays, so that they travel as JSON. */
export interface Columns {
  names: string[];
  /** values[j][t] is row t of column j. */
  values: number[][];
}

/** Returns and factors joined on their dates, in date order, with nothing missing. */
export interface ReturnsSample {
  /** ISO dates: 1964-01-31 (daily), 1964-01 (monthly; a quarter by its last month) or 1964 (annual). */
  dates: string[];
  frequency: "daily" | "weekly" | "monthly" | "quarterly" | "annual";
  /** Of the returns. Absent if the user has not said and their size fits both. */
  units?: "percent" | "decimal";
  /** Less the risk-free rate, if one was named. */
  returns: Columns;
  /** The --use factors, in their order. */
  factors: Columns;
  /** The columns asked for in `alsoNeeds`, in that order, under the names that the files give them. */
  extra: Columns;
}

export interface ReturnsRequest {
  /** Factor-file columns needed besides --use, which they may overlap. */
  alsoNeeds?: readonly string[];
  /** What the study does about missing values when the user has not said. The default is to refuse. */
  missing?: "refuse" | "drop-dates";
  /** Names what relies on consecutive dates ("Newey-West lags"), so that a gap in them is reported. */
  needsConsecutiveDates?: string;
}

export interface RecordsRequest {
  /** Columns read as numbers. */
  numbers: readonly string[];
  /** Columns read as numbers, unless they hold only words or are asked for as i.NAME. */
  numbersOrWords?: readonly string[];
  /** Columns read as text. */
  labels?: readonly string[];
  /** What to do with a row that lacks one of these columns' values. The default is to refuse. */
  missing?: "refuse" | "drop-rows";
  /** @internal The command has --missing, so a refusal names it. */
  hasMissingFlag?: boolean;
}

export interface Categories {
  words: string[];
  /** Each row's number, which orders the categories of a numeric column that was asked for as i.NAME. */
  codes?: number[];
}

/** Rows of an undated table, in the file's order. */
export interface Records {
  numbers: Columns;
  numbersOrWords: ({ name: string; numbers: number[] } | ({ name: string } & Categories))[];
  labels: { names: string[]; values: string[][] };
}

/** A table whose first column names the rows, such as characteristics by asset. */
export interface NamedRows extends Columns {
  rowNames: string[];
}

/** Reads users' files on the client. Every refusal is an InputError that names the file, the place and the remedy. */
export interface DataSource {
  /** The sample that the data flags (--returns, --factors, --use and the rest) describe. */
  returns(request?: ReturnsRequest): Promise<ReturnsSample>;
  /** Without a request, every column that has a name. */
  records(path: string, request?: RecordsRequest): Promise<Records>;
  namedRows(path: string): Promise<NamedRows>;
  json(path: string): Promise<unknown>;
}
