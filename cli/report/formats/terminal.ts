// Tables for a terminal. MCSEs stand beside their figures if there is room, else beneath; wider tables are folded or split.
import { distinct, largest, total } from "../../../shared/lists.js";
import { describeLevel } from "../tables/dimensions.js";
import {
  beginsBlock,
  type Document,
  type Entry,
  fitHeadings,
  freshLabels,
  headOf,
  panelsOf,
  stubWidthsOf,
  type Table,
} from "../tables/document.js";
import { padded, visible, widthOf, wrapped } from "../plain-text.js";

const GAP = "  ";
const DEFAULT_WIDTH = 120;
const MIN_LINES_IN_SECTION = 4;

export function terminalWidth(): number {
  return Math.max(40, process.stdout.columns || Number(process.env.COLUMNS) || DEFAULT_WIDTH);
}

/** How one column prints an entry: on one line, or two. */
interface ColumnPrinter {
  width: number;
  print(entry: Entry, line: number): string;
}

/** Pads numbers so that their decimal points line up. */
function aligner(texts: readonly string[]): { width: number; align(text: string): string } {
  const point = (text: string): number => (text.startsWith("[") ? 2 : text.search(/[.e)†‡§]|$/));
  const before = largest(texts, point);
  const width = before + largest(texts, (text) => text.length - point(text));
  return { width, align: (text) => (" ".repeat(before - point(text)) + text).padEnd(width) };
}

function printerOf({ columns, lines }: Table, index: number, beneath: boolean): ColumnPrinter {
  const entries = lines.map((line) => line.entries[index]).filter((entry) => entry !== undefined);
  const figure = ({ text, marks = "" }: Entry): string => text + marks;
  if (columns[index].words) {
    const width = largest(entries, (entry) => widthOf(visible(figure(entry))));
    return { width, print: (entry, line) => (line === 0 ? visible(figure(entry)) : "") };
  }
  if (beneath) {
    const { width, align } = aligner(entries.flatMap((entry) => [figure(entry), entry.error ?? ""]));
    return { width, print: (entry, line) => align(line === 0 ? figure(entry) : (entry.error ?? "")) };
  }
  const figures = aligner(entries.map(figure));
  const width = figures.width + largest(entries, ({ error }) => (error ? error.length + 1 : 0));
  return { width, print: (entry) => `${figures.align(figure(entry))} ${entry.error ?? ""}`.trimEnd().padEnd(width) };
}

interface Layout {
  stubWidths: number[];
  printers: ColumnPrinter[];
  /** Each with the gap before it. */
  widths: number[];
}

function layoutOf(table: Table, beneath: boolean): Layout {
  const printers = table.columns.map((_, index) => printerOf(table, index, beneath));
  const withGap = (text: string): number => GAP.length + widthOf(visible(text));
  const widths = printers.map(({ width }) => GAP.length + width);
  return { stubWidths: stubWidthsOf(table, withGap), printers, widths: fitHeadings(table.columns, widths, withGap) };
}

function* panelLines(table: Table, beneath: boolean): Iterable<string> {
  const { stubWidths, printers, widths } = layoutOf(table, beneath);
  const side = (index: number): "left" | "right" => (table.columns[index].words ? "left" : "right");
  const lineOf = (labels: readonly string[], cells: readonly string[]): string =>
    (stubWidths.map((width, i) => GAP + padded(visible(labels[i] ?? ""), width - GAP.length)).join("") + cells.join(""))
      .slice(GAP.length)
      .trimEnd();
  const rule = "─".repeat(total(stubWidths) + total(widths) - GAP.length);

  yield rule;
  const head = headOf(table.columns);
  for (const spans of head) {
    const innermost = spans === head.at(-1);
    const cells = spans.map(({ text, start, count }) => {
      const width = total(widths.slice(start, start + count)) - GAP.length;
      return GAP + (innermost ? padded(visible(text), width, side(start)) : ruled(visible(text), width));
    });
    yield lineOf(innermost ? table.stub : [], cells);
  }
  yield rule;
  for (const [index, { entries, section }] of table.lines.entries()) {
    const beginsSection = section !== undefined && section !== table.lines[index - 1]?.section;
    if (beginsSection ? index > 0 : beginsBlock(table, index)) yield "";
    if (beginsSection) yield* wrapped(section, rule.length);
    const cells = (line: number): string[] =>
      entries.map(
        (entry, i) => GAP + padded(entry ? printers[i].print(entry, line) : "", widths[i] - GAP.length, side(i)),
      );
    yield lineOf(freshLabels(table, index), cells(0));
    if (beneath && entries.some((entry) => entry?.error)) yield lineOf([], cells(1));
  }
  yield rule;
}

/** A heading centred on a rule that shows how far it reaches. */
function ruled(text: string, width: number): string {
  const spare = width - widthOf(text) - 2;
  if (spare < 2 || text === "") return padded(text, width, "right");
  return `${"─".repeat(Math.floor(spare / 2))} ${text} ${"─".repeat(Math.ceil(spare / 2))}`;
}

/** The table, then ever narrower forms of it, with its outer labels as headings over their lines. */
function* foldings(table: Table): Iterable<Table> {
  yield table;
  const { stub, lines } = table;
  for (let depth = 1; depth < stub.length; depth++) {
    const folded = lines.map(({ labels, entries }) => ({
      section: stub
        .slice(0, depth)
        .map((name, i) => describeLevel({ name, level: labels[i] }))
        .join(", "),
      labels: labels.slice(depth),
      entries,
    }));
    if (distinct(folded, ({ section }) => section).length * MIN_LINES_IN_SECTION > lines.length) return;
    yield { ...table, stub: stub.slice(depth), lines: folded };
  }
}

/** The fewest panels; among those, MCSEs beside their figures; among those, the least folding. */
function fitted(whole: Table, width: number): { panels: Table[]; beneath: boolean } {
  let best = { panels: [whole], beneath: false, cost: Infinity };
  for (const table of foldings(whole)) {
    for (const beneath of [false, true]) {
      const { stubWidths, widths } = layoutOf(table, beneath);
      const panels = panelsOf(table, widths, width + GAP.length - total(stubWidths));
      if (panels.length === 1 && !beneath) return { panels, beneath };
      const cost = 2 * panels.length + Number(beneath);
      if (cost < best.cost) best = { panels, beneath, cost };
    }
  }
  return best;
}

function* tableLines(table: Table, width: number): Iterable<string> {
  const { panels, beneath } = fitted(table, width);
  for (const panel of panels) {
    yield "";
    if (panel.caption) yield* wrapped(panel.caption, width);
    yield* panelLines(panel, beneath);
  }
}

export function* terminalLines(document: Document, width: number = terminalWidth()): Iterable<string> {
  const { title, warning, summary, tables, legend, footnotes, hints } = document;
  for (const text of [title, ...summary, ...(warning ? [warning] : [])]) yield* wrapped(text, width);
  for (const table of tables) yield* tableLines(table, width);
  yield* noteLines([...legend, ...footnotes, ...hints], width);
}

function noteLines(notes: readonly string[], width: number): string[] {
  return notes.flatMap((text) => wrapped(text, width - GAP.length).map((line, i) => (i === 0 ? line : GAP + line)));
}
