// The axes along which rows differ: each parameter, the method, the quantity and the measure.
import { distinct } from "../../../shared/lists.js";
import type { CellLabel, Row, Scalar, View } from "../../../shared/result.js";

export const FIELDS = { method: "methods", quantity: "quantities", measure: "measures" } as const;
export type Field = keyof typeof FIELDS;
export const FIELD_NAMES = Object.keys(FIELDS) as Field[];

/** Stands for a parameter that other cells set, and this one does not. */
const UNSET = "default";
const SETTINGS = "cell settings";
/** The quantity of a statistic that is about no one coefficient. */
const WHOLE_MODEL = "model";

export interface Dimension {
  name: string;
  /** The values that it takes, in the order to show them. */
  levels: Scalar[];
  /** The position of a row's value among `levels`. */
  rankOf(row: Row): number;
}

export function parametersOf(items: Iterable<Pick<Row, "cell">>): string[] {
  const names = new Set<string>();
  let last: CellLabel | undefined;
  for (const { cell } of items) {
    if (cell !== last) for (const name of Object.keys(cell)) names.add(name);
    last = cell;
  }
  return [...names];
}

/** A parameter may be called "method" too. */
export function parameterDimension(name: string): string {
  return Object.hasOwn(FIELDS, name) ? `cell.${name}` : name;
}

/** Numbers ascend, unless they were given in descending order. An exclusion can make the smallest appear last. */
function inNaturalOrder(levels: Scalar[]): Scalar[] {
  if (!levels.every((level) => typeof level === "number")) return levels;
  const descending = levels.length > 2 && levels.every((level, i) => i === 0 || level < levels[i - 1]);
  return descending ? levels : levels.sort((a, b) => a - b);
}

/** A name that only some methods or cells have goes after the name that it follows there, not at the end. */
function inMergedOrder(rows: readonly Row[], field: Field): string[] {
  const outer = FIELD_NAMES.slice(0, FIELD_NAMES.indexOf(field));
  const next = new Map<string | undefined, string | undefined>();
  let last: string | undefined;
  rows.forEach((row, i) => {
    const name = row[field];
    if (next.has(name)) return;
    const above = rows[i - 1];
    const follows = above?.cell === row.cell && outer.every((other) => above[other] === row[other]);
    const before = follows ? above[field] : last;
    next.set(name, next.get(before)).set(before, name);
    if (before === last) last = name;
  });
  const names: string[] = [];
  for (let name = next.get(undefined); name !== undefined; name = next.get(name)) names.push(name);
  return names;
}

function dimension(name: string, levels: Scalar[], valueOf: (row: Row) => Scalar): Dimension {
  const ranks = new Map(levels.map((level, rank) => [level, rank]));
  return { name, levels, rankOf: (row) => ranks.get(valueOf(row)) ?? 0 };
}

/** Parameters that only some cells set make one dimension between them, in place of several columns of "default". */
function parameterDimensions(rows: readonly Row[], { rows: down = [], columns = [] }: View): Dimension[] {
  const cells = distinct(rows, ({ cell }) => cell);
  const names = parametersOf(rows);
  const occasional = names.filter(
    (name) => ![...down, ...columns].includes(name) && cells.some((cell) => !Object.hasOwn(cell, name)),
  );
  const merged = occasional.length > 1 ? occasional : [];
  const dimensions = names
    .filter((name) => !merged.includes(name))
    .map((name) => {
      const valueOf = ({ cell }: Row): Scalar => cell[name] ?? UNSET;
      return dimension(parameterDimension(name), inNaturalOrder(distinct(rows, valueOf)), valueOf);
    });
  if (merged.length === 0) return dimensions;
  const settingsOf = (cell: CellLabel): string =>
    merged.flatMap((name) => (Object.hasOwn(cell, name) ? `${name}=${cell[name]}` : [])).join(", ") || UNSET;
  const settings = new Map(cells.map((cell) => [cell, settingsOf(cell)]));
  const levels = [...new Set(settings.values())];
  return [dimension(SETTINGS, levels, ({ cell }) => settings.get(cell) ?? UNSET), ...dimensions];
}

export interface Constant {
  name: string;
  level: Scalar;
}

export function isParameter({ name }: Pick<Dimension, "name">): boolean {
  return !Object.hasOwn(FIELDS, name);
}

/** "T=60", or a method's, quantity's or measure's own name. */
export function describeLevel({ name, level }: Constant): string {
  return isParameter({ name }) && name !== SETTINGS ? `${name}=${level}` : String(level);
}

/** "T=60, rmse of slope, by ols". */
export function describeConstants(constants: readonly Constant[]): string {
  const [method, quantity, measure] = FIELD_NAMES.map((field) => constants.find(({ name }) => name === field)?.level);
  const subject = [measure, quantity].filter((name) => name !== undefined && name !== WHOLE_MODEL).join(" of ");
  return [...constants.filter(isParameter).map(describeLevel), subject]
    .concat(method === undefined ? [] : `${subject && "by "}${method}`)
    .filter(Boolean)
    .join(", ");
}

export function dimensionsOf(rows: readonly Row[], view: View): Dimension[] {
  const fields = FIELD_NAMES.map((field) => {
    const valueOf = (row: Row): string => row[field];
    const present = new Set(inMergedOrder(rows, field));
    const preferred = (view[FIELDS[field]] ?? []).filter((name) => present.has(name));
    return dimension(field, [...new Set([...preferred, ...present])], valueOf);
  });
  return [...parameterDimensions(rows, view), ...fields];
}
