// What the terminal, Markdown, LaTeX and HTML formats all draw. Every string is plain text, for each format to escape.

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
}

export interface Table {
  caption: string;
  /** The headings of the lines' labels. */
  stub: string[];
  columns: Column[];
  lines: Line[];
  notes?: string[];
}

export interface Document {
  title: string;
  /** Says that the results are not whole. */
  warning?: string;
  summary: string[];
  tables: Table[];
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
export function sharedStart(names: readonly string[], others: readonly string[] = []): number {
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
  const repeated = Math.min(sharedStart(labels, lines[index - 1]?.labels), labels.length - 1);
  return labels.map((label, i) => (i < repeated ? "" : label));
}

/** Whether a line begins a new block of lines that share their first label. */
export function beginsBlock({ lines, stub }: Table, index: number): boolean {
  const sameAsAbove = (at: number): boolean => lines[at]?.labels[0] === lines[at - 1]?.labels[0];
  if (index === 0 || stub.length < 2 || sameAsAbove(index)) return false;
  return sameAsAbove(index - 1) || sameAsAbove(index + 1);
}

/** Cuts a table into panels whose columns' widths add up to at most `room`, between the outer headings if it can. */
export function panelsOf(table: Table, widths: readonly number[], room: number): Table[] {
  const { columns, lines } = table;
  const kinship = (at: number): number => sharedStart(columns[at].headings, columns[at - 1].headings);
  const panels: Table[] = [];
  for (let start = 0, end = 1; start < columns.length; start = end++) {
    let used = widths[start];
    while (end < columns.length && used + widths[end] <= room) used += widths[end++];
    if (end < columns.length) for (let at = end - 1; at > start; at--) if (kinship(at) < kinship(end)) end = at;
    if (end - start === columns.length) return [table];
    panels.push({
      ...table,
      caption: start === 0 ? table.caption : `${table.caption} (continued)`.trim(),
      columns: columns.slice(start, end),
      lines: lines
        .map(({ labels, entries }) => ({ labels, entries: entries.slice(start, end) }))
        .filter(({ entries }) => entries.some(Boolean)),
    });
  }
  return panels;
}

/** Math.max without spreading, which overflows the stack on long lists. */
export function largest<Item>(items: readonly Item[], size: (item: Item) => number): number {
  return items.reduce((most, item) => Math.max(most, size(item)), 0);
}
