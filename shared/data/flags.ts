// The flags that describe users' files. Imports no reader, so that the command line starts quickly.

/** The commands that read files. */
export const DATA_COMMANDS = ["estimate", "calibrate", "bootstrap"] as const;

/** A list is an array, or text with commas between its items. */
type List = string | readonly (string | number)[];

/** The data flags under their camel-cased names. docs/data.md explains each. */
export interface DataFlags {
  returns?: string;
  /** One path or several. A comma is part of a path. */
  factors?: string | readonly string[];
  use?: List;
  assets?: List | number;
  from?: string | number;
  to?: string | number;
  riskFree?: string;
  frequency?: string;
  table?: string | number;
  factorTable?: List | number;
  returnUnits?: string;
  factorUnits?: List;
  riskFreeUnits?: string;
  missing?: string;
  missingCodes?: List | number;
  asIs?: List;
  long?: List;
  dates?: List;
  decimalMark?: string;
  encoding?: string;
}

export interface DataFlag {
  /** In commander's syntax. */
  flag: string;
  description: string;
  repeatable?: boolean;
  /** Whether only returns and factors use it, or any file. */
  appliesTo: "returns" | "any";
}

function forReturns(flag: string, description: string): DataFlag {
  return { flag, description, appliesTo: "returns" };
}

function forAnyFile(flag: string, description: string): DataFlag {
  return { flag, description, appliesTo: "any" };
}

export const DATA_FLAGS: readonly DataFlag[] = [
  forReturns("--returns <file>", "asset returns: CSV, text, xlsx, dta, Parquet or zip"),
  {
    ...forReturns(
      "--factors <file>",
      "factors, joined on their dates; repeat for more files (default: the --use columns of --returns)",
    ),
    repeatable: true,
  },
  forReturns("--use <names>", "the factors to use, in order (default: all but the risk-free rate)"),
  forReturns("--assets <list>", "names, positions from 1, or ranges such as 1-10 (default: all)"),
  forReturns("--from <date>", "the first date, such as 1964-01"),
  forReturns("--to <date>", "the last date, such as 2003-12"),
  forReturns("--risk-free <column>", "subtract this column of a factor file from the returns"),
  forReturns("--frequency <name>", "compound to monthly, quarterly or annual"),
  forAnyFile("--table <number|title>", "which table or sheet of the file (default: the first)"),
  forReturns("--factor-table <list>", "which table of each factor file (default: the first at the returns' frequency)"),
  forReturns("--return-units <units>", "percent, decimal or prices (default: judged from the numbers)"),
  forReturns(
    "--factor-units <list>",
    "percent, decimal or prices, for each factor file; converted to the returns' units",
  ),
  forReturns("--risk-free-units <units>", "percent-per-year or decimal-per-year for a yield; else percent or decimal"),
  forReturns("--missing <rule>", "refuse, drop-dates or drop-assets"),
  forAnyFile("--missing-codes <list>", "numbers that stand for a missing value, such as -66,-99"),
  forAnyFile("--as-is <names>", "columns whose values are real, though they look like codes or prices; or all"),
  forReturns("--long <asset,return>", "the columns of a returns file that has a row for each date and asset"),
  forReturns("--dates <list>", "for ambiguous dates: day-first, month-first, months, quarters, excel or stata"),
  forAnyFile("--decimal-mark <mark>", "for ambiguous numbers such as 1,234: point or comma"),
  forAnyFile("--encoding <name>", "of text that is not Unicode (default: windows-1252)"),
];
