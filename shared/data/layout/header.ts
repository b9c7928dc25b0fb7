// Finds the names of a dated table's columns among the lines above it.
import { isDateName } from "../dates/date-column.js";
import { spellDate } from "../dates/date-spelling.js";
import type { Sheet } from "../files/sheet.js";
import { COMMENT_MARK, filledLength, isBlank, isComment, type Widths } from "./rows.js";

export interface Header {
  /** One for each column. */
  names: string[];
  /** The sheet's rows that it takes up. */
  rows: number[];
}

/** The first rows of a table's data. */
export interface Body extends Widths {
  firstRow: number;
  dateColumn: number;
}

const LINES_TRIED = 4;

function withoutMark([first, ...rest]: string[]): string[] {
  return [first === "#" ? first : first.replace(COMMENT_MARK, "").trim(), ...rest];
}

function delimitedNames(cells: string[], { usualLength, width, dateColumn }: Body): string[] | undefined {
  const filled = filledLength(cells);
  if (cells.length === usualLength || (filled >= width && filled <= usualLength)) {
    return Array.from({ length: Math.max(filled, width) }, (_, column) => cells[column] ?? "");
  }
  // R's write.table gives the column of row names no place in the header.
  const lacksFirst = cells.length === usualLength - 1 && cells[0] !== "" && !isDateName(cells[dateColumn] ?? "");
  return lacksFirst ? ["", ...cells] : undefined;
}

function wordsWithEnds(line: string): { word: string; start: number; end: number }[] {
  return [...line.matchAll(/\S+/g)].map(({ 0: word, index }) => ({ word, start: index, end: index + word.length }));
}

/** Names with spaces in them, as in "Lo 30 Med 40", go to the numbers that they stand above. */
function alignedNames(line: string, dataLine: string): string[] | undefined {
  const ends = wordsWithEnds(dataLine).map(({ end }) => end);
  const names = ends.map(() => "");
  let column = 0;
  for (const { word, start, end } of wordsWithEnds(line)) {
    while (column < ends.length && (start + end) / 2 > ends[column]) column++;
    if (column === ends.length) return undefined;
    names[column] = `${names[column]} ${word}`.trim();
  }
  return names.slice(1).every(Boolean) && (names[0] === "" || isDateName(names[0])) ? names : undefined;
}

function spacedNames(sheet: Sheet, row: number, body: Body): string[] | undefined {
  const line = sheet.text(row).replace(COMMENT_MARK, (mark) => " ".repeat(mark.length));
  const words = withoutMark(sheet.cells(row)).filter((word, index) => index > 0 || (word !== "" && word !== "#"));
  const fitted = (names: string[]): string[] | undefined => {
    if (names.length === body.width) return names;
    return names.length === body.width - 1 && !isDateName(names[body.dateColumn] ?? "") ? ["", ...names] : undefined;
  };
  const aligned = line.includes('"') ? undefined : alignedNames(line, sheet.text(body.firstRow));
  const byWord = fitted(words);
  // "  Lo 30  Hi 30" and the like can have as many words as the table has columns, by chance.
  const isIndented = /^\s/.test(line) && byWord?.[0] !== "" && !isDateName(words[0] ?? "");
  const byGap = /\S\s{2,}\S/.test(line) ? fitted(line.trim().split(/\s{2,}/)) : undefined;
  return isIndented ? (byGap ?? aligned ?? byWord) : (byWord ?? byGap ?? aligned);
}

/** French's text files name 25 portfolios on two lines: five sizes, each above the same five names. */
function withGroups(header: Header, sheet: Sheet): Header {
  const [row] = header.rows;
  const names = header.names.slice(1);
  const size = new Set(names).size;
  if (row === 0 || size === names.length || names.some((name, index) => name !== names[index % size])) return header;
  const above = withoutMark(sheet.cells(row - 1)).filter(
    (word, index) => word !== "" && (index > 0 || sheet.separator === " "),
  );
  const groups = above.length === names.length ? above.filter((_, index) => index % size === 0) : above;
  if (groups.length * size !== names.length) return header;
  const joined = names.map((name, index) => `${groups[Math.floor(index / size)]} ${name}`);
  return { names: [header.names[0], ...joined], rows: [row - 1, row] };
}

/** How much a line looks like the header, where several fit: a line of units or of remarks may lie below the names. */
function headerScore(names: readonly string[], isSetOff: boolean, { dateColumn }: Body): number {
  const given = names.filter((name, column) => name !== "" && column !== dateColumn && !/^[-=_]+$/.test(name));
  if (2 * given.length < names.length - 1 || spellDate(names[dateColumn] ?? "")) return 0;
  const headsDates = isSetOff || isDateName(names[dateColumn] ?? "");
  return 2 * Math.min(2, new Set(given).size) + Number(headsDates);
}

function bestHeader(sheet: Sheet, nearestFirst: readonly number[], body: Body): Header | undefined {
  let [best, highest]: [Header | undefined, number] = [undefined, 0];
  for (const row of nearestFirst) {
    const cells = withoutMark(sheet.cells(row));
    const isSpaced = sheet.separator === " ";
    const names = isSpaced ? spacedNames(sheet, row, body) : delimitedNames(cells, body);
    if (!names) continue;
    const isSetOff = isSpaced ? /^\W?\s{3}/.test(sheet.text(row)) : cells[body.dateColumn] === "";
    const isTitle = isSpaced && !isSetOff && !names.some(isDateName) && isBlank(sheet.cells(row + 1));
    const score = isTitle ? 0 : headerScore(names, isSetOff, body);
    if (score > highest)
      [best, highest] = [{ names: names.map((name) => name.replace(/\s+/g, " ")), rows: [row] }, score];
  }
  return best;
}

/** The header among `above`, the lines that are not blank before a table's data. It may be a comment. */
export function findHeader(sheet: Sheet, above: readonly number[], body: Body): Header | undefined {
  const nearest = (areComments: boolean): number[] =>
    above
      .filter((row) => isComment(sheet.cells(row)) === areComments)
      .slice(-LINES_TRIED)
      .reverse();
  // Between spaces, any sentence with the right number of words would fit, so fewer lines are tried.
  const plain = nearest(false).slice(0, sheet.separator === " " ? 2 : LINES_TRIED);
  const header = bestHeader(sheet, plain, body) ?? bestHeader(sheet, nearest(true), body);
  return header && withGroups(header, sheet);
}
