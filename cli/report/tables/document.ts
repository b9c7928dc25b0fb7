// What the terminal, Markdown, LaTeX and HTML formats all draw. Every string is plain text, for each format to escape.
import { largest, total } from "../../../shared/lists.js";

export interface Entry {
  text: string;
  /** The MCSE in parentheses, or an interval in brackets. */
  error?: string;
  /** The signs of footnotes. */
  marks?: string;
}

export interface Column {
  /** From the outermost heading to the innermost. Neighbours that begin alike share those headings. */
  headings: string[];
  /** It holds words, not numbers. */
  words?: true;
}

export interface Line {
  labels: string[];
  entries: (Entry | undefined)[];
  /** The heading over a run of lines, which stands for labels that they share. */
  section?: string;
}

export interface Table {
  caption: string;
  /** The headings of the lines' labels. */
  stub: string[];
  columns: Column[];
  lines: Line[];
  /** Its columns are read against each other, so that a page keeps them side by side even if they are too wide. */
  sideBySide?: true;
}

export interface Document {
  title: string;
  /** Says that the results are not whole. */
  warning?: string;
  summary: string[];
  tables: Table[];
  /** Explains the signs in the tables. */
  legend: string[];
  footnotes: string[];
  /** How to see more, which belongs on a terminal and not in a paper. */
  hints: string[];
}

export interface Span {
  text: string;
  start: number;
  count: number;
}

/** How many leading names two lists share. */
function sharedStart(names: readonly string[], others: readonly string[] = []): number {
  const differing = names.findIndex((name, i) => name !== others[i]);
  return differing < 0 ? names.length : differing;
}

/** The lines of a table's head. In all but the last, a heading spans the columns that share it. */
export function headOf(columns: readonly Column[]): Span[][] {
  const depth = columns[0]?.headings.length ?? 0;
  return Array.from({ length: depth }, (_, level) => {
    const spans: Span[] = [];
    columns.forEach(({ headings }, start) => {
      const continues = level < depth - 1 && sharedStart(headings, columns[start - 1]?.headings) > level;
      if (continues) spans[spans.length - 1].count++;
      else spans.push({ text: headings[level], start, count: 1 });
    });
    return spans;
  });
}

/** A line's labels, blank where they repeat the line above. */
export function freshLabels({ lines }: Table, index: number): string[] {
  const { labels } = lines[index];
  if (lines[index].section !== lines[index - 1]?.section) return labels;
  const repeated = Math.min(sharedStart(labels, lines[index - 1]?.labels), labels.length - 1);
  return labels.map((label, i) => (i < repeated ? "" : label));
}

/** Whether a line begins a new block of lines that share their first label. */
export function beginsBlock({ lines, stub }: Table, index: number): boolean {
  const sameAsAbove = (at: number): boolean => lines[at]?.labels[0] === lines[at - 1]?.labels[0];
  if (index === 0 || stub.length < 2 || sameAsAbove(index)) return false;
  return sameAsAbove(index - 1) || sameAsAbove(index + 1);
}

/** Where each panel ends, if it takes as many columns as fit and stops between the outer headings where it can. */
function panelEnds(columns: readonly Column[], widths: readonly number[], room: number): number[] {
  const headingsShared = (at: number): number => sharedStart(columns[at].headings, columns[at - 1].headings);
  const ends: number[] = [];
  for (let start = 0, end = 1; start < columns.length; start = end++) {
    let used = widths[start];
    while (end < columns.length && used + widths[end] <= room) used += widths[end++];
    if (end < columns.length)
      for (let at = end - 1; at > start; at--) if (headingsShared(at) < headingsShared(end)) end = at;
    ends.push(end);
  }
  return ends;
}

/** Cuts a table into the fewest panels whose columns' widths add up to at most `room`, and evens them out. */
export function panelsOf(table: Table, widths: readonly number[], room: number): Table[] {
  const { columns, lines } = table;
  const fewest = panelEnds(columns, widths, room);
  if (fewest.length === 1) return [table];
  const tighter = [0.5, 0.6, 0.7, 0.8, 0.9].map((share) => panelEnds(columns, widths, share * room));
  const ends = tighter.find(({ length }) => length === fewest.length) ?? fewest;
  return ends.map((end, panel) => {
    const start = ends[panel - 1] ?? 0;
    return {
      ...table,
      caption: start === 0 ? table.caption : `${table.caption} (continued)`.trim(),
      columns: columns.slice(start, end),
      lines: lines
        .map((line) => ({ ...line, entries: line.entries.slice(start, end) }))
        .filter(({ entries }) => entries.some(Boolean)),
    };
  });
}

/** Widens columns until each heading fits over those that it spans. */
export function fitHeadings(columns: readonly Column[], widths: number[], widthOf: (text: string) => number): number[] {
  for (const { text, start, count } of headOf(columns).reverse().flat()) {
    const lacking = Math.ceil(widthOf(text) - total(widths.slice(start, start + count)));
    for (let i = 0; lacking > 0 && i < count; i++) widths[start + i] += Math.floor((lacking + i) / count);
  }
  return widths;
}

export function stubWidthsOf({ stub, lines }: Table, widthOf: (text: string) => number): number[] {
  const widest = (i: number): number => largest(lines, ({ labels }) => widthOf(labels[i]));
  return stub.map((name, i) => Math.max(widthOf(name), widest(i)));
}
