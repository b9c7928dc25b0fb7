import { eastAsianWidth } from "get-east-asian-width";
import { largest } from "../../shared/lists.js";

const INVISIBLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Spells out the characters that would move a cursor, break a line or reverse the text. */
export function visible(text: string): string {
  return text.replace(INVISIBLE, (character) =>
    /\s/.test(character) ? " " : `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** The columns that a text takes on a terminal. */
export function widthOf(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  const spacing = [...text.replace(/[\p{Mn}\p{Cf}]/gu, "")];
  return spacing.reduce((width, character) => width + eastAsianWidth(character.codePointAt(0) ?? 0), 0);
}

export function padded(text: string, width: number, side: "left" | "right" = "left"): string {
  const space = " ".repeat(Math.max(0, width - widthOf(text)));
  return side === "left" ? text + space : space + text;
}

/** Rows of texts, in columns that are flush left. */
export function alignedLines(rows: readonly (readonly string[])[], indent: string = ""): string[] {
  const shown = rows.map((row) => row.map(visible));
  const widths = shown[0]?.map((_, column) => largest(shown, (row) => widthOf(row[column])));
  return shown.map((row) => `${indent}${row.map((text, column) => padded(text, widths[column])).join("  ")}`.trimEnd());
}

/** Breaks a text between words, into lines of at most `width` columns unless a word is longer. */
export function wrapped(text: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of visible(text).split(" ")) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && widthOf(longer) <= width) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}
