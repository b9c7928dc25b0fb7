import type { DecimalMark } from "../options.js";

const PLAIN = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
/** As R, pandas, Stata, MATLAB and Excel write a missing value of any type. */
const NOT_AVAILABLE = /^(?:|NA|NaN|nan|NaT|<NA>|<missing>|<undefined>|#N\/A|#NV|N\/A|n\/a|NULL|\.)$/;
const NO_NUMBER = /^(?:[+-]?nan|na|n\.a\.?|n\/a|#n\/a(?: n\/a)?|#na|null|none|missing|\.[a-z]|\.\.|[-–—]{1,3})$/i;
/** French's codes. */
export const MISSING_CODES = [-99.99, -999];
/** CRSP's codes, and the runs of nines that others use. */
const ROUND_CODES = new Set([
  ...[-44, -55, -66, -77, -88, -99, -99.9, -99.999, -99.9999, -666, -777, -888, -6666, -7777, -8888],
  ...[999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999, 9999999].flatMap((code) => [code, -code]),
]);
/** No code is smaller than this in absolute value. */
export const SMALLEST_CODE = 44;
/** 1,234 and 1.234 are a thousand and more under one decimal mark, and little more than one under the other. */
const EITHER_WAY = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const GROUPED: Record<DecimalMark, RegExp> = {
  point: /^[+-]?[1-9]\d{0,2}(?:[,'’\s]\d{3})+(?:\.\d*)?$/,
  comma: /^[+-]?[1-9]\d{0,2}(?:[.'’\s]\d{3})+(?:,\d*)?$/,
};

export function isMissingLabel(cell: string): boolean {
  return NOT_AVAILABLE.test(cell);
}

export function isMissingNumber(cell: string): boolean {
  return NOT_AVAILABLE.test(cell) || NO_NUMBER.test(cell);
}

/** Whether a number may stand for a missing value, though it may also be real. */
export function isRoundCode(value: number): boolean {
  return Math.abs(value) >= SMALLEST_CODE && ROUND_CODES.has(value);
}

/** CRSP says with a letter why a return, or a delisting return, is missing. */
export function isLetterCode(cell: string): boolean {
  return /^[A-EPST]$/.test(cell);
}

/** Drops percent and currency signs, and rewrites typeset minus signs, accountants' brackets and Fortran's exponent. */
function undecorated(cell: string): string {
  return cell
    .replace(/[−–]/g, "-")
    .replace(/^\((.+)\)$/, "-$1")
    .replace(/\s?[%$€£]$/, "")
    .replace(/^(-?)[$€£]\s?/, "$1")
    .replace(/(?<=\d)[dD](?=[+-]\d+$)/, "e");
}

/** The powers of ten that a double holds exactly. */
export const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/** Spaces, tabs and line ends. */
export function isAsciiSpace(code: number): boolean {
  return code <= 32 && (code === 32 || (code >= 9 && code <= 13));
}

/**
 * The number between two offsets if, but for blanks around it, it is as plain as -12.345, and else NaN. If its digits
 * and its power of ten are both exact, their quotient is the nearest double, which `parseNumber` gives too (Clinger 1990).
 */
export function plainDecimal(text: string, start: number, end: number, mark: DecimalMark): number {
  // Character codes. V8 would fetch a constant of the module at each use.
  const zero = 48;
  const minus = 45;
  const markCode = mark === "point" ? 46 : 44;
  let code = 0;
  while (start < end && isAsciiSpace((code = text.charCodeAt(start)))) start++;
  const isNegative = +(code === minus);
  const first = start + isNegative;
  let digits = 0;
  let markAt = -1;
  let at = first;
  for (; at < end; at++) {
    code = text.charCodeAt(at);
    if (code >= zero && code <= zero + 9) digits = 10 * digits + (code - zero);
    else if (code === markCode && markAt < 0) markAt = at;
    else break;
  }
  for (let rest = at; rest < end; rest++) if (!isAsciiSpace(text.charCodeAt(rest))) return NaN;
  const places = markAt < 0 ? 0 : at - 1 - markAt;
  if (at - first <= (markAt < 0 ? 0 : 1) || digits > 1e300) return NaN;
  const isExact = digits <= Number.MAX_SAFE_INTEGER && places < POWERS_OF_TEN.length;
  return (
    (1 - 2 * isNegative) * (isExact ? digits / POWERS_OF_TEN[places] : Number(text.slice(first, at).replace(",", ".")))
  );
}

/** The number that a cell spells, or NaN. */
export function parseNumber(cell: string, mark: DecimalMark): number {
  if (mark === "point" && PLAIN.test(cell)) return Number(cell);
  let text = undecorated(cell);
  if (GROUPED[mark].test(text)) text = text.replace(mark === "point" ? /[,'’\s]/g : /[.'’\s]/g, "");
  if (mark === "comma") text = text.includes(".") ? "" : text.replace(",", ".");
  return PLAIN.test(text) ? Number(text) : NaN;
}

export function isNumber(cell: string): boolean {
  return !Number.isNaN(parseNumber(cell, "point")) || !Number.isNaN(parseNumber(cell, "comma"));
}

export function isWholeNumber(cell: string): boolean {
  return /^\d+$/.test(cell);
}

/** Whether a column holds remarks. One number makes it a column of numbers. */
export function hasOnlyWords(cells: readonly string[]): boolean {
  const isWords = (cell: string): boolean =>
    /^\p{L}\D*$/u.test(cell) && !/^(?:true|false|inf|infinity)$/i.test(cell) && !isMissingNumber(cell);
  return cells.some(isWords) && cells.every((cell) => cell === "" || isWords(cell));
}

/** Whether the cell is a number only because `mark` makes its other sign a thousands separator. */
export function restsOnMark(cell: string, mark: DecimalMark): boolean {
  return cell.includes(mark === "point" ? "," : ".") && EITHER_WAY.test(undecorated(cell));
}

/** The decimal mark that a cell proves, if it is a number under only one. */
export function provenMark(cell: string): DecimalMark | undefined {
  if (!/[.,]/.test(cell)) return undefined;
  const [point, comma] = [parseNumber(cell, "point"), parseNumber(cell, "comma")];
  if (Number.isNaN(point) === Number.isNaN(comma)) return undefined;
  return Number.isNaN(comma) ? "point" : "comma";
}
