/** What one cell says of a date. Some spellings need the rest of their column to be understood. */
export type SpeltDate =
  | { kind: "day"; year: number; month: number; day: number }
  | { kind: "month"; year: number; month: number }
  | { kind: "quarter"; year: number; quarter: number }
  | { kind: "year"; year: number }
  /** 195203 or 1952:3, which may be March or the third quarter. */
  | { kind: "numbered"; year: number; number: number }
  /** 1952.25 (April, to R) or 1952.04. */
  | { kind: "fraction"; year: number; digits: string }
  /** 03/04/1952. */
  | { kind: "day-and-month"; year: number; first: number; second: number }
  /** A count of days, from an origin that depends on the program. */
  | { kind: "serial"; days: number };

const MONTH_NAMES = [
  "january januar janvier enero",
  "february februar février febrero",
  "march märz mrz mars marzo",
  "april avril abril",
  "may mai mayo",
  "june juni juin junio",
  "july juli juillet julio",
  "august août agosto",
  "september septembre septiembre",
  "october oktober octobre octubre",
  "november novembre noviembre",
  "december dezember décembre diciembre",
].map((names) => names.split(" "));

const YEAR = "(1[6-9]\\d\\d|2[01]\\d\\d)";
/** The year is below 100 until its column supplies the century. */
const ANY_YEAR = "(1[6-9]\\d\\d|2[01]\\d\\d|\\d\\d)";
const NAME = "(\\p{L}{3,10})\\.?";
const TIME_OF_DAY = /[t ]\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?(?: ?(?:z|utc|gmt|[+-]\d\d:?\d\d))?$/;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /;
/** MATLAB and NumPy write 196401 as 1.9640100e+05. */
const EXPONENT_FORM = /^\d\.\d{5,}e\+0*[3-7]$/i;
/** A spreadsheet's format for numbers makes it 196,401.00, and 19640131 19,640,131. */
const GROUPED_FORM = /^(\d{1,3}(?:[,.' ]\d{3})+)[.,]00?$|^(\d\d(?:[,.' ]\d{3}){2})$/;
/** Words and small numbers, which are most cells, are turned away before the spellings are tried. */
const NO_DATE = /^(?:\D*|-.*|\d{1,3}[.,]\d{1,4})$/;
const LONGEST_DATE = 40;

function monthNumber(text: string): number {
  return Number(text) || MONTH_NAMES.findIndex((names) => names.some((name) => name.startsWith(text))) + 1;
}

function month(year: string, name: string): SpeltDate | undefined {
  const number = monthNumber(name);
  return number >= 1 && number <= 12 ? { kind: "month", year: Number(year), month: number } : undefined;
}

function day(year: string, name: string, dayOfMonth: string): SpeltDate | undefined {
  if (!month(year, name) || Number(dayOfMonth) < 1 || Number(dayOfMonth) > 31) return undefined;
  return { kind: "day", year: Number(year), month: monthNumber(name), day: Number(dayOfMonth) };
}

function quarter(year: string, number: string): SpeltDate {
  return { kind: "quarter", year: Number(year), quarter: Number(number) };
}

function numbered(year: string, number: string): SpeltDate | undefined {
  return month(year, number) && { kind: "numbered", year: Number(year), number: Number(number) };
}

function spelling(
  pattern: string,
  read: (...parts: string[]) => SpeltDate | undefined,
): (text: string) => SpeltDate | undefined {
  const expression = new RegExp(`^${pattern}$`, "u");
  return (text) => {
    const match = expression.exec(text);
    return match ? read(...match.slice(1)) : undefined;
  };
}

const SPELLINGS = [
  spelling(`${YEAR}(\\d\\d)(?:[.,]0+)?`, numbered),
  spelling(`${YEAR}[-/.](\\d\\d?)[-/.](\\d\\d?)`, day),
  spelling(`${YEAR}(\\d\\d)(\\d\\d)(?:[.,]0+)?`, day),
  spelling(`${YEAR}(?:[-/]|[-_: ]?m)(\\d\\d?)`, month),
  spelling(`${YEAR}:(\\d\\d?)`, numbered),
  spelling(`${YEAR}([1-4])(?:[.,]0+)?`, quarter),
  spelling(YEAR, (year) => ({ kind: "year", year: Number(year) })),
  spelling(`${YEAR}[.,](\\d+)`, (year, digits) => ({ kind: "fraction", year: Number(year), digits })),
  spelling(`${YEAR}[-/:._ ]?q0?([1-4])`, quarter),
  spelling(`q([1-4])[-/' ]?${ANY_YEAR}`, (number, year) => quarter(year, number)),
  spelling(`([1-4])q[- ]?${ANY_YEAR}`, (number, year) => quarter(year, number)),
  spelling(`(\\d\\d?)[-/]${YEAR}`, (number, year) => month(year, number)),
  spelling(`(\\d\\d?)[-/.] ?(\\d\\d?)[-/.] ?${ANY_YEAR}`, (first, second, year) => ({
    kind: "day-and-month",
    year: Number(year),
    first: Number(first),
    second: Number(second),
  })),
  spelling(`(\\d\\d?)(?:st|nd|rd|th|\\.)?[-/ ]?${NAME},?[-/ ]?${ANY_YEAR}`, (number, name, year) =>
    day(year, name, number),
  ),
  spelling(`${NAME}[- ](\\d\\d?)(?:st|nd|rd|th)?(?:, ?|[- ])${ANY_YEAR}`, (name, number, year) =>
    day(year, name, number),
  ),
  spelling(`${NAME},?[-/ ]?${ANY_YEAR}`, (name, year) => month(year, name)),
  spelling(`${YEAR}[-/ ]?${NAME}`, month),
  spelling(`${YEAR}[-/ ]${NAME}[-/ ](\\d\\d?)`, day),
  spelling(`${YEAR}年(\\d\\d?)月`, month),
  spelling(`${YEAR}年(\\d\\d?)月(\\d\\d?)日`, day),
  spelling("(\\d{4,5}|(?:6[5-9]|7[0-8])\\d{4})(?:[.,]0+)?", (days) => ({ kind: "serial", days: Number(days) })),
];

export function withoutGroups(cell: string): string {
  return GROUPED_FORM.exec(cell)?.slice(1).join("").replace(/\D/g, "") ?? cell;
}

export function spellDate(cell: string): SpeltDate | undefined {
  if (cell.length > LONGEST_DATE || NO_DATE.test(cell)) return undefined;
  const plain = EXPONENT_FORM.test(cell) ? String(Number(cell)) : withoutGroups(cell);
  const text = plain.toLowerCase().replace(/\s+/g, " ").replace(TIME_OF_DAY, "").replace(WEEKDAY, "");
  for (const read of SPELLINGS) {
    const date = read(text);
    if (date) return date;
  }
  return undefined;
}
