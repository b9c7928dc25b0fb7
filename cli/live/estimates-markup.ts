// The figures and tables of a report, on the replications that a page's cells have so far.
import { assembleResult } from "../../shared/experiment/results/assemble-result.js";
import { withCells } from "../../shared/experiment/plan/shares.js";
import { type CellResult, type Experiment, type ResultPart, Status } from "../../shared/messages.js";
import type { Result, Row, View } from "../../shared/result.js";
import { measuresOf } from "../figures/data/curves.js";
import { chartsOf } from "../report/html/charts.js";
import { element, list, tableMarkup } from "../report/html/markup.js";
import type { Document } from "../report/tables/document.js";
import { warningNotes } from "../report/tables/footnotes.js";
import { notesOnShown, resultDocument } from "../report/tables/result-document.js";
import { chooserFor, type OutputFlags } from "../flags/output-flags.js";
import { link, type Request } from "./grid-markup.js";

const OVERVIEW = { measures: 3, panels: 3 };
const MAX_PANELS = 9;
const MAX_MEASURES = 12;
const MAX_ROWS = 50_000;
const MAX_FIGURES = 3000;
/** A point of a cell's history is kept once the cell has grown by this factor. */
const GROWTH = 1.3;

async function resultOf(experiment: Experiment, cells: CellResult[]): Promise<Result> {
  async function* parts(): AsyncIterable<Partial<ResultPart>> {
    yield { experiment: withCells(experiment, experiment.cells) };
    for (const cell of cells) yield { cell };
    yield { status: Status.decode(new Uint8Array()) };
  }
  const result = await assembleResult(parts());
  return { ...result, rows: [...result.rows] };
}

/** Whole tables, and then the first lines of one, up to MAX_FIGURES. */
function tablesMarkup({ tables, legend, hints }: Document): string[] {
  let room = MAX_FIGURES;
  const shown = tables.flatMap((table) => {
    const lines = table.lines.slice(0, Math.max(0, Math.floor(room / table.columns.length)));
    room -= table.lines.length * table.columns.length;
    return lines.length > 0 ? [...tableMarkup({ ...table, lines })] : [];
  });
  const cut = room < 0 ? ["The tables are cut. Choose with --measures, --quantities and --show-methods."] : [];
  return [...shown, list([...cut, ...legend, ...hints])];
}

export class Estimates {
  /** The rows that a lone cell had at earlier looks, each labelled by its replications. */
  private history: { replications: number; rows: Row[] }[] = [];
  private historyCell?: number;

  constructor(private readonly flags: OutputFlags) {}

  async draw(
    experiment: Experiment,
    all: CellResult[],
    request: Request,
  ): Promise<{ markup: string; warnings: string[] }> {
    let rows = 0;
    const sizeOf = ({ methods }: CellResult): number => methods.reduce((sum, it) => sum + it.measurements.length, 0);
    const cells = all.filter((cell, i) => (rows += sizeOf(cell)) <= MAX_ROWS || i === 0);
    const result = await resultOf(experiment, cells);
    const { choice } = chooserFor(this.flags)(result.rows);
    const notes = result.rows.length > 0 ? notesOnShown(result, choice) : result.notes;
    const document = resultDocument(result, choice);
    const parts =
      result.rows.length === 0
        ? [element("p", "These cells have no estimates yet.")]
        : [
            element("p", document.summary.join("; ")),
            cells.length < all.length ? element("p", `Only the first ${cells.length} cells fit here.`) : "",
            ...this.figures(cells.length === 1 ? this.withHistory(result, cells[0]) : result, choice, request),
            ...tablesMarkup(document),
          ];
    return { markup: ["<h2>Estimates so far</h2>", ...parts].join("\n"), warnings: warningNotes({ notes }) };
  }

  private figures(result: Result, choice: View, request: Request): string[] {
    const charts = (markup: string[]): string => `<div id="charts">${markup.join("")}</div>`;
    if (result.distributions.length > 0) return [charts(chartsOf(result, choice, MAX_PANELS))];
    const measures = measuresOf(result, choice).slice(0, MAX_MEASURES);
    const chosen = measures.find((measure) => measure === request.measure);
    const tabs = [undefined, ...measures].map((measure) =>
      link(measure ?? "overview", { ...request, measure }, measure === chosen ? " aria-current" : ""),
    );
    // Beside the bias, coverage and size show a mistake sooner than the measures that have no known value.
    const telling = measures.toSorted((a, b) => Number(hasTarget(b)) - Number(hasTarget(a)));
    const drawn = chosen ? [chosen] : telling.slice(0, OVERVIEW.measures);
    return [
      `<nav>${tabs.join("")}</nav>`,
      charts(chartsOf(result, { ...choice, measures: drawn }, chosen ? MAX_PANELS : OVERVIEW.panels)),
    ];
  }

  /** With no other cell to go along, the figures go along the replications, and their bands narrow. */
  private withHistory(result: Result, { cell, replications }: CellResult): Result {
    if (cell !== this.historyCell) this.history = [];
    this.historyCell = cell;
    const label = { replications };
    const latest = { replications, rows: result.rows.map((row) => ({ ...row, cell: label })) };
    const earlier = this.history.filter((past) => GROWTH * past.replications <= replications);
    if (earlier.length === this.history.length) this.history.push(latest);
    if (earlier.length === 0 || result.distributions.length > 0) return result;
    const provenance = { ...result.provenance, defaults: undefined };
    return { ...result, provenance, rows: [...earlier, latest].flatMap(({ rows }) => rows) };
  }
}

function hasTarget(measure: string): boolean {
  return /^(bias|coverage|rejection)$/.test(measure);
}
