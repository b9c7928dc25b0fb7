// Lays rows out in two dimensions.
import { InputError } from "../../../shared/errors.js";
import { RowNames, rowsThatFit } from "../../../shared/experiment/results/rows.js";
import { distinct } from "../../../shared/lists.js";
import type { Row, Scalar, View } from "../../../shared/result.js";
import { withCommas } from "../../../shared/wording.js";
import { bandsOf } from "./bands.js";
import { type Constant, describeLevel, type Dimension, dimensionsOf, isParameter } from "./dimensions.js";
import { seriesOf } from "./select.js";

const MAX_AUTOMATIC_COLUMNS = 16;
/** A layout with more places than this for each figure is nearly all blank, and its size grows as the rows' square. */
const MAX_PLACES_PER_FIGURE = 20;
const BAND_SIZE = Math.min(100_000, Math.floor(rowsThatFit() / 10));
/** A line is laid out whole, which takes up to three times as much memory as its rows do. */
const MAX_COLUMNS = Math.floor(rowsThatFit() / 4);

interface Line {
  levels: Scalar[];
  rows: (Row | undefined)[];
}

export interface StreamedPivot {
  /** What all the rows share. */
  constants: Constant[];
  stub: string[];
  columns: string[][];
  /** They can be read once. */
  lines: Iterable<Line>;
}

export interface Pivot extends StreamedPivot {
  lines: Line[];
  /** The share of its places that hold a figure. */
  density: number;
}

/** The combinations of some dimensions' levels that occur, in order, and which of them each row has. */
interface Axis {
  /** A row for each combination. */
  examples: Row[];
  positions: Float64Array;
}

function axisOf(rows: readonly Row[], dimensions: Dimension[]): Axis {
  let positions = new Float64Array(rows.length);
  // Numbering the combinations afresh after each dimension keeps the codes small enough to be exact.
  for (const { levels, rankOf } of dimensions) {
    const codes = positions.map((position, i) => position * levels.length + rankOf(rows[i]));
    const ranks = new Map<number, number>();
    Float64Array.from(new Set(codes))
      .sort()
      .forEach((code, rank) => ranks.set(code, rank));
    positions = codes.map((code) => ranks.get(code) ?? 0);
  }
  const examples: Row[] = [];
  examples.length = positions.reduce((most, position) => Math.max(most, position + 1), 0);
  rows.forEach((row, i) => (examples[positions[i]] = row));
  return { examples, positions };
}

function named(names: readonly string[], dimensions: Dimension[]): Dimension[] {
  return [...new Set(names)].flatMap((name) => dimensions.filter((dimension) => dimension.name === name));
}

/** The measures go across if there are several, else the methods, else a parameter. */
function automaticColumns(varying: Dimension[]): Dimension[] {
  const parameters = varying.filter(isParameter).reverse();
  const candidates = [...named(["measure", "method"], varying), ...parameters, ...named(["quantity"], varying)];
  const fitting = candidates.filter(({ levels }) => levels.length <= MAX_AUTOMATIC_COLUMNS);
  return fitting.slice(0, 1).filter(({ name }) => varying.length > 1 || name === "measure");
}

/** Whatever the view does not place goes down the side, unless it names only the rows. */
function arrange(
  figures: readonly Row[],
  varying: Dimension[],
  { rows, columns }: View,
): [down: Dimension[], across: Dimension[]] {
  const down = named(rows ?? [], varying);
  const others = varying.filter((dimension) => !down.includes(dimension));
  const across = columns ? named(columns, others) : rows ? others : automaticColumns(others);
  // If each method has a quantity of its own, a line for each quantity would be nearly blank.
  const [method, quantity] = [named(["method"], across), named(["quantity"], others)].map((found) => found.at(0));
  if (method && quantity && !across.includes(quantity) && distinct(figures, seriesOf).length === method.levels.length) {
    across.splice(across.indexOf(method) + 1, 0, quantity);
  }
  const unplaced = others.filter((dimension) => !across.includes(dimension));
  const outer = unplaced.filter(({ name }) => name !== "measure");
  return [[...outer, ...down, ...named(["measure"], unplaced)], across];
}

/** The first row of each cell and of each name, with the rows before them: all that the dimensions depend on. */
function telling(rows: Iterable<Row>): { sample: Row[]; count: number } {
  const [sample, names] = [[] as Row[], new RowNames()];
  let count = 0;
  let above: Row | undefined;
  for (const row of rows) {
    const isNew = names.all.length === names.numberOf(row);
    if (isNew && above && above !== sample.at(-1)) sample.push(above);
    if (isNew || row.cell !== above?.cell) sample.push(row);
    above = row;
    count++;
  }
  return { sample, count };
}

/** A row for each column, in order. */
function columnsOf(rows: Iterable<Row>, across: Dimension[], bandSize: number): Row[] {
  function thinned(some: Row[]): Row[] {
    const { examples } = axisOf(some, across);
    if (examples.length <= MAX_COLUMNS) return examples;
    throw new InputError(
      `A line would have over ${withCommas(MAX_COLUMNS)} figures. Name more in --rows, or fewer in --columns.`,
    );
  }
  let [examples, limit] = [[] as Row[], bandSize];
  for (const row of rows) {
    if (examples.push(row) < limit) continue;
    examples = thinned(examples);
    limit = Math.max(bandSize, 2 * examples.length);
  }
  return thinned(examples);
}

/** Throws if the rows would make too many columns. */
export function refuseTooWide(rows: Iterable<Row>, view: View): void {
  let count = 0;
  for (const iterator = rows[Symbol.iterator](); !iterator.next().done;)
    if (++count > MAX_COLUMNS) return void streamedPivot(rows, view, []);
}

/** As `pivot`, but only about `bandSize` rows are laid out at a time, while the lines are read. */
export function streamedPivot(
  rows: Iterable<Row>,
  view: View,
  ours: readonly string[],
  bandSize: number = BAND_SIZE,
): StreamedPivot {
  const { sample, count } = telling(rows);
  const dimensions = dimensionsOf(sample, view);
  const varying = dimensions.filter(({ levels }) => levels.length > 1);
  const [down, across] = arrange(sample, varying, view);
  const bands = (): Iterable<Row[]> => (count > bandSize ? bandsOf(rows, down, bandSize) : [[...rows]]);
  function isSparse(width: number): boolean {
    let lines = 0;
    if (width > MAX_PLACES_PER_FIGURE) for (const band of bands()) lines += axisOf(band, down).examples.length;
    return lines * width > MAX_PLACES_PER_FIGURE * count;
  }
  let columns = columnsOf(rows, across, bandSize);
  while (isSparse(columns.length)) {
    down.push(...across.splice(0, 1));
    columns = axisOf(columns, across).examples;
  }

  const settingOf = (dimension: Dimension, row: Row): Constant => ({
    name: dimension.name,
    level: levelLabel(dimension, row, ours),
  });
  function* lines(): Iterable<Line> {
    for (const band of bands()) {
      const { examples, positions } = axisOf(band, down);
      const places = axisOf([...band, ...columns], across).positions;
      const laidOut = examples.map((row) => ({
        levels: down.map((dimension) => levelLabel(dimension, row, ours)),
        rows: new Array<Row | undefined>(columns.length).fill(undefined),
      }));
      band.forEach((row, i) => (laidOut[positions[i]].rows[places[i]] = row));
      yield* laidOut;
    }
  }
  return {
    constants: dimensions.filter(({ levels }) => levels.length === 1).map((it) => settingOf(it, sample[0])),
    stub: down.map(({ name }) => name),
    columns: columns.map((row) => across.map((dimension) => describeLevel(settingOf(dimension, row)))),
    lines: lines(),
  };
}

/** `ours` are the methods to label as mcgrid's own. */
export function pivot(rows: readonly Row[], view: View, ours: readonly string[]): Pivot {
  const streamed = streamedPivot(rows, view, ours, Infinity);
  const lines = [...streamed.lines];
  return { ...streamed, lines, density: rows.length / (lines.length * streamed.columns.length) };
}

export const OURS_LABEL = "[mcgrid]";

export function methodLabel(method: string, ours: readonly string[]): string {
  return ours.includes(method) ? `${method} ${OURS_LABEL}` : method;
}

export function levelLabel({ name, levels, rankOf }: Dimension, row: Row, ours: readonly string[]): Scalar {
  return name === "method" ? methodLabel(row.method, ours) : levels[rankOf(row)];
}

export function sortedAlong<Item extends Row>(rows: readonly Item[], dimensions: Dimension[]): Item[] {
  const { positions } = axisOf(rows, dimensions);
  return [...rows.keys()].sort((a, b) => positions[a] - positions[b]).map((index) => rows[index]);
}
