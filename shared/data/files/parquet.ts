// A Parquet file as cells. A column is unpacked when its first cell is asked for.
import { isUtf8 } from "node:buffer";
import { type FileMetaData, parquetMetadata, parquetSchema, type SchemaElement, type SchemaTree } from "hyparquet";
import { DEFAULT_PARSERS } from "hyparquet/src/convert.js";
import { z } from "zod";
import { remembered } from "../../lists.js";
import { MILLISECONDS_A_DAY } from "../dates/calendar.js";
import { type Decoder, readPages, unpackersFor } from "./parquet-pages.js";
import { damaged, MAX_FILE_BYTES, orDamaged, tooLarge } from "./read-text.js";
import { MAX_CELLS, type Sheet, tooMany, type Variable } from "./sheet.js";
import {
  floatAsDecimal,
  monthText,
  numberText,
  plainNumber,
  quarterText,
  timeText,
  variablesSheet,
} from "./variables.js";

/** What has been unpacked so far. The files of one archive share the limits. */
export interface Unpacked {
  bytes: number;
  cells: number;
}

/** What pandas records of a data frame. An index that only counts is kept here, and not as a column. */
const PANDAS = z.object({
  index_columns: z.array(z.union([z.string(), z.object({ name: z.unknown(), start: z.number(), step: z.number() })])),
  columns: z.array(
    z.object({
      name: z.unknown(),
      field_name: z.unknown().optional(),
      numpy_type: z.string().nullish(),
      metadata: z.object({ timezone: z.string().nullish() }).nullish(),
    }),
  ),
});
type Pandas = z.infer<typeof PANDAS>;
type PandasColumn = Pandas["columns"][number];

/** pandas stores a period as a count from the start of 1970. */
const PERIOD_TEXTS: Partial<Record<string, (count: number) => string>> = {
  "period[D]": (days) => timeText(days * MILLISECONDS_A_DAY),
  "period[M]": (months) => monthText(1970 * 12 + months),
  "period[Q-DEC]": (quarters) => quarterText(1970 * 4 + quarters),
  "period[A-DEC]": (years) => String(1970 + years),
  "period[Y-DEC]": (years) => String(1970 + years),
};

/** Rounds down, so that the last instant of a day before 1970 stays in that day. */
function milliseconds(count: bigint, perMillisecond: bigint): number {
  return Number(count / perMillisecond) - Number(count % perMillisecond < 0n);
}

function bytesText(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)
    .toString(isUtf8(bytes) ? "utf8" : "hex")
    .trim();
}

const PARSERS: Decoder["parsers"] = {
  ...DEFAULT_PARSERS,
  timestampFromMilliseconds: Number,
  timestampFromMicroseconds: (count) => milliseconds(count, 1000n),
  timestampFromNanoseconds: (count) => milliseconds(count, 1_000_000n),
  dateFromDays: (days) => days * MILLISECONDS_A_DAY,
  stringFromBytes: bytesText,
  jsonFromBytes: bytesText,
};

function pandasRecord({ key_value_metadata: pairs }: FileMetaData): Pandas {
  const json = pairs?.find(({ key }) => key === "pandas")?.value;
  // Python writes NaN, which JSON does not allow.
  return (
    (json && PANDAS.safeParse(JSON.parse(json.replaceAll(": NaN", ": null"))).data) || {
      index_columns: [],
      columns: [],
    }
  );
}

/** Instants are stored in UTC. They are shown by the clock of their time zone, if the file names one that is known. */
function instantText(zone: string): (time: number) => string {
  const [, sign, hours, minutes] = /^([+-])(\d\d):(\d\d)$/.exec(zone) ?? [];
  if (sign) return (time) => timeText(time + Number(`${sign}60000`) * (60 * Number(hours) + Number(minutes)));
  const inUtc = (time: number): string => timeText(time).replace(/T.*/, "$&Z");
  if (zone === "UTC") return inUtc;
  try {
    const clock = new Intl.DateTimeFormat("en", { timeZone: zone, timeZoneName: "longOffset" });
    return (time) => {
      const [, sign = "+", ...parts] = /GMT([+-])(\d\d):(\d\d)(?::(\d\d))?/.exec(clock.format(time)) ?? [];
      const seconds = [3600, 60, 1].reduce((total, unit, index) => total + unit * Number(parts[index] ?? 0), 0);
      return timeText(time + Number(`${sign}1000`) * seconds);
    };
  } catch {
    return inUtc;
  }
}

function kindOf({ converted_type, logical_type, type }: SchemaElement): string {
  return converted_type ?? logical_type?.type ?? type ?? "";
}

function dateText(element: SchemaElement, pandas?: PandasColumn): ((value: number) => string) | undefined {
  const { logical_type: logical } = element;
  if (logical?.type === "TIMESTAMP" && logical.isAdjustedToUTC) return instantText(pandas?.metadata?.timezone ?? "UTC");
  return /^(?:DATE|TIMESTAMP|INT96)/.test(kindOf(element)) ? timeText : PERIOD_TEXTS[pandas?.numpy_type ?? ""];
}

function valueText(value: unknown): string {
  if (typeof value === "number") return numberText(value);
  if (typeof value === "boolean") return value ? "TRUE" : "FALSE";
  return value instanceof Uint8Array ? bytesText(value) : String(value);
}

/** What a column holds, if that is not a number, a date or a text for each row. */
function unreadableContent({ element, children }: SchemaTree, pandas?: PandasColumn): string | undefined {
  if (children.length > 0 || element.repetition_type === "REPEATED") return "nested values (lists, maps or records)";
  const type = pandas?.numpy_type ?? "";
  if (type.startsWith("period[") && !PERIOD_TEXTS[type]) return `pandas' ${type} values`;
  const kind = kindOf(element);
  return /^(?:BSON|INTERVAL|GEO|TIME(?:_|$))/.test(kind) ? `values of type ${kind}` : undefined;
}

/** hyparquet knows dates and decimals only by their older annotation, which a writer may leave out. */
function annotated(element: SchemaElement): SchemaElement {
  const { logical_type: logical } = element;
  if (logical?.type === "DECIMAL") return { ...element, converted_type: "DECIMAL", scale: logical.scale };
  return logical?.type === "DATE" ? { ...element, converted_type: "DATE" } : element;
}

/** The index comes first, and has no name unless it was given one, as in the CSV files that pandas writes. */
function withIndexFirst(variables: readonly Variable[], { index_columns: index }: Pandas): Variable[] {
  const levels = index.flatMap((level): Variable[] => {
    if (typeof level === "string") return variables.filter(({ name }) => name === level);
    const { name, start, step } = level;
    const isNew = typeof name === "string" && variables.every((variable) => variable.name !== name);
    return isNew ? [{ name, cell: (row) => String(start + step * row) }] : [];
  });
  const isUnnamed = ({ name }: Variable): boolean => /^__index_level_\d+__$/.test(name);
  const ordered = [...new Set([...levels, ...variables.filter(isUnnamed), ...variables])];
  return ordered.map((variable) => (isUnnamed(variable) ? { ...variable, name: "" } : variable));
}

/** Finds a row's value without joining the pages. Rows are mostly asked for in order, so it starts from the last page used. */
function acrossPages(pages: readonly ArrayLike<unknown>[]): (row: number) => unknown {
  let [page, first] = [0, 0];
  return (row) => {
    while (row < first) first -= pages[--page].length;
    while (row >= first + pages[page].length) first += pages[page++].length;
    return pages[page][row - first];
  };
}

export async function parquetSheet(bytes: Buffer, where: string, unpacked: Unpacked, member?: string): Promise<Sheet> {
  function spend(size: number): void {
    if ((unpacked.bytes += size) > MAX_FILE_BYTES) throw tooLarge(`${where}, unpacked,`);
  }
  const metadata = orDamaged(where, () => parquetMetadata(bytes, { geoparquet: false }));
  const { row_groups: groups } = metadata;
  const rows = Number(metadata.num_rows);
  const sizes = groups.map(({ num_rows }) => Number(num_rows));
  if (sizes.some((size) => size < 0) || sizes.reduce((total, size) => total + size, 0) !== rows) {
    throw damaged(where, "its counts of rows disagree");
  }
  const chunksOfGroups = groups.map(
    ({ columns }) => new Map(columns.map(({ meta_data: chunk }) => [chunk?.path_in_schema[0], chunk])),
  );
  const codecs = groups.flatMap(({ columns }) => columns.map(({ meta_data: chunk }) => chunk?.codec ?? ""));
  const compressors = await unpackersFor(codecs);

  function readColumn(root: SchemaTree, column: SchemaTree): ArrayLike<unknown>[] {
    if ((unpacked.cells += rows) > MAX_CELLS) throw tooMany(where, MAX_CELLS, "cells in the columns that are read");
    const element = annotated(column.element);
    const pages = chunksOfGroups.flatMap((chunks, group) => {
      const chunk = chunks.get(element.name);
      if (!chunk?.type || chunk.type !== element.type) throw new Error(`column ${element.name} is missing`);
      const { type, codec, path_in_schema: pathInSchema } = chunk;
      const decoder = { type, codec, element, pathInSchema, schemaPath: [root, column], parsers: PARSERS, compressors };
      return [...readPages(bytes, chunk, sizes[group], decoder, spend)];
    });
    if (pages.some((page) => Array.isArray(page) && page.includes(undefined)))
      throw new Error(`column ${element.name} lacks values`);
    return pages;
  }

  function variableOf(root: SchemaTree, column: SchemaTree, pandas?: PandasColumn): Variable {
    const { element } = column;
    const unreadable = unreadableContent(column, pandas);
    if (unreadable) return { name: element.name, cell: () => "unreadable", unreadable };
    const asDate = dateText(element, pandas);
    const text = asDate ? remembered((value: unknown) => orDamaged(where, () => asDate(Number(value)))) : valueText;
    let stored: ((row: number) => unknown) | undefined;
    function valueAt(row: number): unknown {
      const value = (stored ??= acrossPages(orDamaged(where, () => readColumn(root, column))))(row);
      return element.type === "FLOAT" && !asDate && value !== null ? floatAsDecimal(Number(value)) : value;
    }
    function cell(row: number): string {
      const value = valueAt(row);
      return value === null ? "" : text(value);
    }
    const numbers = (sheetRows: readonly number[]): number[] =>
      sheetRows.map((row) => {
        const value = valueAt(row - 1);
        return typeof value === "number" || typeof value === "bigint" ? plainNumber(Number(value)) : NaN;
      });
    return asDate ? { name: element.name, cell, holdsDates: true } : { name: element.name, cell, numbers };
  }

  const variables = orDamaged(where, () => {
    const [root, pandas] = [parquetSchema(metadata), pandasRecord(metadata)];
    const records = new Map(pandas.columns.map((column) => [column.field_name ?? column.name, column]));
    const stored = root.children.map((column) => variableOf(root, column, records.get(column.element.name)));
    return withIndexFirst(stored, pandas).map((variable) => ({ ...variable, name: variable.name.trim() }));
  });
  return variablesSheet(variables, rows, where, member);
}
