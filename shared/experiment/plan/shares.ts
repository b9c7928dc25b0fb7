// Divides an experiment into parts of about equal cost, without knowing any cost. A few cells are each divided among all
// the parts. Many cells are cut into fewer pieces, or none, and dealt out so that every part gets an even sample of the grid.
import { InputError } from "../../errors.js";
import type { Cell, Experiment, Share } from "../../messages.js";
import type { Range } from "../../summary/moments/moment-tree.js";
import { counted, withCommas } from "../../wording.js";
import { experimentId } from "../identity/hashing.js";

/** Every piece of a cell is a file. Cells are cut only while the pieces stay within the larger of these. */
const MAX_PIECES = { inAll: 16_384, perPart: 128 };
const GOLDEN_SECTION = (Math.sqrt(5) - 1) / 2;
const STRIDES_TRIED = 256;

/** The replications of a cell that the experiment computes: all of them, unless it is a part. */
export function shareOf({ replications }: Experiment, { share }: Cell): Range {
  return share ?? { start: 0, end: replications };
}

export function shareSize(experiment: Experiment, cell: Cell): number {
  const { start, end } = shareOf(experiment, cell);
  return end - start;
}

/** Whether other parts have some of the cell's replications. */
export function isDivided(experiment: Experiment, cell: Cell): boolean {
  return shareSize(experiment, cell) < experiment.replications;
}

/** Into how many pieces each cell is cut. */
export function piecesPerCell({ cells, replications, precision }: Experiment, parts: number): number {
  if (precision.length > 0 && cells.length < parts) {
    throw new InputError(
      `Under a precision target a cell cannot be divided, since all its replications decide when it stops. This experiment ` +
        `has ${counted(cells.length, "cell")}, too few for ${withCommas(parts)} parts. Use at most ${counted(cells.length, "part")}, or give --reps instead of --precision.`,
    );
  }
  // Every piece of a cell would repeat its centring run.
  if (cells.length >= parts && (precision.length > 0 || cells.some(({ twoPasses }) => twoPasses))) return 1;
  const affordable = Math.floor(Math.max(MAX_PIECES.inAll, MAX_PIECES.perPart * parts) / cells.length);
  return Math.max(1, Math.min(parts, replications, affordable));
}

/**
 * How unevenly the multiples of `stride` fall modulo `period`: the sum of the terms of the continued fraction of their
 * ratio, which bounds the discrepancy. It is infinite if some remainder is never reached.
 */
function unevenness(stride: number, period: number): number {
  let [sum, larger, smaller] = [0, period, stride % period];
  while (smaller > 0) [sum, larger, smaller] = [sum + Math.floor(larger / smaller), smaller, larger % smaller];
  return larger === 1 ? sum : Infinity;
}

/**
 * A step by which to visit all the cells, such that any stretch of the visit is spread evenly along every axis of the
 * grid. An axis repeats with a period that divides the number of cells.
 */
function evenStride(cells: number): number {
  const periods = Array.from({ length: cells }, (_, index) => index + 1).filter((period) => cells % period === 0);
  const strides = Array.from({ length: STRIDES_TRIED }, (_, index) => Math.floor(GOLDEN_SECTION * cells) + index);
  const scores = strides.map((stride) => periods.reduce((sum, period) => sum + unevenness(stride, period) ** 2, 0));
  return strides[scores.indexOf(Math.min(...scores))];
}

/** The cell as the whole experiment has it. */
export function unshared({ label, settings, blobs, twoPasses }: Cell): Cell {
  return { label, settings, blobs, twoPasses };
}

/** The same experiment with other cells, as a part or as a whole. */
export function withCells(experiment: Experiment, cells: Cell[], part?: Experiment["part"]): Experiment {
  const { work, replications, precision, shardSize, description } = experiment;
  return { work, cells, replications, precision, shardSize, description, part };
}

/**
 * Returns the function that makes part 1 to `count`, each an experiment of its own. The first pieces of all the cells
 * stand in a line, then the second pieces, and so on, and each part takes a stretch of the line. A part has no cells if
 * there are too few replications to go round.
 */
export function divide(whole: Experiment, count: number): (number: number) => Experiment {
  const { cells, replications } = whole;
  const [pieces, stride, id] = [piecesPerCell(whole, count), evenStride(cells.length), experimentId(whole)];
  const shareAt = (position: number): Share => {
    const [piece, place] = [Math.floor(position / cells.length), position % cells.length];
    // Adding the place varies which pieces get the replications that are left over.
    const edge = (index: number): number => Math.floor((index * replications + (place % pieces)) / pieces);
    return { cell: (place * stride) % cells.length, start: edge(piece), end: edge(piece + 1) };
  };
  return (number) => {
    const [from, to] = [number - 1, number].map((edge) => Math.ceil((edge * pieces * cells.length) / count));
    const own = Array.from({ length: to - from }, (_, offset) => shareAt(from + offset))
      .sort((a, b) => a.cell - b.cell)
      .map((share) => ({ ...unshared(cells[share.cell]), share }));
    return withCells(whole, own, { number, count, whole: id, wholeCells: cells.length });
  };
}
