// Tells a column of categories from a column of numbers that are badly written.
import { InputError } from "../../errors.js";
import { remembered } from "../../lists.js";
import { withCommas } from "../../wording.js";
import { columnsOf, placeOf, type Table } from "../layout/table.js";
import { quoted } from "../names.js";
import { isMissingNumber, isNumber } from "../values/number-spelling.js";

/** One number with a unit or a mark, such as 12kg, <0.5 or EUR 3.20, but not Q1, 2001Q1 or 18-24. */
const QUANTITY = /^[^\p{L}\d]*\d[\d.,' ]*\D*$|^\D*\d[\d.,' ]*[.,]\d+\D*$/u;
const DATE = /^\d+([-/.])\d+\1\d+/;
/** A few quantities or dates can be categories, as doses are. */
const MAX_QUANTITIES = 10;
/** Any word that follows so many numbers is refused as they are read, so the rest need not be counted. */
const DECISIVE_LEAD = 1000;

function isWord(cell: string): boolean {
  return !isNumber(cell) && !isMissingNumber(cell) && !/^(?:true|false)$/i.test(cell);
}

/** Whether the numbers are at least as many as any words, or get far ahead of them. */
function isMostlyNumbers({ sheet, rows }: Table, column: number): boolean {
  let lead = 0;
  for (let row = 0; row < rows.length && lead < DECISIVE_LEAD; row++) {
    const cell = sheet.cell(rows[row], column);
    if (cell !== "") lead += /^[-+.,\d]/.test(cell) && isNumber(cell) ? 1 : -1;
  }
  return lead >= 0;
}

/** False if the cells are to be read as numbers, which refuses any stray word among them. */
export function holdsCategories(table: Table, column: number): boolean {
  if (isMostlyNumbers(table, column) || table.sheet.variables?.[column].holdsDates) return false;
  const [cells] = columnsOf(table, [column]);
  const words = cells.filter(remembered(isWord));
  if (words.length === 0) return false;
  const numbers = cells.filter(remembered(isNumber));
  if (numbers.length >= words.length) return false;
  if (numbers.length > 0) {
    throw new InputError(
      `${placeOf(table, cells.indexOf(numbers[0]), column)}: ${quoted(numbers[0])} is a number, in a column of words ` +
        `such as ${quoted(words[0])}. Write categories all as words, or numbers all as numbers, with missing ones empty.`,
    );
  }
  const quantities = [...new Set(words)].filter((word) => QUANTITY.test(word) || DATE.test(word));
  if (quantities.length > MAX_QUANTITIES) {
    throw new InputError(
      `${placeOf(table, cells.indexOf(quantities[0]), column)}: ${quoted(quantities[0])} is not a number, nor are ` +
        `${withCommas(quantities.length - 1)} values like it. Write them as plain numbers. ` +
        "If they are categories, name the column in --absorb.",
    );
  }
  return true;
}
