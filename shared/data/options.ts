import { InputError } from "../errors.js";
import { counted, unknownName } from "../wording.js";
import { FREQUENCIES, type Frequency } from "./dates/calendar.js";
import type { DataFlags } from "./flags.js";

const UNITS = ["percent", "decimal"] as const;
const FILE_UNITS = [...UNITS, "prices"] as const;
const RATE_UNITS = [...UNITS, "percent-per-year", "decimal-per-year"] as const;
const MISSING_RULES = ["refuse", "drop-dates", "drop-assets"] as const;
const DATE_READINGS = ["day-first", "month-first", "months", "quarters", "excel", "stata"] as const;
const DECIMAL_MARKS = ["point", "comma"] as const;

export type Units = (typeof UNITS)[number];
export type FileUnits = (typeof FILE_UNITS)[number];
export type MissingRule = (typeof MISSING_RULES)[number];
export type DateReading = (typeof DATE_READINGS)[number];
export type DecimalMark = (typeof DECIMAL_MARKS)[number];

/** The data flags, checked, and where to say what was done. */
export interface Options {
  returns?: string;
  factors: string[];
  use?: string[];
  assets?: string[];
  from?: string;
  to?: string;
  riskFree?: string;
  frequency?: Frequency;
  table?: string;
  /** One for all the factor files, or one for each; likewise `factorUnits`. */
  factorTables?: string[];
  returnUnits?: FileUnits;
  factorUnits?: FileUnits[];
  riskFreeUnits?: (typeof RATE_UNITS)[number];
  missing?: MissingRule;
  missingCodes: number[];
  asIs: string[];
  long?: string[];
  dates: DateReading[];
  decimalMark?: DecimalMark;
  encoding?: string;
  note: (text: string) => void;
}

/** For a list whose items hold no spaces, so that it may have them in place of commas, as PowerShell leaves it. */
const WORDS = /[\s,]/;

function list(flag: string, value: DataFlags["assets"], separator: string | RegExp = ","): string[] | undefined {
  if (value === undefined) return undefined;
  const items = (typeof value === "object" ? value : String(value).split(separator)).map((item) => String(item).trim());
  const given = items.filter((item) => item !== "");
  if (given.length === 0) throw new InputError(`${flag} is empty. Give it a value, or leave it out.`);
  return given;
}

function choice<T extends string>(flag: string, value: string, choices: readonly T[]): T {
  const word = String(value).trim().toLowerCase();
  const chosen = choices.find(
    (candidate) => candidate === word || `${candidate}s` === word || candidate === `${word}s`,
  );
  if (chosen === undefined) throw unknownName("value", value, choices, flag);
  return chosen;
}

function optionalChoice<T extends string>(
  flag: string,
  value: string | undefined,
  choices: readonly T[],
): T | undefined {
  return value === undefined ? undefined : choice(flag, value, choices);
}

function listByFile(flag: string, value: DataFlags["assets"], files: number, separator?: RegExp): string[] | undefined {
  const items = list(flag, value, separator);
  if (items && items.length !== 1 && items.length !== files) {
    throw new InputError(
      `${flag} has ${items.length} values for ${counted(files, "factor file")}. Give one for each file, in order.`,
    );
  }
  return items;
}

function dateReadings(value: DataFlags["dates"]): DateReading[] {
  const readings = list("--dates", value, WORDS)?.map((item) => choice("--dates", item, DATE_READINGS)) ?? [];
  for (let index = 0; index < DATE_READINGS.length; index += 2) {
    const rivals = DATE_READINGS.slice(index, index + 2);
    if (rivals.every((rival) => readings.includes(rival))) {
      throw new InputError(`--dates has both ${rivals.join(" and ")}. Keep one.`);
    }
  }
  return readings;
}

function missingCodes(value: DataFlags["missingCodes"]): number[] {
  return (list("--missing-codes", value, WORDS) ?? []).map((item) => {
    if (Number.isFinite(Number(item))) return Number(item);
    throw new InputError(`--missing-codes: "${item}" is not a number. Give numbers, such as -66,-99.`);
  });
}

function knownEncoding(name: string | undefined): string | undefined {
  try {
    return name === undefined ? undefined : new TextDecoder(name).encoding;
  } catch {
    throw new InputError(`--encoding: unknown encoding "${name}". Use a name such as windows-1250, gbk or shift_jis.`);
  }
}

export function checkFlags(flags: DataFlags, note: Options["note"]): Options {
  const factors = [flags.factors ?? []].flat();
  if (factors.length === 0 && flags.returns && flags.use !== undefined) factors.push(flags.returns);
  if (flags.riskFreeUnits !== undefined && flags.riskFree === undefined) {
    throw new InputError("--risk-free-units describes a column that is not named. Add --risk-free COLUMN.");
  }
  const long = list("--long", flags.long, String(flags.long).includes(",") ? "," : WORDS);
  if (long && long.length !== 2) {
    throw new InputError("--long takes two columns, the asset's and the return's, such as --long permno,ret.");
  }
  return {
    returns: flags.returns,
    factors,
    use: list("--use", flags.use),
    assets: list("--assets", flags.assets),
    from: flags.from?.toString().trim(),
    to: flags.to?.toString().trim(),
    riskFree: flags.riskFree,
    frequency: optionalChoice("--frequency", flags.frequency, FREQUENCIES),
    table: flags.table?.toString().trim(),
    factorTables: listByFile("--factor-table", flags.factorTable, factors.length),
    returnUnits: optionalChoice("--return-units", flags.returnUnits, FILE_UNITS),
    factorUnits: listByFile("--factor-units", flags.factorUnits, factors.length, WORDS)?.map((item) =>
      choice("--factor-units", item, FILE_UNITS),
    ),
    missing: optionalChoice("--missing", flags.missing, MISSING_RULES),
    missingCodes: missingCodes(flags.missingCodes),
    asIs: list("--as-is", flags.asIs) ?? [],
    riskFreeUnits: optionalChoice("--risk-free-units", flags.riskFreeUnits, RATE_UNITS),
    long,
    dates: dateReadings(flags.dates),
    decimalMark: optionalChoice("--decimal-mark", flags.decimalMark, DECIMAL_MARKS),
    encoding: knownEncoding(flags.encoding),
    note,
  };
}
