// The fixtures are written by pandas and haven, with the scripts beside them.
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { open, read, refusal, zip } from "../support.js";
import { columnsIn, fixture, peakMebibytes, refusalsOfDamaged, SIX_FACTORS, SIX_MONTHS } from "./support.js";

const BY_PANDAS = [114, 117, 118, 119].flatMap((format) =>
  ["little", "big"].map((end) => `pandas-${format}-${end}.dta`),
);
const BY_HAVEN = [8, 10, 12, 13, 14, 15].map((version) => `haven-${version}.dta`);
const DAYS = ["1959-12-31", "1960-01-01", "1999-07-15", ""];
const TIMES = ["1959-12-31T23:59:59", "1960-01-01", "1999-07-15T09:30:00", ""];

async function records(bytes: Buffer, numbers: string[], labels: string[] = [], flags = {}) {
  const { source, notes } = open({ "p.dta": bytes }, flags);
  const found = await source.records("p.dta", { numbers, labels, missing: "drop-rows" });
  return { numbers: found.numbers.values, labels: found.labels.values, notes: notes.join("\n") };
}

function replaced(bytes: Buffer, text: string, by: string) {
  return Buffer.from(bytes.toString("latin1").replace(text, by), "latin1");
}

test.each(BY_PANDAS)("%s has the values that pandas was given", async (name) => {
  expect(await columnsIn(fixture(name))).toEqual({
    b: ["-127", "100", "0", "7"],
    i: ["-32767", "32740", "0", "7"],
    l: ["-2147483647", "2147483620", "0", "7"],
    f: ["0.1", "-99.99", "1.234", ""],
    d: [String(1 / 3), "-1e+300", "1.234", ""],
    s: ["Zürich", "# 1", "", "Total"],
    region: ["0", "1", "0", ""],
    partly: ["1", "2", "3", "99"],
    long_text: ["é".repeat(40), "b", "é".repeat(40), ""],
    td: DAYS,
    tw: ["1959-12-24", "1960-01-01", "1999-07-09", ""],
    tm: ["1959-12", "1960-01", "1999-07", ""],
    tq: ["1959Q4", "1960Q1", "1999Q3", ""],
    th: ["1959-07", "1960-01", "1999-07", ""],
    ty: ["1959", "1960", "1999", ""],
    tc: TIMES,
  });
  expect((await records(fixture(name), [], ["region"])).labels).toEqual([["North", "Süd", "North"]]);
});

test.each(BY_HAVEN)("%s has the values that haven was given", async (name) => {
  expect(await columnsIn(fixture(name))).toEqual({
    id: ["1", "2", "3", "4"],
    number: [String(1 / 3), "", "", ""],
    city: ["Zürich", "b", "", "d"],
    kind: ["1", "3", "1", "2"],
    income: ["10.5", "0", "99", ""],
    year: ["1", "2", "1", "3"],
    day: DAYS,
    time: TIMES,
    old: DAYS,
    left: ["1959-12", "1960-01", "1999-07", ""],
    leap: ["1960-01-01", "2016-12-31T23:59:59", "2017-01-01", ""],
    long_text: /1[345]/.test(name) ? ["x".repeat(2100), "b", "", "b"] : undefined,
  });
  expect((await records(fixture(name), [], ["kind"])).labels).toEqual([["low", "high", "low", "mid"]]);
});

test("a big-endian strL is read as Stata lays it out, which is not how pandas 1 does", async () => {
  const bytes = fixture("pandas-118-big.dta");
  for (const row of [1, 2]) {
    const [stored, proper] = [Buffer.from([0, 0, 0, 0, 0, row, 0, 9]), Buffer.from([0, 9, 0, 0, 0, 0, 0, row])];
    for (let at; (at = bytes.indexOf(stored, bytes.indexOf("<data>"))) >= 0;) bytes.set(proper, at);
  }
  for (const { index } of bytes.toString("latin1").matchAll(/GSO/g)) {
    for (const [from, to] of [
      [3, 7],
      [7, 15],
      [16, 20],
    ])
      bytes.subarray(index + from, index + to).reverse();
  }
  expect((await columnsIn(bytes)).long_text).toEqual(["é".repeat(40), "b", "é".repeat(40), ""]);
});

test("the missing codes of whole numbers lie just above their largest values", async () => {
  const largest = Buffer.from([100, 0xe4, 0x7f, 0xe4, 0xff, 0xff, 0x7f]);
  for (const step of [1, 2, 27]) {
    const bytes = fixture("pandas-114-little.dta");
    const at = bytes.indexOf(largest);
    for (const offset of [0, 1, 3]) bytes[at + offset] += step;
    const { b, i, l } = await columnsIn(bytes);
    expect([b[1], i[1], l[1]]).toEqual(["", "", ""]);
  }
});

describe("value labels", () => {
  test("a labelled number stays a number, with a warning, and is its label as a name", async () => {
    const { numbers, labels, notes } = await records(fixture("haven-14.dta"), ["income"], ["income"]);
    expect([numbers, labels]).toEqual([[[10.5, 0, 99]], [["10.5", "none", "top"]]]);
    expect(notes).toMatch(
      /Warning: .*income has value labels \(0 is "none", 99 is "top"\), and is read as its numbers/,
    );
    expect((await records(fixture("haven-14.dta"), ["id"], ["income"])).notes).not.toMatch(/Warning/);
  });

  test("labels that are numbers are not taken for the values", async () => {
    const { numbers, notes } = await records(fixture("haven-14.dta"), ["year"]);
    expect(numbers).toEqual([[1, 2, 1, 3]]);
    expect(notes).toMatch(/1 is "2001".*destring/);
  });

  test("labels neither merge groups nor lose them", async () => {
    const { labels } = await records(fixture("pandas-118-big.dta"), [], ["partly"]);
    expect(labels).toEqual([["same (1)", "same (2)", "3", "NA (99)"]]);
  });
});

test("a code page is noted, and can be named", async () => {
  expect((await records(fixture("pandas-114-big.dta"), [], ["s"])).notes).toMatch(/read as windows-1252/);
  expect((await records(fixture("haven-10.dta"), [], ["city"])).notes).not.toMatch(/not Unicode/);
  expect((await records(fixture("pandas-114-big.dta"), [], ["s"], { encoding: "windows-1251" })).labels[0][0]).toBe(
    "Zьrich",
  );
});

test("no observation is taken for a comment or a total, and no number for a thousand", async () => {
  const bytes = fixture("pandas-118-little.dta");
  expect((await records(bytes, [], ["s"])).labels).toEqual([["Zürich", "# 1", "Total"]]);
  expect((await records(bytes, ["f"], [], { decimalMark: "comma" })).numbers).toEqual([[0.1, 1.234]]);
});

test("messages give the observation, and dates are refused as numbers", async () => {
  const { source } = open({ "p.dta": fixture("haven-14.dta") });
  expect(await refusal(source.records("p.dta", { numbers: ["number"] }))).toMatch(/^p.dta:2, column 2 \(number\)/);
  expect(await refusal(source.records("p.dta", { numbers: ["left"] }))).toMatch(/column left holds dates/);
});

test("returns and factors are read wide or long, and within zip or gzip", async () => {
  const wide = fixture("pandas-wide.dta");
  const forms = [wide, fixture("pandas-long.dta"), gzipSync(wide), zip({ "README.txt": "Returns.", "a/r.dta": wide })];
  for (const bytes of forms) expect(await read(bytes, SIX_FACTORS)).toMatchObject(SIX_MONTHS);
  expect((await read(wide, wide, { use: "Beer" })).factors.values).toEqual([SIX_MONTHS.returns.values[1]]);
});

test("an asset whose name begins like a comment is kept", async () => {
  const { returns } = await read(fixture("pandas-starred.dta"), SIX_FACTORS);
  expect(returns).toEqual({ names: ["Food", "*ST Beer"], values: SIX_MONTHS.returns.values });
});

test("in a zip, text keeps its number beside a Stata file", async () => {
  const bytes = zip({ "p.dta": fixture("haven-14.dta"), "p.csv": "id,x\n8,1\n9,2\n" });
  expect((await records(bytes, ["id"])).numbers).toEqual([[8, 9]]);
  expect((await records(bytes, ["id"], [], { table: "2" })).numbers).toEqual([[1, 2, 3, 4]]);
});

test("older and newer formats are named, with the line that converts them", async () => {
  const older = replaced(fixture("haven-8.dta"), "q", "n");
  expect(await refusal(columnsIn(older))).toMatch(/Stata data set of format 110.*export delimited/);
  const newer = replaced(fixture("haven-14.dta"), "118", "120");
  expect(await refusal(columnsIn(newer))).toMatch(/Stata data set of format 120.*export delimited/);
});

describe("damage", () => {
  test.each(["pandas-wide.dta", "pandas-117-big.dta"])("%s is refused wherever it is cut short", async (name) => {
    const bytes = fixture(name);
    for (let length = 11; length < bytes.length; length += 13) {
      expect(await refusal(columnsIn(bytes.subarray(0, length)))).toMatch(/damaged or incomplete/);
    }
  });

  test.each([5, 7, 0xffff_ffff])("a count of %d rows is refused where there are 6", async (rows) => {
    const bytes = fixture("pandas-wide.dta");
    bytes.writeUInt32LE(rows, 6);
    expect(await refusal(columnsIn(bytes))).toMatch(/damaged or incomplete/);
  });

  test("random damage gives a table or a refusal, in bounded memory", async () => {
    const before = peakMebibytes();
    for (const name of [...BY_PANDAS, ...BY_HAVEN]) expect(await refusalsOfDamaged(name, 100)).toBeGreaterThan(10);
    expect(peakMebibytes() - before).toBeLessThan(200);
  }, 60_000);
});
