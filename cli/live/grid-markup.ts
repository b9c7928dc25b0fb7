// The cells by state, and what has gone wrong in them. A large grid is shown a page at a time, under a map of the whole.
import { shareSize } from "../../shared/experiment/plan/shares.js";
import type { Experiment } from "../../shared/messages.js";
import { cellFlagValue, type CellLabel, describeCell, labelOf } from "../../shared/result.js";
import { counted, shellQuoted, withCommas } from "../../shared/wording.js";
import { element, escaped } from "../report/html/markup.js";
import { CELL_STATES, type GridReader } from "./grid-reader.js";
import { type Trouble, Troubles } from "./troubles.js";

const MAX_PAGE_CELLS = 100;
const MAX_BLOCKS = 260;

/** What the reader has clicked on. */
export interface Request {
  /** Counted from 1. */
  page: number;
  measure?: string;
}

export function link(text: string, { page, measure }: Request, attributes: string = ""): string {
  const query = new URLSearchParams({ page: String(page), ...(measure !== undefined && { measure }) });
  return element("a", text, `href="?${escaped(String(query))}"${attributes}`);
}

function changing(labels: CellLabel[]): string[] {
  const names = new Set(labels.flatMap(Object.keys));
  return [...names].filter((name) => labels.some((label) => label[name] !== labels[0][name]));
}

/** A page ends where the most parameters change at once, so that it is a whole slice of the grid. */
export function pageSizeOf(experiment: Experiment): number {
  if (experiment.cells.length <= MAX_PAGE_CELLS) return MAX_PAGE_CELLS;
  const sizes = Array.from({ length: 0.8 * MAX_PAGE_CELLS }, (_, i) => MAX_PAGE_CELLS - i);
  const changes = sizes.map(
    (size) => changing([labelOf(experiment.cells[size - 1]), labelOf(experiment.cells[size])]).length,
  );
  return sizes[changes.indexOf(Math.max(...changes))];
}

function classOf(state: number): string {
  return `class="${CELL_STATES[state].replaceAll(" ", "-")}"`;
}

function mapMarkup({ states }: GridReader, experiment: Experiment, request: Request): string {
  const size = pageSizeOf(experiment);
  const pages = Math.ceil(states.length / size);
  if (pages === 1) return "";
  const span = size * Math.ceil(pages / MAX_BLOCKS);
  const start = (request.page - 1) * size;
  const to = (cell: number): Request => ({ ...request, page: Math.floor(cell / size) + 1 });
  const blocks = Array.from({ length: Math.ceil(states.length / span) }, (_, block) => {
    const own = states.subarray(block * span, (block + 1) * span);
    const worst = own.reduce((most, state) => Math.max(most, state));
    const state = CELL_STATES[worst] === "done" && own.includes(0) ? CELL_STATES.indexOf("begun") : worst;
    const cell = block * span + own.indexOf(worst);
    const title = escaped(`${describeCell(labelOf(experiment.cells[cell]))}: ${CELL_STATES[worst]}`);
    return link(
      "",
      to(cell),
      ` ${classOf(state)} title="${title}"${block === Math.floor(start / span) ? " aria-current" : ""}`,
    );
  });
  const latest = states.findLastIndex((state) => state > 0);
  const steps = { previous: start - size, next: start + size, latest };
  const links = Object.entries(steps).filter(([, cell]) => cell >= 0 && cell < states.length);
  const end = Math.min(start + size, states.length);
  const text = `A block is ${counted(span, "cell")}. Below are cells ${withCommas(start + 1)} to ${withCommas(end)}.`;
  return (
    `<div class="blocks">${blocks.join("")}</div>` +
    `<nav>${element("span", text)}${links.map(([name, cell]) => link(name, to(cell))).join("")}</nav>`
  );
}

export function cellsMarkup(grid: GridReader, experiment: Experiment, page: number[], request: Request): string {
  const counts = CELL_STATES.map(() => 0);
  for (const state of grid.states) counts[state]++;
  const key = counts.map((count, state) =>
    count > 0 ? element("span", `${withCommas(count)} ${CELL_STATES[state]}`, classOf(state)) : "",
  );
  const labels = page.map((cell) => labelOf(experiment.cells[cell]));
  const names = changing(labels);
  const shared = Object.entries(labels[0] ?? {}).filter(([name]) => !names.includes(name) && page.length > 1);
  const tiles = page.map((cell, i) => {
    const own = Object.entries(labels[i]).filter(([name]) => names.includes(name) || page.length === 1);
    const state = grid.states[cell];
    const [done, planned] = [grid.results.get(cell)?.replications ?? 0, shareSize(experiment, experiment.cells[cell])];
    const isBegun = CELL_STATES[state] === "begun";
    const text = describeCell(Object.fromEntries(own)) + (isBegun && grid.centring.has(cell) ? " (centring run)" : "");
    const title = escaped(`${CELL_STATES[state]}, ${counted(done, "replication")}`);
    const bar = isBegun ? `<progress value="${done}" max="${planned}"></progress>` : "";
    return `<span ${classOf(state)} title="${title}">${escaped(text)}${bar}</span>`;
  });
  return [
    `<div class="tiles key"><h2>Cells</h2>${key.join("")}</div>`,
    grid.behind ? '<p class="remark">Only part of the ledger has been read, so more cells may be done.</p>' : "",
    mapMarkup(grid, experiment, request),
    shared.length > 0 ? element("p", `With ${describeCell(Object.fromEntries(shared))}:`) : "",
    `<div class="tiles" id="page">${tiles.join("")}</div>`,
  ].join("\n");
}

/** `stored` is the words by which `mcgrid replay` finds the run. `warnings` are about the cells on show. */
export function troublesMarkup(
  grid: GridReader,
  experiment: Experiment,
  { stored, warnings, remark }: { stored: string[]; warnings: string[]; remark?: string },
): string {
  const crashes = new Troubles();
  for (const [cell, failed] of grid.failedCells) crashes.addFailedCell(cell, failed);
  const markupOf = ({ text, cells, replication }: Trouble, kind: string): string => {
    const [first] = cells;
    const label = experiment.work.bootstrap ? {} : labelOf(experiment.cells[first]);
    const settings = cellFlagValue(label);
    const cell = settings ? ["--cell", settings] : [];
    const command = ["mcgrid", "replay", ...stored, ...cell, "--rep", String(replication)].map(shellQuoted).join(" ");
    const others = cells.size > 1 ? ` (and likewise ${counted(cells.size - 1, "other cell")})` : "";
    const place = experiment.cells.length > 1 ? element("b", `${describeCell(label)}${others}: `) : "";
    return `<p class="${kind}">${place}${escaped(text)}${replication === undefined ? "" : element("code", command)}</p>`;
  };
  const failures = [
    ...[...crashes.kinds.values()].map((trouble) => markupOf(trouble, "failure")),
    ...[...grid.failures.kinds.values()].map((trouble) => markupOf(trouble, "warning")),
  ];
  const elsewhere = [...grid.warnings.kinds.values()].filter(
    ({ text }) => ![...grid.results.values()].some(({ notes }) => notes.includes(text)),
  );
  const all = [
    ...failures,
    failures.length > 0 && remark ? element("p", remark, 'class="remark"') : "",
    ...warnings.map((text) => element("p", text, 'class="warning"')),
    ...elsewhere.map((trouble) => markupOf(trouble, "warning")),
    [crashes, grid.failures, grid.warnings].some(({ overflowed }) => overflowed)
      ? '<p class="remark">There are more kinds, which the result will list.</p>'
      : "",
  ].join("");
  return all && `<h2>Failures and warnings</h2>${all}`;
}
