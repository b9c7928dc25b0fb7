import { spellDate } from "../dates/date-spelling.js";
import { isMissingNumber, isNumber } from "../values/number-spelling.js";

/** A space stands for any run of blanks. Ties go to the earlier one. */
const SEPARATORS = [",", "\t", ";", "|", " "] as const;
export type Separator = (typeof SEPARATORS)[number];

const ENOUGH_ROWS = 8;
const LONGEST_SAMPLE = 400;

/** The share of a line's cells that hold data, when it is split at `separator`. */
function fit(line: string, separator: Separator): number {
  const cells = (separator === " " ? line.trim().split(/[ \t]+/) : line.split(separator)).map((cell) => cell.trim());
  const filled = cells.filter((cell) => !isMissingNumber(cell));
  if (cells.length < 2 || filled.length === 0) return 0;
  const share = filled.filter((cell) => isNumber(cell) || spellDate(cell)).length / filled.length;
  // Spaces also occur within cells, and commas within the numbers of files that have another separator.
  if (separator === " ") return 0.6 * share;
  return separator === "," && /\S[;\t|]/.test(line.replace(/,\s+/g, ",")) ? share / 4 : share;
}

/** The separator that makes most sense of the first rows of data. Later tables may have another. */
export function detectSeparator(lines: readonly string[]): Separator {
  const declared = SEPARATORS.find((separator) => lines[0]?.replaceAll('"', "").startsWith(`sep=${separator}`));
  if (declared) return declared;
  const totals = SEPARATORS.map(() => 0);
  let rows = 0;
  for (const line of lines) {
    if (/^\s*[#%]/.test(line)) continue;
    const unquoted = line
      .slice(0, LONGEST_SAMPLE)
      .replace(/"([^"]*)"/g, (_, cell: string) => (isNumber(cell) || spellDate(cell) ? "0" : cell && "text"));
    const fits = SEPARATORS.map((separator) => fit(unquoted, separator));
    fits.forEach((share, index) => (totals[index] += share * share));
    if (Math.max(...fits) >= 0.5 && ++rows === ENOUGH_ROWS) break;
  }
  return SEPARATORS[totals.indexOf(Math.max(...totals))];
}
