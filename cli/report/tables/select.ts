// Which rows a table shows, and which of them belong in one table.
import { distinct, groupBy } from "../../../shared/lists.js";
import type { CellLabel, Panel, Result, Row, View } from "../../../shared/result.js";
import { FIELD_NAMES, FIELDS } from "./dimensions.js";

/** An estimator with a bias and an RMSE is shown without these, unless they are asked for. */
const SECONDARY_MEASURES = new Set(["mean", "mae", "median-bias", "iqr", "decile-range"]);
export const ROBUST_MEASURES = new Set(["median", "median-bias", "iqr", "decile-range"]);

/** Identifies a method's quantity across cells. */
export function seriesOf({ method, quantity }: Pick<Row, "method" | "quantity">): string {
  return `${method}\0${quantity}`;
}

/** The rows that a view names. A list that would leave nothing is ignored, and the lists of `first` are applied first. */
export function selected(rows: readonly Row[], view: View, first: View = {}): readonly Row[] {
  let kept = rows;
  for (const lists of [first, view]) {
    for (const field of FIELD_NAMES) {
      if (!lists[FIELDS[field]]) continue;
      const names = new Set(lists[FIELDS[field]]);
      const fewer = kept.filter((row) => names.has(row[field]));
      if (fewer.length > 0) kept = fewer;
    }
  }
  return kept;
}

export function isInPanel({ cell, quantity, measure }: Panel): (row: Row) => boolean {
  const settings = Object.entries(cell);
  return (row) =>
    row.quantity === quantity && row.measure === measure && settings.every(([name, value]) => row.cell[name] === value);
}

/** The rows, with the defaults written out in their cells. */
export function withDefaults(rows: readonly Row[], defaults?: CellLabel): readonly Row[] {
  if (!defaults) return rows;
  const cells = new Map(distinct(rows, ({ cell }) => cell).map((cell) => [cell, { ...defaults, ...cell }]));
  return rows.map((row) => ({ ...row, cell: cells.get(row.cell) ?? row.cell }));
}

function withoutSecondaryMeasures(rows: readonly Row[]): readonly Row[] {
  const methodsWith = (measure: string): Set<string> =>
    new Set(rows.filter((row) => row.measure === measure).map(({ method }) => method));
  const [withBias, withRmse] = [methodsWith("bias"), methodsWith("rmse")];
  return rows.filter(
    ({ method, measure }) => !(SECONDARY_MEASURES.has(measure) && withBias.has(method) && withRmse.has(method)),
  );
}

/** The user's choice laid over a result's view. A dimension that the user places leaves its old place. */
export function withChoice(view: View, choice: View): View {
  const rows = view.rows?.filter((name) => !choice.columns?.includes(name));
  const columns = view.columns?.filter((name) => !choice.rows?.includes(name));
  const onlyRows = choice.rows && !choice.columns;
  const panels = choice.quantities || choice.measures ? undefined : view.panels;
  return { ...view, rows, columns: onlyRows ? undefined : columns, panels, ...choice };
}

export function shownRows(
  { rows, view, kind }: Pick<Result, "view" | "kind"> & { rows: readonly Row[] },
  choice: View,
): readonly Row[] {
  const merged = withChoice(view, choice);
  const kept = selected(rows, merged, choice);
  return merged.measures || kind !== "simulation" ? kept : withoutSecondaryMeasures(kept);
}

/** The medians and ranges that stand in for the unstable figures among `shown`, if they are not there already. */
export function robustCompanions(all: readonly Row[], shown: readonly Row[]): Row[] {
  const unstable = groupBy(
    shown.filter((row) => row.unstable),
    ({ cell }) => JSON.stringify(cell),
  );
  if (unstable.size === 0) return [];
  const seriesByCell = new Map([...unstable].map(([cell, rows]) => [cell, new Set(rows.map(seriesOf))]));
  const present = new Set(shown.filter(({ measure }) => ROBUST_MEASURES.has(measure)));
  return all.filter(
    (row) =>
      ROBUST_MEASURES.has(row.measure) &&
      !present.has(row) &&
      seriesByCell.get(JSON.stringify(row.cell))?.has(seriesOf(row)),
  );
}

/**
 * Groups the rows that suit one table, so that estimators and tests get separate ones.
 * A series joins a family if they share at least half of their measures, or if
 * the family has its quantity and all its measures.
 */
export function families(rows: readonly Row[]): Row[][] {
  const found: { measures: Set<string>; quantities: Set<string> }[] = [];
  const familyOf = new Map<string, number>();
  for (const [series, members] of groupBy(rows, seriesOf)) {
    const measures = new Set(members.map(({ measure }) => measure));
    const [{ quantity }] = members;
    let family = found.findIndex((other) => {
      const shared = [...measures].filter((measure) => other.measures.has(measure)).length;
      const isPart = shared === measures.size && other.quantities.has(quantity);
      return isPart || 2 * shared >= measures.size + other.measures.size - shared;
    });
    if (family < 0) family = found.push({ measures, quantities: new Set() }) - 1;
    found[family].quantities.add(quantity);
    familyOf.set(series, family);
  }
  return [...groupBy(rows, (row) => familyOf.get(seriesOf(row))).values()];
}
