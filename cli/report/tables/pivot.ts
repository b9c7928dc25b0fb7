// Lays rows out in two dimensions.
import type { Row, Scalar, View } from "../../../shared/result.js";
import { type Constant, describeLevel, type Dimension, dimensionsOf, distinct } from "./dimensions.js";
import { seriesOf } from "./select.js";

const MAX_AUTOMATIC_COLUMNS = 16;
/** A layout with more places than this for each figure is nearly all blank, and its size grows as the rows' square. */
const MAX_PLACES_PER_FIGURE = 20;

export interface Pivot {
  /** What all the rows share. */
  constants: Constant[];
  stub: string[];
  columns: string[][];
  lines: { levels: Scalar[]; rows: (Row | undefined)[] }[];
  /** The share of its places that hold a figure. */
  density: number;
}

/** The combinations of some dimensions' levels that occur, in order, and which of them each row has. */
interface Axis {
  dimensions: Dimension[];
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
  return { dimensions, examples, positions };
}

function named(names: readonly string[], dimensions: Dimension[]): Dimension[] {
  return [...new Set(names)].flatMap((name) => dimensions.filter((dimension) => dimension.name === name));
}

/** The measures go across if there are several, else the methods, else a parameter. */
function automaticColumns(varying: Dimension[]): Dimension[] {
  const parameters = varying.filter(({ isParameter }) => isParameter).reverse();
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

/** `ours` are the methods to label as mcgrid's own. */
export function pivot(rows: readonly Row[], view: View, ours: readonly string[]): Pivot {
  const dimensions = dimensionsOf(rows, view);
  const varying = dimensions.filter(({ levels }) => levels.length > 1);
  let [down, across] = arrange(rows, varying, view).map((placed) => axisOf(rows, placed));
  while (down.examples.length * across.examples.length > MAX_PLACES_PER_FIGURE * rows.length) {
    down = axisOf(rows, [...down.dimensions, across.dimensions[0]]);
    across = axisOf(rows, across.dimensions.slice(1));
  }

  const levelOf = (dimension: Dimension, row: Row): Scalar => levelLabel(dimension, row, ours);
  const heading = (dimension: Dimension, row: Row): string =>
    dimension.isParameter ? describeLevel(dimension, levelOf(dimension, row)) : `${levelOf(dimension, row)}`;
  const lines = down.examples.map((row) => ({
    levels: down.dimensions.map((dimension) => levelOf(dimension, row)),
    rows: new Array<Row | undefined>(across.examples.length).fill(undefined),
  }));
  rows.forEach((row, i) => (lines[down.positions[i]].rows[across.positions[i]] = row));
  return {
    constants: dimensions
      .filter(({ levels }) => levels.length === 1)
      .map((dimension) => ({
        name: dimension.name,
        level: levelOf(dimension, rows[0]),
        isParameter: dimension.isParameter,
      })),
    stub: down.dimensions.map(({ name }) => name),
    columns: across.examples.map((row) => across.dimensions.map((dimension) => heading(dimension, row))),
    lines,
    density: rows.length / (lines.length * across.examples.length),
  };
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
