// A Stata data set as cells: its numbers, missing codes, dates, text and value labels.
import { indices, remembered } from "../lists.js";
import { quoted, tidyLabel } from "../names.js";
import type { Options } from "../options.js";
import { isMissingLabel, isNumber } from "../values/number-spelling.js";
import { decodeNoting } from "./read-text.js";
import type { Sheet, Variable } from "./sheet.js";
import { readStataFile, type StataFile, type StataVariable, textAt } from "./stata-file.js";
import {
  floatAsDecimal,
  MILLISECONDS_A_DAY,
  monthText,
  numberText,
  quarterText,
  timeText,
  variablesSheet,
} from "./variables.js";

/** The missing value "." of each type. The codes .a to .z lie above it. */
const FIRST_MISSING = { byte: 101, int: 32_741, long: 2_147_483_621, float: 2 ** 127, double: 2 ** 1023 };
const ORIGIN = Date.UTC(1960, 0, 1);
/** The midnights that came after a leap second. */
const AFTER_LEAP_SECONDS = [
  ...[1973, 1974, 1975, 1976, 1977, 1978, 1979, 1980, 1988, 1990, 1991, 1996, 1999, 2006, 2009, 2017].map((year) =>
    Date.UTC(year, 0),
  ),
  ...[1972, 1981, 1982, 1983, 1985, 1992, 1993, 1994, 1997, 2012, 2015].map((year) => Date.UTC(year, 6)),
].sort((a, b) => a - b);
const LABELS_SHOWN = 3;

function withoutLeapSeconds(time: number): number {
  return AFTER_LEAP_SECONDS.reduce((left, midnight) => (left >= midnight ? left - 1000 : left), time);
}

/** By the letter after %t. All count from the start of 1960. A year (%ty) is its own number. */
const DATE_TEXTS: Partial<Record<string, (count: number) => string>> = {
  c: (milliseconds) => timeText(ORIGIN + milliseconds),
  C: (milliseconds) => timeText(withoutLeapSeconds(ORIGIN + milliseconds)),
  d: (days) => timeText(ORIGIN + days * MILLISECONDS_A_DAY),
  // Every year has 52 weeks, and the first begins on 1 January.
  w: (weeks) => timeText(Date.UTC(1960 + Math.floor(weeks / 52), 0, 1 + 7 * (weeks - 52 * Math.floor(weeks / 52)))),
  m: (months) => monthText(1960 * 12 + months),
  q: (quarters) => quarterText(1960 * 4 + quarters),
  h: (halves) => monthText(1960 * 12 + 6 * halves),
};

/** Reads the number at an offset of the data, with NaN for every missing code. */
function numberReader({ data, littleEndian }: StataFile, type: keyof typeof FIRST_MISSING): (at: number) => number {
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  const read = {
    byte: (at: number) => view.getInt8(at),
    int: (at: number) => view.getInt16(at, littleEndian),
    long: (at: number) => view.getInt32(at, littleEndian),
    float: (at: number) => view.getFloat32(at, littleEndian),
    double: (at: number) => view.getFloat64(at, littleEndian),
  }[type];
  const firstMissing = FIRST_MISSING[type];
  return (at) => {
    const value = read(at);
    return value < firstMissing ? value : NaN;
  };
}

/** The labels of the cells that have one. Different numbers stay different, and none becomes a missing value. */
function labelsOfCells(cells: readonly string[], labelOf: (value: number) => string): Map<string, string> {
  const texts = [...new Set(cells)].filter(Boolean).map((cell) => [cell, tidyLabel(labelOf(Number(cell))) || cell]);
  const uses = new Map<string, number>();
  for (const [, text] of texts) uses.set(text, (uses.get(text) ?? 0) + 1);
  const isClear = (text: string): boolean => uses.get(text) === 1 && !isMissingLabel(text);
  const labelled = texts.filter(([cell, text]) => text !== cell);
  return new Map(labelled.map(([cell, text]) => [cell, isClear(text) ? text : `${text} (${cell})`]));
}

function labelsNote(where: string, name: string, labels: ReadonlyMap<string, string>): string {
  const first = [...labels].sort(([a], [b]) => Number(a) - Number(b)).slice(0, LABELS_SHOWN);
  const examples = first.map(([cell, text]) => `${cell} is ${quoted(text)}`).join(", ");
  const remedy = [...labels.values()].every(isNumber)
    ? "If the labels are the real values, use Stata's decode and then destring."
    : `If it stands for categories, write i.${name} in --x for a dummy each, or make it text with Stata's decode.`;
  return `Warning: ${where}: ${name} has value labels (${examples}), and is read as its numbers, as in Stata. ${remedy}`;
}

export function stataSheet(bytes: Buffer, where: string, options: Options, member?: string): Sheet {
  const file = readStataFile(bytes, where);
  // Stata 14 brought UTF-8, but other programs write it in older formats, and older text survives in newer ones.
  const decodeBytes = remembered((raw: string) =>
    decodeNoting(Buffer.from(raw.replaceAll("\0", " "), "latin1"), where, options),
  );
  const decode = (raw: string): string => (/[^ -~]/.test(raw) ? decodeBytes(raw) : raw).trim();
  const { rowWidth } = file;

  function variableAt(start: number, { name: rawName, type, width, format, valueLabels }: StataVariable): Variable {
    const name = decode(rawName);
    if (type === "str") return { name, cell: (row) => decode(textAt(file.data, row * rowWidth + start, width)) };
    if (type === "strL") {
      let texts: string[] | undefined;
      return { name, cell: (row) => (texts ??= file.longTexts(start).map(remembered(decode)))[row] };
    }
    const read = numberReader(file, type);
    // Before Stata 10, a day's format began with %d.
    const dateText = DATE_TEXTS[/^%-?d/.test(format) ? "d" : (/^%-?t(.)/.exec(format)?.[1] ?? "")];
    const stored = (row: number): number => read(row * rowWidth + start);
    if (dateText) {
      const text = remembered((count: number) => (Number.isNaN(count) ? "" : dateText(Math.floor(count))));
      return { name, cell: (row) => text(stored(row)), holdsDates: true };
    }
    const number = type === "float" ? (row: number) => floatAsDecimal(stored(row)) : stored;
    const cell = (row: number): string => numberText(number(row));
    if (!valueLabels) return { name, cell, number };
    let found: Map<string, string> | undefined;
    const labels = (): Map<string, string> =>
      (found ??= labelsOfCells(indices(file.rows).map(cell), (value) => decode(valueLabels.get(value)?.() ?? "")));
    return {
      name,
      cell,
      number,
      label: (code) => labels().get(code) ?? code,
      noteOnNumbers: () => (labels().size > 0 ? labelsNote(where, name, labels()) : undefined),
    };
  }

  let end = 0;
  const variables = file.variables.map((variable) => variableAt((end += variable.width) - variable.width, variable));
  return variablesSheet(variables, file.rows, where, member);
}
