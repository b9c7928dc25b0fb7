// A Stata data set as cells: its numbers, missing codes, dates, text and value labels.
import { groupBy, indices, remembered, unfilledNumbers } from "../../lists.js";
import { MILLISECONDS_A_DAY } from "../dates/calendar.js";
import { quoted, tidyLabel } from "../names.js";
import type { Options } from "../options.js";
import { isMissingLabel, isNumber } from "../values/number-spelling.js";
import { decodeNoting } from "./read-text.js";
import type { Sheet, Variable } from "./sheet.js";
import { readStataFile, type StataVariable, textAt } from "./stata-file.js";
import {
  floatAsDecimal,
  monthText,
  numberText,
  plainNumber,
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

/** Where a variable's numbers lie. */
interface NumberLayout {
  view: DataView;
  littleEndian: boolean;
  type: keyof typeof FIRST_MISSING;
  firstMissing: number;
  start: number;
  rowWidth: number;
}

/** Every missing code gives NaN. */
function storedNumber({ view, littleEndian, type, firstMissing, start, rowWidth }: NumberLayout, row: number): number {
  const at = row * rowWidth + start;
  let value: number;
  if (type === "double") value = view.getFloat64(at, littleEndian);
  else if (type === "float") value = view.getFloat32(at, littleEndian);
  else if (type === "long") value = view.getInt32(at, littleEndian);
  else value = type === "int" ? view.getInt16(at, littleEndian) : view.getInt8(at);
  return value < firstMissing ? value : NaN;
}

function storedNumbers(layout: NumberLayout, sheetRows: readonly number[]): number[] {
  const values = unfilledNumbers(sheetRows.length);
  for (let row = 0; row < values.length; row++) values[row] = plainNumber(storedNumber(layout, sheetRows[row] - 1));
  if (layout.type === "float") for (let row = 0; row < values.length; row++) values[row] = floatAsDecimal(values[row]);
  return values;
}

/** The labels of the cells that have one. Different numbers stay different, and none becomes a missing value. */
function labelsOfCells(cells: readonly string[], labelOf: (value: number) => string): Map<string, string> {
  const texts = [...new Set(cells)].filter(Boolean).map((cell) => [cell, tidyLabel(labelOf(Number(cell))) || cell]);
  const uses = groupBy(texts, ([, text]) => text);
  const isClear = (text: string): boolean => uses.get(text)?.length === 1 && !isMissingLabel(text);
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
  const { data, littleEndian, rowWidth } = file;
  const view = new DataView(data.buffer, data.byteOffset, data.length);

  function variableAt(start: number, { name: rawName, type, width, format, valueLabels }: StataVariable): Variable {
    const name = decode(rawName);
    if (type === "str") return { name, cell: (row) => decode(textAt(data, row * rowWidth + start, width)) };
    if (type === "strL") {
      let texts: string[] | undefined;
      return { name, cell: (row) => (texts ??= file.longTexts(start).map(remembered(decode)))[row] };
    }
    const layout = { view, littleEndian, type, firstMissing: FIRST_MISSING[type], start, rowWidth };
    const stored = (row: number): number => storedNumber(layout, row);
    // Before Stata 10, a day's format began with %d.
    const dateText = DATE_TEXTS[/^%-?d/.test(format) ? "d" : (/^%-?t(.)/.exec(format)?.[1] ?? "")];
    if (dateText) {
      const text = remembered((count: number) => (Number.isNaN(count) ? "" : dateText(Math.floor(count))));
      return { name, cell: (row) => text(stored(row)), holdsDates: true };
    }
    const cell = (row: number): string => numberText(type === "float" ? floatAsDecimal(stored(row)) : stored(row));
    const numbers = (sheetRows: readonly number[]): number[] => storedNumbers(layout, sheetRows);
    if (!valueLabels) return { name, cell, numbers };
    let found: Map<string, string> | undefined;
    const labels = (): Map<string, string> =>
      (found ??= labelsOfCells(indices(file.rows).map(cell), (value) => decode(valueLabels.get(value)?.() ?? "")));
    return {
      name,
      cell,
      numbers,
      label: (code) => labels().get(code) ?? code,
      noteOnNumbers: () => (labels().size > 0 ? labelsNote(where, name, labels()) : undefined),
    };
  }

  let end = 0;
  const variables = file.variables.map((variable) => variableAt((end += variable.width) - variable.width, variable));
  return variablesSheet(variables, file.rows, where, member);
}
