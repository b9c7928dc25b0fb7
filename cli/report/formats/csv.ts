import type { Result, Row, Scalar } from "../../../shared/result.js";
import { parametersOf } from "../tables/dimensions.js";
import { visible } from "../plain-text.js";
import type { StreamedPivot } from "../tables/pivot.js";

type Value = Scalar | null | undefined;
export type Fields<Item> = Record<string, (item: Item) => Value>;
type Column<Item> = [name: string, read: (item: Item) => Value];

/** A spreadsheet runs what begins so, also after a semicolon where that is its separator. */
const FORMULA_START = /(^|;)(?=[\s"]*[=+\-@＝＋－＠])/g;

export function csvField(value: Value): string {
  if (typeof value !== "string") return String(value ?? "");
  if (/^\w[\w.-]*$/.test(value) || /^-\d+(\.\d+)?$/.test(value)) return value;
  const text = visible(value).replace(FORMULA_START, "$1'");
  return /[",;]|^ | $/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function record(values: readonly Value[]): string {
  return `${values.map(csvField).join(",")}\n`;
}

/** A column for each parameter, then the fields. */
export function columnsOf<Item extends Pick<Row, "cell">>(items: Iterable<Item>, fields: Fields<Item>): Column<Item>[] {
  const parameters = parametersOf(items).map((name): Column<Item> => [
    Object.hasOwn(fields, name) ? `cell.${name}` : name,
    ({ cell }) => cell[name],
  ]);
  return [...parameters, ...Object.entries(fields)];
}

export function* csvOf<Item extends Pick<Row, "cell">>(items: Iterable<Item>, fields: Fields<Item>): Iterable<string> {
  const columns = columnsOf(items, fields);
  yield record(columns.map(([name]) => name));
  for (const item of items) yield record(columns.map(([, read]) => read(item)));
}

export function rowFields({ kind, ours }: Pick<Result, "kind" | "ours">): Fields<Row> {
  const simulated: Fields<Row> = {
    mcse: (row) => row.mcse,
    n: (row) => row.n,
    failed: (row) => row.failed,
    interval_lower: (row) => row.interval?.[0],
    interval_upper: (row) => row.interval?.[1],
    quantiles: (row) => row.quantiles,
    unstable: (row) => row.unstable ?? false,
  };
  return {
    method: (row) => row.method,
    quantity: (row) => row.quantity,
    measure: (row) => row.measure,
    value: (row) => row.value,
    ...(kind === "estimate" ? {} : simulated),
    ours: (row) => ours.includes(row.method),
  };
}

/** A pivot at full precision, each figure followed by its MCSE. What the figures share comes first on every line. */
export function* wideCsvOf({ constants, stub, columns, lines }: StreamedPivot, withErrors: boolean): Iterable<string> {
  const names = columns.map((headings) => headings.join(" ") || "value");
  yield record([
    ...constants.map(({ name }) => name),
    ...stub,
    ...names.flatMap((name) => (withErrors ? [name, `${name} mcse`] : [name])),
  ]);
  for (const { levels, rows } of lines) {
    const figures = rows.flatMap((row) => (withErrors ? [row?.value, row?.mcse] : [row?.value]));
    yield record([...constants.map(({ level }) => level), ...levels, ...figures]);
  }
}
