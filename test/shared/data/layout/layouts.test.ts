import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import {
  type Cell,
  CLEAN,
  FACTORS,
  HEADER,
  lines,
  MARKET,
  monthly,
  MONTHS,
  NAMES,
  noise,
  RATE,
  read,
  refusal,
  RETURNS,
  VALUES,
  workbook,
  zip,
} from "../support.js";

const rows = monthly();
const mapValues = (write: (value: number) => Cell) => monthly(VALUES.map((column) => column.map(write)));
const withCommas = mapValues((value) => String(value).replace(".", ","));
const quote = (cell: Cell) => `"${cell}"`;
const fixedWidth = (table: Cell[][]) =>
  table
    .map(([date, ...values]) => String(date).padStart(6) + values.map((value) => String(value).padStart(7)).join(""))
    .join("\n") + "\n";
const long = NAMES.flatMap((name, asset) => MONTHS.map(({ iso }, row) => [iso, name, VALUES[asset][row]]));
const EQUAL = NAMES.map((name) => noise(`equal ${name}`, 36));
const ANNUAL = [
  [1998, 10.5, -20.5, 30.5],
  [1999, -11.5, 21.5, 3.5],
  [2000, 12.5, 2.5, -32.5],
];

function french(write: (table: Cell[][]) => string) {
  const table = (title: string, body: Cell[][]) => `  ${title}\n${write([["", ...NAMES], ...body])}\n\n`;
  return (
    "Made up in 2001 from the 200012 database, for a test.\nIt has 3 portfolios, sorted 1, 2 and 3.\n\nMissing data are -99.99 or -999.\n\n\n" +
    table("Value Weighted Returns -- Monthly", rows) +
    table("Equal Weighted Returns -- Monthly", monthly(EQUAL)) +
    table("Value Weighted Returns -- Annual", ANNUAL) +
    "Copyright 2001 Nobody\n"
  );
}

describe("an ordinary file gives the rows of a clean one", () => {
  test.each<[string, string | Buffer]>([
    ["clean", RETURNS],
    ["French's CSV", french((table) => lines(table, ",  ", "\r\n"))],
    ["French's text", french(fixedWidth)],
    ["French's zip", zip({ "Portfolios.CSV": french(lines), "__MACOSX/._Portfolios.CSV": "\0\0" })],
    [
      "French's CSV saved by Excel",
      french(lines)
        .split("\n")
        .map((line) => line + ",".repeat(Math.max(0, 4 - line.split(",").length)))
        .join("\r\n"),
    ],
    ["gzip", gzipSync(RETURNS)],
    ["semicolons and decimal commas", lines([HEADER, ...withCommas], ";")],
    ["tabs and decimal commas", lines([HEADER, ...withCommas], "\t")],
    ["spaces and decimal commas", lines([HEADER, ...withCommas], " ")],
    ["quoted decimal commas", lines([HEADER, ...withCommas.map((row) => row.map(quote))])],
    ["Excel's sep= line", "sep=;\n" + lines([HEADER, ...rows], ";")],
    [
      "a leftover comma table below",
      lines([HEADER, ...withCommas], ";") + ";;;\nAnnual;;;\n" + lines([["", ...NAMES], ...ANNUAL], ",", ";;;\n"),
    ],
    ["a byte-order mark", "\ufeff" + RETURNS],
    ["UTF-16", Buffer.from("\ufeff" + RETURNS, "utf16le")],
    ["UTF-16 big-endian with no mark", Buffer.from(RETURNS, "utf16le").swap16()],
    ["old Mac line ends", RETURNS.replaceAll("\n", "\r")],
    ["doubled carriage returns", RETURNS.replaceAll("\n", "\r\r\n")],
    [
      "a title, blank rows and a footnote",
      "Returns, in percent\n\n" + RETURNS.replace("199901", "\n,,,\n199901") + "\nSource: made up, 2001\n",
    ],
    ["a year as the title", "2001\n" + RETURNS],
    [
      "comments among the rows",
      "# made up\n" + RETURNS.replace("199901", "# 199812,1.5,2.5,3.5\n# a, b, c, d\n199901"),
    ],
    ["the header in a comment", "% Some returns\n%" + fixedWidth([["", ...NAMES], ...rows]).slice(1)],
    ["NumPy's header", "# " + RETURNS],
    ["a line of units", lines([HEADER, ["", "pct", "pct", "pct"], ...rows])],
    ["pandas' two header rows", lines([["Ticker", ...NAMES], ["Date", "", "", ""], ...rows])],
    ["the header again after a page", lines([HEADER, ...rows.slice(0, 20), HEADER, ...rows.slice(20)])],
    ["a summary row", lines([HEADER, ...rows, ["Mean", 0.5, 0.6, 0.7]])],
    [
      "a column of remarks",
      lines([[...HEADER, "remark"], ...rows.map((row, index) => [...row, index % 2 ? "" : "checked"])]),
    ],
    ["trailing separators", lines([HEADER, ...rows], ",", ",,\n")],
    ["trailing separators but for the header", lines([HEADER]) + lines(rows, ",", ",\n")],
    ["an empty first column", lines([HEADER, ...rows].map((row) => ["", ...row]))],
    ["pandas' index", lines([["", ...HEADER], ...rows.map((row, index) => [index, ...row])])],
    [
      "R's write.csv of a subset",
      lines([["", ...HEADER].map(quote), ...rows.map((row, index) => [quote(1950 + index), ...row])]),
    ],
    ["R's write.table", lines([HEADER.map(quote), ...rows.map((row, index) => [quote(index + 1), ...row])], " ")],
    ["dates as R's row names", lines([NAMES, ...rows])],
    ["the date last", lines([[...NAMES, "date"], ...rows.map(([date, ...values]) => [...values, date])])],
    [
      "year and month apart",
      lines([["year", "month", ...NAMES], ...monthly(VALUES, ({ year, month }) => `${year},${month}`)]),
    ],
    [
      "year and month beside the date",
      lines([["year", "month", ...HEADER], ...monthly(VALUES, ({ year, month, iso }) => `${year},${month},${iso}`)]),
    ],
    ["newest first", lines([HEADER, ...rows.toReversed()])],
    ["stray spaces", lines([HEADER, ...rows], " ,\u00a0")],
    ["percent signs", lines([HEADER, ...mapValues((value) => `${value}%`)])],
    ["accountants' brackets", lines([HEADER, ...mapValues((value) => (value < 0 ? `(${-value})` : value))])],
    ["typeset minus signs", RETURNS.replaceAll("-", "−")],
    ["Stata's bare decimal point", lines([HEADER, ...mapValues((value) => String(value).replace(/^(-?)0\./, "$1."))])],
    [
      "MATLAB's save -ascii",
      "% date Food Beer Toys\n" +
        lines(
          rows.map((row) => ["", ...row.map((value) => Number(value).toExponential(7))]),
          "   ",
        ),
    ],
    ["long", lines([["date", "asset", "ret"], ...long])],
    [
      "long, asset first, with prices",
      lines([["ticker", "date", "price", "return"], ...long.map(([date, name, value]) => [name, date, 10.5, value])]),
    ],
    ["long with no header", lines(long)],
    [
      "xlsx",
      workbook({
        Notes: [["Made up"]],
        Data: [["Returns"], [], HEADER, ...monthly(VALUES, ({ year, month }) => new Date(Date.UTC(year, month, 0)))],
      }),
    ],
    ["a zipped xlsx", zip({ "r.xlsx": workbook({ Data: [HEADER, ...rows] }) })],
  ])("%s", async (_, file) => {
    expect(await read(file)).toMatchObject(CLEAN);
  });
});

describe("names", () => {
  const namesOf = async (file: string | Buffer, flags = {}) => (await read(file, FACTORS, flags)).returns.names;

  test("columns with no header are numbered, and that is said", async () => {
    const sample = await read("Some monthly portfolio returns\n\n" + lines(rows, " "));
    expect(sample.returns).toEqual({ names: ["V1", "V2", "V3"], values: VALUES });
    expect(sample.notes).toContain("no header");
  });

  test.each([
    ["identifiers", lines([["date", 10001, 10002, 93436], ...rows]), ["10001", "10002", "93436"]],
    ["pandas' default", lines([["", 0, 1, 2], ...rows]), ["0", "1", "2"]],
    [
      "spaces in fixed-width names",
      fixedWidth([["", "Lo 30", "Med 40", "Hi 30"], ...rows]),
      ["Lo 30", "Med 40", "Hi 30"],
    ],
    [
      "a comma and a line break in quotes",
      lines([["date", '"A, Inc."', '"B\n""b"""', "C"], ...rows]),
      ["A, Inc.", 'B "b"', "C"],
    ],
    ["a repeated name", lines([["date", "A", "A", "B"], ...rows]), ["A", "A (2)", "B"]],
  ])("%s", async (_, file, names) => {
    expect((await read(file)).returns).toEqual({ names, values: VALUES });
  });

  test("French's two-line header", async () => {
    const file =
      "          Small          Big\n" +
      fixedWidth([["", "Low", "High", "Low", "High"], ...monthly([...VALUES, MARKET])]);
    expect(await namesOf(file)).toEqual(["Small Low", "Small High", "Big Low", "Big High"]);
  });

  test("Windows code pages", async () => {
    const file = Buffer.from(RETURNS.replace("Food", "Caf\xe9 \x80").replace("Beer", "\xc8"), "latin1");
    expect(await namesOf(file)).toEqual(["Café €", "È", "Toys"]);
    expect(await namesOf(file, { encoding: "windows-1250" })).toEqual(["Café €", "Č", "Toys"]);
  });
});

describe("stacked tables", () => {
  const stacked = french(lines);
  const factors = FACTORS + "\n Annual Factors\n,Mkt-RF,RF\n1998,20.5,5.1\n1999,-9.5,5.2\n2000,3.5,5.3\n";

  test.each([2, "2", "equal weighted", "Equal Weighted Returns -- Monthly"])(
    "--table %s leaves the factors monthly",
    async (table) => {
      const sample = await read(stacked, factors, { table });
      expect([sample.returns.values, sample.factors.values]).toEqual([EQUAL, [MARKET]]);
      expect(sample.notes).toContain('r.csv: took table 2 ("Equal Weighted Returns -- Monthly") of 3');
    },
  );

  test("an annual table takes the annual factors", async () => {
    const sample = await read(stacked, factors, { table: "annual" });
    expect(sample).toMatchObject({ dates: ["1998", "1999", "2000"], factors: { values: [[20.5, -9.5, 3.5]] } });
  });

  test("--factor-table overrides that", async () => {
    const sample = await read(stacked, factors, { table: 3, factorTable: 1, frequency: "annual", use: "RF" });
    expect(sample.factors.values[0][0]).toBeCloseTo(
      100 * (RATE.slice(0, 12).reduce((growth, rate) => growth * (1 + rate / 100), 1) - 1),
      12,
    );
  });

  test("worksheets and an archive's members are tables", async () => {
    const book = workbook({ Value: [HEADER, ...rows], Equal: [HEADER, ...monthly(EQUAL)] });
    expect((await read(book, FACTORS, { table: "equal" })).returns.values).toEqual(EQUAL);
    const archive = zip({ "readme.txt": "Two files.", "a.csv": RETURNS, "b.csv": lines([HEADER, ...monthly(EQUAL)]) });
    expect((await read(archive, FACTORS, { table: "b.csv" })).returns.values).toEqual(EQUAL);
  });

  test("an unknown table is refused with the choices", async () => {
    expect(await refusal(read(stacked, FACTORS, { table: 4 }))).toMatch(
      /no table "4".*--table.*3 \("Value Weighted Returns -- Annual"\)/,
    );
  });
});

describe("a broken file is refused with the place", () => {
  const withRow = (index: number, row: Cell[]) => lines([HEADER, ...rows.with(index, row)]);
  test.each<[string, string | Buffer, RegExp]>([
    ["text among numbers", withRow(3, [199804, 1.5, "abc", 2.5]), /^r.csv:5, column 3 \(Beer\): "abc" is not a number/],
    [
      "the same in a workbook",
      workbook({ Data: [HEADER, ...rows.with(3, [199804, 1.5, "abc", 2.5])] }),
      /^r.csv:5, column 3 \(Beer\)/,
    ],
    [
      "the same after a quoted line break",
      withRow(3, [199804, 1.5, "abc", 2.5]).replace("Food", '"Fo\nod"'),
      /^r.csv:6, column 3/,
    ],
    ["infinity", withRow(3, [199804, "Inf", 1.5, 2.5]), /:5, column 2 \(Food\): "Inf"/],
    ["overflow", withRow(3, [199804, "1e999", 1.5, 2.5]), /:5, column 2.*too large/],
    ["hexadecimal", withRow(3, [199804, "0x10", 1.5, 2.5]), /:5, column 2.*not a number/],
    ["a short row", withRow(3, [199804, 1.5, 2.5]), /:5: the row has 3 fields where the table has 4/],
    ["a long row", withRow(3, [199804, 1, 5, 2.5, 3.5]), /:5: the row has 5 fields/],
    ["a download cut short", RETURNS + "2001", /:38/],
    [
      "unquoted decimal commas",
      lines([HEADER, ...withCommas]),
      /:1: the header has 4 fields where the rows below have 7/,
    ],
    ["a header that lost a name", lines([HEADER.slice(0, 3), ...rows]), /:1: the header has 3 fields/],
    [
      "two decimal marks",
      lines([HEADER, ...rows.with(3, [199804, "1,5", 1.5, 2.5])], ";"),
      /:5, column 2.*decimal point/,
    ],
    ["one percent sign", withRow(3, [199804, "1.5%", 1.5, 2.5]), /:5, column 2.*percent sign/],
    ["a bad first date", withRow(0, ["1998O1", 1, 2, 3]), /:2, column 1: "1998O1" is not a date/],
    ["a thirteenth month", withRow(3, [199813, 1.5, 2.5, 3.5]), /:5, column 1: "199813" is not a date/],
    ["a bad last date", withRow(35, ["x", 1.5, 2.5, 3.5]), /:37, column 1: "x" is not a date/],
    ["a bad date after a blank line", withRow(3, ["\nx", 1, 2, 3]), /:6: "x 1 2 3" interrupts the table/],
    ["no date", withRow(3, ["", 1.5, 2.5, 3.5]), /:5, column 1: the date is missing/],
    ["a row with another separator", withRow(3, ["199804;1.5;2.5;3.5"]), /:5, column 1/],
    ["text between rows", withRow(3, ["page two"]), /:5: "page two" interrupts the table/],
    ["a repeated date", withRow(3, rows[1]), /:5, column 1 \(date\): the date 1998-02 is repeated from line 3/],
    [
      "a repeated asset and date",
      lines([["date", "asset", "ret"], ...long, long[0]]),
      /:110.*Food on 1998-01 is repeated from line 2/,
    ],
    ["an open quotation", withRow(3, [199804, '"1.5', 1.5, 2.5]), /:5: a quotation mark is never closed/],
    ["no dates", lines([NAMES, ...rows.map((row) => row.slice(1))]), /no table with a column of dates/],
    [
      "dates across the page",
      lines([
        ["", ...rows.map(([date]) => date)],
        ["Food", ...VALUES[0]],
      ]),
      /:1: the dates run across/,
    ],
    [
      "a series with dates of its own",
      lines([["date", "A", "date", "B"], ...rows.map(([date, a, b], row) => [date, a, rows[(row + 1) % 36][0], b])]),
      /:2, column 3 \(date\): "199802" differs/,
    ],
    [
      "year and month with no header",
      lines(monthly([VALUES[0]], ({ year, month }) => `${year},${month}`)),
      /the date 1998 is repeated/,
    ],
    ["nothing", "", /r.csv is empty/],
    ["a web page", "<!DOCTYPE html><p>Not found", /is a web page/],
    ["an xls file", Buffer.from("d0cf11e0a1b11ae1", "hex"), /Save it as xlsx/],
    ["binary", Buffer.from([1, 2, 0, 4, 5, 6, 7, 8, 9]), /is not text/],
    ["half a zip", zip({ "r.csv": RETURNS }).subarray(0, 200), /damaged or incomplete/],
    ["a zip with a flipped byte", zip({ "r.csv": RETURNS }).fill(7, 200, 201), /damaged or incomplete/],
  ])("%s", async (_, file, message) => {
    expect(await refusal(read(file))).toMatch(message);
  });

  test("text in a column that is not used does no harm", async () => {
    const file = lines([[...HEADER, "remark"], ...rows.map((row) => [...row, "about 3"])]);
    expect(await read(file, FACTORS, { assets: "1-3" })).toMatchObject(CLEAN);
  });

  test("nor does text outside the window", async () => {
    expect((await read(withRow(3, [199804, 1.5, "abc", 2.5]), FACTORS, { from: "1999" })).dates).toHaveLength(24);
  });

  test("a long table with unclear columns asks for --long", async () => {
    const file = lines([["date", "who", "a", "b"], ...long.map((row) => [...row, 1.5])]);
    expect(await refusal(read(file))).toContain("--long ASSET,RETURN");
    expect(await read(file, FACTORS, { long: "who,a" })).toMatchObject(CLEAN);
  });
});

test("an asset whose name begins with a star is no comment", async () => {
  const rows = long.map(([date, name, value]) => [name === "Beer" ? "*ST Beer" : name, date, value]);
  const { returns } = await read(lines([["ticker", "date", "ret"], ...rows]));
  expect(returns).toEqual({ names: ["Food", "*ST Beer", "Toys"], values: VALUES });
});
