// The parts of a .dta file, as Stata's "help dta" lays them out. Every count is checked against the bytes that remain
// before anything is made of that size.
import { InputError } from "../../errors.js";
import { indices } from "../../lists.js";
import { damaged } from "./read-text.js";
import { MAX_COLUMNS, MAX_ROWS, tooMany } from "./sheet.js";

export type StataType = "byte" | "int" | "long" | "float" | "double" | "str" | "strL";

/** Text is left as its bytes, a character for each, because older files do not state their encoding. */
export interface StataVariable {
  name: string;
  type: StataType;
  width: number;
  format: string;
  valueLabels?: Map<number, () => string>;
}

export interface StataFile {
  variables: StataVariable[];
  rows: number;
  /** Row after row. */
  data: Buffer;
  rowWidth: number;
  littleEndian: boolean;
  /** The texts of the strL variable that begins at this byte of each row. */
  longTexts(start: number): string[];
}

const NUMBER_TYPES = ["byte", "int", "long", "float", "double"] as const;
const NUMBER_WIDTHS = [1, 2, 4, 4, 8];
const STRL = 32_768;
const LONGEST_LABEL = 32_000;
const MAX_LABELS = 2_000_000;
/** The bytes of a name, a display format and a variable's label, and of the column's number within a strL. */
const WIDTHS: Partial<Record<number, { name: number; format: number; label: number; strlColumn: number }>> = {
  113: { name: 33, format: 12, label: 81, strlColumn: 0 },
  114: { name: 33, format: 49, label: 81, strlColumn: 0 },
  115: { name: 33, format: 49, label: 81, strlColumn: 0 },
  117: { name: 33, format: 49, label: 81, strlColumn: 4 },
  118: { name: 129, format: 57, label: 321, strlColumn: 2 },
  119: { name: 129, format: 57, label: 321, strlColumn: 3 },
};

/** Text ends at its first zero byte. What follows is left over from earlier values. */
export function textAt(bytes: Buffer, start: number, width: number): string {
  const last = Math.min(bytes.length, start + width);
  let end = start;
  while (end < last && bytes[end] !== 0) end++;
  return bytes.toString("latin1", start, end);
}

class Cursor {
  offset = 0;
  littleEndian = true;
  /** From format 117 on, the parts stand between tags. */
  hasTags = false;

  constructor(
    readonly bytes: Buffer,
    readonly where: string,
  ) {}

  take(length: number): Buffer {
    if (length > this.bytes.length - this.offset) throw damaged(this.where, "it ends too soon");
    return this.bytes.subarray(this.offset, (this.offset += length));
  }

  whole(width: number): number {
    return wholeNumber(this.take(width), this.littleEndian);
  }

  text(width: number): string {
    return textAt(this.take(width), 0, width);
  }

  /** Moves past `mark` if it comes next. */
  passes(mark: string): boolean {
    const isNext = this.bytes.toString("latin1", this.offset, this.offset + mark.length) === mark;
    if (isNext) this.offset += mark.length;
    return isNext;
  }

  expect(tag: string): void {
    if (this.hasTags && !this.passes(tag)) throw damaged(this.where, `${tag} is not where it should be`);
  }

  part<Result>(tag: string, read: () => Result): Result {
    this.expect(`<${tag}>`);
    const result = read();
    this.expect(`</${tag}>`);
    return result;
  }
}

function wholeNumber(bytes: Buffer, littleEndian: boolean): number {
  const append = (number: number, byte: number): number => 256 * number + byte;
  return littleEndian ? bytes.reduceRight(append, 0) : bytes.reduce(append, 0);
}

function readRelease(file: Cursor): number {
  file.hasTags = file.passes("<stata_dta>");
  file.expect("<header>");
  return file.hasTags ? Number(file.part("release", () => file.text(3))) : file.whole(1);
}

function readHeader(file: Cursor, release: number): { columns: number; rows: number } {
  if (!file.hasTags) {
    file.littleEndian = file.take(3)[0] === 2;
    const [columns, rows] = [file.whole(2), file.whole(4)];
    // The data set's label, and when it was saved.
    file.take(81 + 18);
    return { columns, rows };
  }
  const order = file.part("byteorder", () => file.text(3));
  if (order !== "LSF" && order !== "MSF") throw damaged(file.where, "its byte order is unknown");
  file.littleEndian = order === "LSF";
  const columns = file.part("K", () => file.whole(release === 119 ? 4 : 2));
  const rows = file.part("N", () => file.whole(release === 117 ? 4 : 8));
  file.part("label", () => file.take(file.whole(release === 117 ? 1 : 2)));
  file.part("timestamp", () => file.take(file.whole(1)));
  file.expect("</header>");
  file.part("map", () => file.take(14 * 8));
  return { columns, rows };
}

function readType(file: Cursor): { type: StataType; width: number } {
  const code = file.whole(file.hasTags ? 2 : 1);
  const position = file.hasTags ? 65_530 - code : code - 251;
  if (position in NUMBER_TYPES) return { type: NUMBER_TYPES[position], width: NUMBER_WIDTHS[position] };
  if (code === STRL) return { type: "strL", width: 8 };
  if (code < 1 || code > (file.hasTags ? 2045 : 244)) throw damaged(file.where, "a variable has an unknown type");
  return { type: "str", width: code };
}

function skipCharacteristics(file: Cursor): void {
  // Without tags, each begins with a byte for its kind, and five zeros end the list.
  while (file.hasTags ? file.passes("<ch>") : !file.passes("\0\0\0\0\0")) {
    if (!file.hasTags) file.take(1);
    file.take(file.whole(4));
    file.expect("</ch>");
  }
}

/** In the data, a strL is the column (in `split` of its 8 bytes) and the row under which its text is filed. */
function readLongTexts(
  file: Cursor,
  release: number,
  columns: number,
): (strl: Buffer, split: number) => string | undefined {
  const texts = new Map([["0 0", ""]]);
  let { littleEndian } = file;
  const whole = (width: number): number => wholeNumber(file.take(width), littleEndian);
  while (file.hasTags && file.passes("GSO")) {
    const column = file.take(4);
    // In a big-endian file, pandas 1 writes these numbers little-endian, and each strL in the data backwards.
    if (texts.size === 1 && wholeNumber(column, littleEndian) > columns) littleEndian = true;
    const place = `${wholeNumber(column, littleEndian)} ${whole(release === 117 ? 4 : 8)}`;
    // Whether it is text or binary.
    file.take(1);
    texts.set(place, file.take(whole(4)).toString("latin1").replace(/\0$/, ""));
    if (texts.size > MAX_ROWS) throw tooMany(file.where, MAX_ROWS, "long strings");
  }
  return (stored, split) => {
    const strl = littleEndian === file.littleEndian ? stored : Buffer.from(stored).reverse();
    return texts.get(
      [strl.subarray(0, split), strl.subarray(split)].map((part) => wholeNumber(part, littleEndian)).join(" "),
    );
  };
}

function readValueLabels(file: Cursor, nameWidth: number): Map<string, Map<number, () => string>> {
  const sets = new Map<string, Map<number, () => string>>();
  let total = 0;
  while (file.hasTags ? file.passes("<lbl>") : file.offset < file.bytes.length) {
    const [length, name] = [file.whole(4), file.text(nameWidth)];
    file.take(3);
    const [count, textLength] = [file.whole(4), file.whole(4)];
    if (length !== 8 + 8 * count + textLength) throw damaged(file.where, "its value labels do not add up");
    const [starts, values, text] = [file.take(4 * count), file.take(4 * count), file.take(textLength)];
    if ((total += count + 1) > MAX_LABELS) throw tooMany(file.where, MAX_LABELS, "value labels");
    const at = (list: Buffer, index: number): number =>
      file.littleEndian ? list.readInt32LE(4 * index) : list.readInt32BE(4 * index);
    const labels = new Map<number, () => string>();
    for (let index = 0; index < count; index++) {
      const start = at(starts, index);
      if (start < 0 || start > textLength) throw damaged(file.where, "a value label has no text");
      labels.set(at(values, index), () => textAt(text, start, LONGEST_LABEL));
    }
    sets.set(name, labels);
    file.expect("</lbl>");
  }
  return sets;
}

export function readStataFile(bytes: Buffer, where: string): StataFile {
  const file = new Cursor(bytes, where);
  const release = readRelease(file);
  const widths = WIDTHS[release];
  if (!Number.isInteger(release) || (widths && file.hasTags !== release >= 117)) {
    throw damaged(where, "its format is unknown");
  }
  if (!widths) {
    throw new InputError(
      `${where} is a Stata data set of format ${release}, and mcgrid reads formats 113 to 119 (Stata 8 and later, ` +
        'without alias variables). Open it in Stata, and run: export delimited using "data.csv"',
    );
  }
  const { columns, rows } = readHeader(file, release);
  if (columns * widths.name > bytes.length) throw damaged(where, "it ends too soon");
  if (columns > MAX_COLUMNS) throw tooMany(where, MAX_COLUMNS, "columns");
  const list = <Item>(tag: string, read: () => Item): Item[] =>
    file.part(tag, () => Array.from({ length: columns }, read));

  const types = list("variable_types", () => readType(file));
  const names = list("varnames", () => file.text(widths.name));
  file.part("sortlist", () => file.take((columns + 1) * (release === 119 ? 4 : 2)));
  const formats = list("formats", () => file.text(widths.format));
  const labelNames = list("value_label_names", () => file.text(widths.name));
  file.part("variable_labels", () => file.take(columns * widths.label));
  file.part("characteristics", () => skipCharacteristics(file));
  const rowWidth = types.reduce((total, { width }) => total + width, 0);
  const data = file.part("data", () => file.take(rows * rowWidth));
  const longText = file.part("strls", () => readLongTexts(file, release, columns));
  const labels = file.part("value_labels", () => readValueLabels(file, widths.name));
  file.expect("</stata_dta>");

  return {
    variables: types.map((type, column) => ({
      ...type,
      name: names[column],
      format: formats[column],
      valueLabels: labels.get(labelNames[column]),
    })),
    rows,
    data,
    rowWidth,
    littleEndian: file.littleEndian,
    longTexts(start) {
      // Haven divides a strL's bytes in format 119 as in format 118.
      for (const split of release === 119 ? [widths.strlColumn, 2] : [widths.strlColumn]) {
        const texts = indices(rows).map((row) => longText(data.subarray(row * rowWidth + start).subarray(0, 8), split));
        if (texts.every((text) => text !== undefined)) return texts;
      }
      throw damaged(where, "a long string is missing");
    },
  };
}
