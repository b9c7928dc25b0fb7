// Numbers as tables print them: with as many digits as their Monte Carlo errors warrant.
import { groupBy } from "../../../shared/lists.js";
import type { Row } from "../../../shared/result.js";
import type { Entry } from "./document.js";

export const MARKS = { unstable: "†", failures: "‡", histogram: "§" };
const UNDEFINED = "n/a";

const MAX_DECIMALS = 7;
const LARGEST_FIXED = 1e8;
/** An MCSE this small beside its figure is rounding error: the figure is the same in every replication. */
const NEGLIGIBLE = 1e-11;

/** A tail probability loses its digits not far below this, and then becomes zero. */
const SMALLEST_P_VALUE = 1e-300;

export type Figure = Pick<Row, "value" | "mcse" | "interval">;

function magnitude(value: number): number {
  return Math.floor(Math.log10(Math.abs(value)));
}

function fixed(value: number, decimals: number): string {
  return value.toFixed(decimals).replace(/^-(?=[0.]*$)/, "");
}

function scientific(value: number, digits: number): string {
  return value === 0 ? "0" : value.toExponential(Math.min(15, Math.max(1, digits - 1))).replace("e+", "e");
}

/** A number without Monte Carlo error: four decimals, or at least three significant digits. */
export function plainNumber(value: number): string {
  if (Math.abs(value) >= LARGEST_FIXED) return scientific(value, 4);
  if (Number.isInteger(Number(value.toPrecision(12)))) return fixed(value, 0);
  if (Math.abs(value) < 1e-4) return scientific(value, 3);
  return fixed(value, Math.abs(value) >= 1000 ? 1 : Math.max(4, 2 - magnitude(value)));
}

/** No hit, or no miss: the MCSE's formula then says nothing. */
export function isAtBound({ interval }: Figure): boolean {
  return interval !== undefined && (interval[0] === 0 || interval[1] === 1);
}

/** The decimals that give an MCSE two significant digits; undefined if there is none to speak of. */
function decimalsFor(figure: Figure): number | undefined {
  const { value, mcse, interval } = figure;
  if (interval && isAtBound(figure)) return -magnitude(interval[1] - interval[0]) + 1;
  return value !== null && mcse && mcse > NEGLIGIBLE * Math.abs(value) ? 1 - magnitude(mcse) : undefined;
}

/** Takes its neighbours' `usual` decimals, unless these would round its MCSE coarsely or give it over three digits. */
export function figureOf(figure: Figure, usual?: number): Entry {
  const { value, mcse, interval } = figure;
  if (value === null) return { text: UNDEFINED };
  const own = decimalsFor(figure);
  if (own === undefined) return { text: plainNumber(value), ...(mcse === null && { error: `(${UNDEFINED})` }) };
  const canSpareOne = !mcse || mcse * 10 ** (own - 1) >= 3;
  const fits = usual !== undefined && (usual === own + 1 || (usual === own - 1 && canSpareOne));
  const decimals = Math.max(0, fits ? usual : own);
  if (interval && isAtBound(figure)) {
    const ends = interval.map((end) => (Number.isInteger(end) ? end : fixed(end, decimals)));
    return { text: fixed(value, decimals), error: `[${ends.join(", ")}]` };
  }
  const error = mcse ?? 0;
  if (decimals > MAX_DECIMALS || Math.max(Math.abs(value), error) >= LARGEST_FIXED) {
    return { text: scientific(value, magnitude(value) + own + 1), error: `(${scientific(error, 2)})` };
  }
  return { text: fixed(value, decimals), error: `(${fixed(error, decimals)})` };
}

export function marksOf({ unstable, failed, quantiles }: Row): string {
  return (
    (unstable ? MARKS.unstable : "") +
    (failed ? MARKS.failures : "") +
    (quantiles === "histogram" ? MARKS.histogram : "")
  );
}

function hasUnderflowed({ measure, value, mcse }: Row): boolean {
  return measure === "p-value" && !mcse && value !== null && value >= 0 && value < SMALLEST_P_VALUE;
}

/** Prints the rows of one table, with the same decimals for each measure as far as the MCSEs allow. */
export function entryMaker(rows: readonly Row[]): (row: Row) => Entry {
  const usual = new Map<string, number | undefined>();
  for (const [measure, members] of groupBy(rows, (row) => row.measure)) {
    const decimals = Int16Array.from(members.flatMap((row) => decimalsFor(row) ?? [])).sort();
    usual.set(measure, decimals.at(decimals.length >> 1));
  }
  return (row) => {
    const entry: Entry = hasUnderflowed(row) ? { text: `<${SMALLEST_P_VALUE}` } : figureOf(row, usual.get(row.measure));
    entry.marks = marksOf(row);
    return entry;
  };
}
