// Keeps cells as offsets into their text. A string for each of millions of cells would take most of a reading's time.
import { InputError } from "../../errors.js";
import { unfilledNumbers } from "../../lists.js";
import type { DecimalMark } from "../options.js";
import { isAsciiSpace, plainDecimal } from "../values/number-spelling.js";
import { nextOffset } from "./lines.js";

export interface Syntax {
  /** A space stands for any run of blanks. */
  separator: string;
  /** Whether quotation marks may wrap a cell, which can then hold separators and line ends. */
  hasQuotes: boolean;
  /** No row is cut into more cells. */
  maxCells: number;
}

const FIRST_CAPACITY = 4096;
/** So many rows of a wide table stay in the processor's cache while their columns are read in turn. */
const ROWS_A_BLOCK = 64;

function isSpace(code: number): boolean {
  return code < 160 ? isAsciiSpace(code) : /\s/.test(String.fromCharCode(code));
}

function separatorFinder(text: string, { separator, hasQuotes }: Syntax): (from: number) => number {
  if (separator !== " ") return (from) => nextOffset(text, separator, from);
  // Programs that quote text put a space or a tab between cells, and may leave a no-break space within one.
  const endBeforeWord = hasQuotes ? /\S(?=[^\S\r\n \t]*[ \t][^\S\r\n]*\S)/g : /\S(?=[^\S\r\n]+\S)/g;
  return (from) => {
    endBeforeWord.lastIndex = from;
    return endBeforeWord.test(text) ? endBeforeWord.lastIndex : text.length;
  };
}

/** Within quotation marks, two of them stand for one. */
function closingQuote(text: string, opening: number): number {
  let at = nextOffset(text, '"', opening + 1);
  while (text[at + 1] === '"') at = nextOffset(text, '"', at + 2);
  return at;
}

export class CellOffsets {
  readonly rows: number;
  /** Each row's first line, from 0. */
  readonly firstLines: Int32Array;
  /** Where each cell ends, row after row. */
  private ends = new Int32Array(FIRST_CAPACITY);
  /** The position among `ends` of each row's first cell. */
  private readonly firstCells: Int32Array;

  /** Line i lies between `starts[i]` and `starts[i + 1]`. */
  constructor(
    private readonly text: string,
    private readonly starts: Int32Array,
    private readonly syntax: Syntax,
    where: string,
  ) {
    this.firstLines = new Int32Array(starts.length);
    this.firstCells = new Int32Array(starts.length);
    this.rows = this.findCells(where);
  }

  width(row: number): number {
    return this.firstCells[row + 1] - this.firstCells[row];
  }

  /** Without quotation marks and surrounding spaces. */
  cell(row: number, column: number): string {
    if (!(column < this.width(row))) return "";
    const { text } = this;
    const from = this.startOf(row, column);
    const to = this.ends[this.firstCells[row] + column];
    const start = this.afterSpaces(from, to);
    const end = this.beforeSpaces(start, to);
    if (start === end || !this.opensQuotes(from, start)) return text.slice(start, end);
    const closing = closingQuote(text, start);
    let inside = text.slice(start + 1, closing);
    if (/["\r]/.test(inside)) inside = inside.replaceAll('""', '"').replace(/\r\r\n|\r\n|\r/g, "\n");
    const isSpaced = this.syntax.separator === " ";
    if (isSpaced) inside = inside.replace(/[ \t]+/g, " ");
    const rest = text.slice(closing + 1, to);
    // Marks that close before the cell's end, as in "A" shares, are part of its text.
    const wraps = rest === "" || /^[\r\n]/.test(rest) || (isSpaced && closing + 1 === end);
    return (wraps ? inside : `"${inside}"${rest}`).trim();
  }

  numbers(rows: readonly number[], columns: readonly number[], mark: DecimalMark): number[][] {
    const values = columns.map(() => unfilledNumbers(rows.length));
    for (let first = 0; first < rows.length; first += ROWS_A_BLOCK)
      for (let index = 0; index < columns.length; index++)
        this.fillBlock(values[index], rows, first, columns[index], mark);
    return values;
  }

  private fillBlock(values: number[], rows: readonly number[], first: number, column: number, mark: DecimalMark): void {
    const { text, ends, firstCells } = this;
    for (let index = first, last = Math.min(first + ROWS_A_BLOCK, rows.length); index < last; index++) {
      const row = rows[index];
      const cell = firstCells[row] + column;
      values[index] =
        cell < firstCells[row + 1] ? plainDecimal(text, this.startOf(row, column), ends[cell], mark) : NaN;
    }
  }

  /** Fills in the offsets, and returns the count of rows. */
  private findCells(where: string): number {
    const { text, starts, syntax, firstLines, firstCells } = this;
    const findSeparator = separatorFinder(text, syntax);
    // The next separator and the next quotation mark may lie many lines ahead, so each is looked for only once.
    let separator = -1;
    let quote = syntax.hasQuotes ? -1 : text.length;
    let rows = 0;
    let count = 0;
    for (let line = 0; line < starts.length - 1; line++) {
      firstLines[rows] = line;
      const lastCell = count + syntax.maxCells - 1;
      let lineEnd = starts[line + 1];
      for (let from = starts[line]; ; from = separator + 1) {
        if (separator < from) separator = findSeparator(from);
        if (quote < from) quote = nextOffset(text, '"', from);
        if (quote < lineEnd && quote < separator && this.opensQuotes(from, this.afterSpaces(from, quote))) {
          const closing = closingQuote(text, quote);
          if (closing === text.length) {
            throw new InputError(
              `${where}:${firstLines[rows] + 1}: a quotation mark is never closed. Close it or remove it.`,
            );
          }
          while (lineEnd <= closing) lineEnd = starts[++line + 1];
          if (separator < closing) separator = findSeparator(closing);
        }
        if (separator >= lineEnd) break;
        if (count < lastCell) this.setEnd(count++, separator);
      }
      this.setEnd(count++, lineEnd);
      firstCells[++rows] = count;
    }
    return rows;
  }

  private setEnd(cell: number, end: number): void {
    if (cell === this.ends.length) {
      // The rest of the text is likely to be cut as finely as its start.
      const expected = (cell * this.text.length) / Math.max(cell, end);
      const longer = new Int32Array(Math.ceil(1.25 * Math.max(cell, expected)));
      longer.set(this.ends);
      this.ends = longer;
    }
    this.ends[cell] = end;
  }

  /** Whether a cell's first character besides spaces, at `start`, opens quotation marks. After a tab no space may lead. */
  private opensQuotes(from: number, start: number): boolean {
    const { hasQuotes, separator } = this.syntax;
    return hasQuotes && this.text[start] === '"' && (start === from || separator !== "\t");
  }

  private startOf(row: number, column: number): number {
    return column === 0 ? this.starts[this.firstLines[row]] : this.ends[this.firstCells[row] + column - 1] + 1;
  }

  private afterSpaces(start: number, end: number): number {
    while (start < end && isSpace(this.text.charCodeAt(start))) start++;
    return start;
  }

  private beforeSpaces(start: number, end: number): number {
    while (end > start && isSpace(this.text.charCodeAt(end - 1))) end--;
    return end;
  }
}
