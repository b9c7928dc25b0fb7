// The fixtures are written by DuckDB and Apache Arrow, with the scripts beside them.
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { indices } from "../../../../shared/lists.js";
import { open, read, refusal, zip } from "../support.js";
import { columnsIn, fixture, peakMebibytes, refusalsOfDamaged, SIX_FACTORS, SIX_MONTHS } from "./support.js";

const parquet = (name: string) => fixture(`duckdb-${name}.parquet`);
const PANELS = [
  ...["uncompressed", "snappy", "gzip", "zstd", "brotli", "lz4", "v2"].map((kind) => `duckdb-${kind}.parquet`),
  ...["dictionaries", "deltas"].map((kind) => `arrow-${kind}.parquet`),
];

test.each(["duckdb", "arrow"])("every type has the values that %s was given", async (writer) => {
  expect(await columnsIn(fixture(`${writer}-types.parquet`))).toMatchObject({
    id: ["9007199254740993", "9007199254740992", ""],
    d: [String(1 / 3), "-1e+300", ""],
    f: ["0.1", "-99.99", ""],
    small: ["0.3", "-1.05", ""],
    large: ["-12345.6789", "1e-10", ""],
    flag: ["TRUE", "FALSE", ""],
    s: ["Zürich", "# 1", ""],
    day: ["1959-12-31", "2024-02-29", ""],
    us: ["1999-07-15T09:30:00", "1960-01-01", ""],
    ns: ["1964-01-31T23:59:59.999", "2000-01-01", ""],
    utc: ["1999-07-31T22:00:00Z", "2000-01-01", ""],
  });
});

test.each([...PANELS, "duckdb-groups.parquet"])("a panel with dictionaries and nulls is read: %s", async (name) => {
  const column = (cell: (row: number) => unknown) =>
    indices(name.includes("groups") ? 2500 : 100).map((row) => String(cell(row)));
  expect(await columnsIn(fixture(name))).toEqual({
    i: column((row) => row),
    firm: column((row) => `firm ${row % 7}`),
    y: column((row) => (row % 5 > 0 ? ((row * row) % 11) / 4 : "")),
    name: column((row) => `row ${row}`),
    x: column((row) => row / 8),
    flag: column((row) => (row % 3 === 0 ? "TRUE" : "FALSE")),
  });
});

test("a nested column is refused only if it is asked for", async () => {
  const { source } = open({ p: parquet("types") });
  const { numbers } = await source.records("p", { numbers: ["small", "flag"], missing: "drop-rows" });
  expect(numbers.values).toEqual([
    [0.3, -1.05],
    [1, 0],
  ]);
  expect(await refusal(source.records("p", { numbers: ["tags"] }))).toMatch(/column tags holds nested values/);
  expect(await refusal(source.records("p", { numbers: [], labels: ["place"] }))).toMatch(/place holds nested values/);
  expect((await read(parquet("dated-index"), SIX_FACTORS)).notes).toMatch(/column tags holds nested values/);
});

test.each(["dated", "counted", "period", "zoned"])("pandas' %s index is no asset", async (kind) => {
  expect(await read(parquet(`${kind}-index`), SIX_FACTORS)).toMatchObject(SIX_MONTHS);
});

test("a named index that is kept only as a range becomes a column", async () => {
  expect((await columnsIn(parquet("range-index"))).year).toEqual(["1998", "1999", "2000", "2001", "2002", "2003"]);
});

test("returns and factors are read within zip or gzip", async () => {
  const bytes = parquet("period-index");
  const sample = await read(gzipSync(bytes), zip({ "f.parquet": bytes }), { use: "Food", assets: "Food,Beer" });
  expect(sample).toMatchObject({ ...SIX_MONTHS, factors: { values: [SIX_MONTHS.returns.values[0]] } });
});

test("a small file cannot unpack past the limits", async () => {
  expect(await refusal(columnsIn(parquet("many-rows")))).toMatch(/limit of 10,000,000 rows/);
});

test("a file that is cut short is refused", async () => {
  const bytes = parquet("snappy");
  for (let length = 8; length < bytes.length; length += 37) {
    expect(await refusal(columnsIn(bytes.subarray(0, length)))).toMatch(/damaged or incomplete/);
  }
});

test("random damage gives a table or a refusal, in bounded memory", async () => {
  const before = peakMebibytes();
  for (const name of [...PANELS, "duckdb-types.parquet", "duckdb-zoned-index.parquet"]) {
    expect(await refusalsOfDamaged(name, 50)).toBeGreaterThan(10);
  }
  expect(peakMebibytes() - before).toBeLessThan(400);
}, 60_000);
