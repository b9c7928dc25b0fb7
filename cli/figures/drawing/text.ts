// Text in a figure. The reader's font is not known, so widths are those of a roomy sans-serif.
import { escaped } from "../../report/html/markup.js";
import { visible, widthOf } from "../../report/plain-text.js";

/** In pixels, of which an inch has 96: about 8 and 7 points. */
export const FONT_SIZE = 11;
export const NOTE_SIZE = 9.5;
export const LEADING = 1.25;

function emsOf(character: string): number {
  if (/[ijlft.,:;'|!() -]/.test(character)) return 0.33;
  if (/[mwMW%@]/.test(character)) return 0.88;
  return /[\p{Lu}=<>+−&#]/u.test(character) ? 0.72 : 0.56 * widthOf(character);
}

export function textWidth(text: string, size: number = FONT_SIZE): number {
  return size * [...visible(text)].reduce((sum, character) => sum + emsOf(character), 0);
}

/** Breaks between words, and within a word that is too long for a line, so that no name is cut short. */
export function linesOf(text: string, width: number, size: number = FONT_SIZE): string[] {
  const lines = [""];
  for (const word of visible(text).split(/(?<= )/)) {
    for (const piece of textWidth(word.trimEnd(), size) > width ? word : [word]) {
      const longer = lines[lines.length - 1] + piece;
      if (textWidth(longer.trimEnd(), size) <= width) lines[lines.length - 1] = longer;
      else lines.push(piece);
    }
  }
  return lines.map((line) => line.trim()).filter(Boolean);
}

/** Lines of text whose top is at `top`. */
export function textMarkup(lines: string[], x: number, top: number, size: number = FONT_SIZE): string {
  const baseline = (line: number): string => (top + size * (0.9 + LEADING * line)).toFixed(1);
  return lines.map((line, i) => `<text x="${x.toFixed(1)}" y="${baseline(i)}">${escaped(line)}</text>`).join("");
}
