// GitHub-flavoured Markdown, whose tables have one line of headings.
import { type Document, type Entry, freshLabels, type Table } from "../tables/document.js";
import { visible } from "../plain-text.js";

/** Markup anywhere, what would become a link, and what begins a list. */
const SPECIAL = /[\\`*_[\]<>|&#~$@]|:(?=\/\/)|(?<=www)\.|^[-+]|(?<=^\d+)[.)](?= |$)/gi;

function escaped(text: string): string {
  return visible(text).trim().replace(SPECIAL, "\\$&");
}

function line(cells: readonly string[]): string {
  return `| ${cells.join(" | ")} |`;
}

function* tableLines(table: Table): Iterable<string> {
  const { caption, stub, columns, lines } = table;
  const cell = (entry: Entry | undefined, index: number): string => {
    if (!entry) return "";
    const { text, marks = "", error } = entry;
    return columns[index].words ? escaped(text) : `${text}${marks}${error ? ` ${error}` : ""}`;
  };
  if (caption) yield* ["", `**${escaped(caption)}**`];
  yield "";
  yield line([...stub, ...columns.map(({ headings }) => headings.join(", "))].map(escaped));
  yield line([...stub.map(() => ":--"), ...columns.map(({ words }) => (words ? ":--" : "--:"))]);
  for (const [index, { entries }] of lines.entries()) {
    yield line([...freshLabels(table, index).map(escaped), ...entries.map(cell)]);
  }
}

function bullets(texts: readonly string[]): string[] {
  return texts.length > 0 ? ["", ...texts.map((text) => `- ${escaped(text)}`)] : [];
}

export function* markdownLines({ title, warning, summary, tables, legend, footnotes }: Document): Iterable<string> {
  yield `## ${escaped(title)}`;
  if (warning) yield* ["", `**${escaped(warning)}**`];
  for (const text of summary) yield* ["", escaped(text)];
  for (const table of tables) yield* tableLines(table);
  const notes = [...legend, ...footnotes];
  if (notes.length > 0) yield* ["", "Notes:", ...bullets(notes)];
}
