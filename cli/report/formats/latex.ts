// Tables to \input into a paper, with each MCSE beneath its figure. They need only the booktabs package.
import { largest, total } from "../../../shared/lists.js";
import {
  beginsBlock,
  type Document,
  type Entry,
  fitHeadings,
  freshLabels,
  headOf,
  type Line,
  panelsOf,
  stubWidthsOf,
  type Table,
} from "../tables/document.js";
import { MARKS } from "../tables/numbers.js";
import { latexLabel, latexText } from "./latex-text.js";

/** In \footnotesize, this fits between one-inch margins up to 12pt. On a narrower page it reaches into both margins. */
const POINTS_ACROSS = 400;
const NOTE_POINTS_ACROSS = 345;
const LINES_DOWN = 50;
const COLUMN_GAP = 8;
/** LaTeX can hold only so many floats that wait for a page. */
const MAX_WAITING_FLOATS = 12;

function number(text: string): string {
  if (!/\d/.test(text)) return latexText(text);
  const math = text.replace(/e(-?\d+)/, "\\times10^{$1}").replace(/,(?=\d)/g, "{,}");
  return /^[\d.]+$/.test(text) ? text : `$${math}$`;
}

/** Marks and closing parentheses hang to the right, so that the digits line up. */
function figure({ text, marks }: Entry): string {
  return number(text) + (marks ? `\\rlap{\\textsuperscript{${latexText(marks)}}}` : "");
}

function error({ error = "" }: Entry): string {
  return error && `{${error[0]}}${number(error.slice(1, -1))}\\rlap{${error.at(-1)}}`.replace("{(}", "(");
}

const row = (cells: readonly string[]): string => `${cells.join(" & ")} \\\\`;
const heightOf = ({ entries }: Line): number => (entries.some((entry) => entry?.error) ? 2 : 1);

function* tabular(table: Table): Iterable<string> {
  const { stub, columns, lines } = table;
  const blanks = stub.map(() => "");
  yield `\\begin{tabular}{${"l".repeat(stub.length)}${columns.map(({ words }) => (words ? "l" : "r")).join("")}}`;
  yield "\\toprule";
  const head = headOf(columns);
  for (const spans of head.slice(0, -1)) {
    yield row([...blanks, ...spans.map(({ text, count }) => `\\multicolumn{${count}}{c}{${latexLabel(text)}}`)]);
    yield spans
      .filter(({ text }) => text)
      .map(({ start, count }) => `\\cmidrule(lr){${stub.length + start + 1}-${stub.length + start + count}}`)
      .join(" ");
  }
  yield row([...stub, ...head[head.length - 1].map(({ text }) => text)].map(latexLabel));
  yield "\\midrule";
  for (const [index, line] of lines.entries()) {
    if (beginsBlock(table, index)) yield "\\addlinespace";
    const figures = line.entries.map((entry, i) =>
      !entry ? "" : columns[i].words ? latexText(entry.text) : figure(entry),
    );
    const labels = freshLabels(table, index).map((label) => latexLabel(label).replace(/^-(?=\d)/, "$$-$$"));
    yield row([...labels, ...figures]);
    if (heightOf(line) > 1) yield row([...blanks, ...line.entries.map((entry) => (entry ? error(entry) : ""))]);
  }
  yield* ["\\bottomrule", "\\end{tabular}%"];
}

/** Roughly, in 8-point Computer Modern. Capitals and other characters are wider. */
const CHARACTER_POINTS: [RegExp, number][] = [
  [/[ .,'ijlf]/, 2.6],
  [/[-()[\]rst]/, 3.3],
  [/[\da-ln-vx-z]/, 4.4],
];

function pointsOf(text: string): number {
  const widthOf = (character: string): number => CHARACTER_POINTS.find(([set]) => set.test(character))?.[1] ?? 6.7;
  return total([...text].map(widthOf));
}

function linesOf(notes: readonly string[]): number {
  return total(notes.map((note) => Math.ceil(pointsOf(note) / NOTE_POINTS_ACROSS)));
}

/** Cuts a table to the page's width, and to `linesDown`. */
function pagesOf(table: Table, linesDown: number): Table[] {
  const withGap = (text: string = ""): number => COLUMN_GAP + pointsOf(text.replace(/^-/, "−"));
  const widths = table.columns.map((_, i) =>
    largest(table.lines, ({ entries }) =>
      Math.max(withGap(entries[i]?.text), withGap(entries[i]?.error?.slice(0, -1))),
    ),
  );
  const room = table.sideBySide ? Infinity : POINTS_ACROSS - total(stubWidthsOf(table, withGap));
  return panelsOf(table, fitHeadings(table.columns, widths, withGap), room).flatMap((panel) => {
    const count = Math.ceil((largest(panel.lines, heightOf) * panel.lines.length) / linesDown);
    const each = Math.ceil(panel.lines.length / count);
    return Array.from({ length: Math.ceil(panel.lines.length / each) }, (_, page) => ({
      ...panel,
      lines: panel.lines.slice(page * each, (page + 1) * each),
    }));
  });
}

function paragraphs(texts: readonly string[]): string[] {
  return texts.map((text) => `\\noindent ${latexText(text)}\\par`);
}

/** Leaves out the notes that explain a mark which this table does not have. */
function notesFor({ lines }: Table, notes: readonly string[]): string[] {
  const isUsed = (mark: string): boolean =>
    lines.some(({ entries }) => entries.some((it) => it?.marks?.includes(mark)));
  const unused = Object.values(MARKS).filter((mark) => !isUsed(mark));
  return notes.filter((note) => !unused.some((mark) => note.startsWith(`${mark} `)));
}

/** Made of the caption, so that it outlasts a new seed or more replications. A repeated one gets a number. */
function labelOf(caption: string, taken: Set<string>): string {
  const words = caption.toLowerCase().match(/[a-z\d]+/g) ?? ["mcgrid"];
  const stem = `tab:${words.join("-")}`;
  let label = stem;
  for (let count = 2; taken.has(label); count++) label = `${stem}:${count}`;
  taken.add(label);
  return label;
}

export function* latexLines({ title, warning, summary, tables, legend, footnotes }: Document): Iterable<string> {
  yield "% Needs \\usepackage{booktabs}.";
  // Each float may be read on its own.
  const general = [
    [summary.join("; "), warning ?? ""].filter(Boolean).map((text) => text.replace(/\.?$/, ".")),
    legend,
  ].flat();
  const overflow: string[] = tables.length > 0 ? [] : [title, ...general, ...footnotes];
  const labels = new Set<string>();
  let floats = 0;
  for (const table of tables) {
    const pages = pagesOf(table, Math.max(10, LINES_DOWN - 6 - linesOf(general)));
    for (const page of pages) {
      const continued = page !== pages[0];
      const caption = [title, table.caption].filter(Boolean).join("; ") + (continued ? " (continued)" : "");
      if (floats++ > 0) yield floats % MAX_WAITING_FLOATS === 0 ? "\\clearpage" : "";
      yield "\\begin{table}[htbp]";
      if (continued) yield "\\addtocounter{table}{-1}";
      yield `\\caption{${latexLabel(caption)}}`;
      if (!continued) yield `\\label{${labelOf(caption, labels)}}`;
      yield "\\smallskip\\centering\\footnotesize\\setlength{\\tabcolsep}{4pt}";
      yield* ["\\makebox[\\linewidth]{%", ...tabular(page), "}"];

      const last = page === pages.at(-1);
      const notes = last && table === tables.at(-1) ? [...footnotes] : [];
      const height = total(page.lines.map(heightOf)) + linesOf([...general, ...notes]);
      // A float cannot break across pages, so long notes follow it as text.
      if (height > LINES_DOWN) overflow.push(...notes.splice(0));
      yield* ["\\par\\smallskip\\raggedright", ...paragraphs([...notesFor(page, general), ...notes]), "\\end{table}"];
      if (overflow.length > 0) yield* ["\\clearpage", ...asText(overflow.splice(0))];
    }
  }
  if (overflow.length > 0) yield* asText(overflow);
}

function asText(notes: readonly string[]): string[] {
  return ["{\\footnotesize\\raggedright", ...paragraphs(notes), "}"];
}
