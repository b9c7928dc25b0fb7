import { describe, expect, test } from "vitest";
import type { DataFlags } from "../../../../shared/data/flags.js";
import { type Cell, lines, open, refusal, workbook } from "../support.js";

const HEADER = ["firm", "y", "x"];
const ROWS: Cell[][] = [
  ["007", 1.5, -2],
  ["Acme Ltd", 2.25, 1200],
  ["007", -0.5, 0.125],
  ["Zed", 4, 3],
];
const CLEAN = {
  numbers: {
    names: ["y", "x"],
    values: [
      [1.5, 2.25, -0.5, 4],
      [-2, 1200, 0.125, 3],
    ],
  },
  labels: { names: ["firm"], values: [["007", "Acme Ltd", "007", "Zed"]] },
};
const PANEL = lines([HEADER, ...ROWS]);

async function records(file: string | Buffer, flags: DataFlags = {}, missing?: "drop-rows") {
  const { source, notes } = open({ "p.csv": file }, flags);
  return {
    ...(await source.records("p.csv", { numbers: ["Y", "x"], labels: ["firm"], missing })),
    notes: notes.join("\n"),
  };
}

describe("records", () => {
  test.each<[string, string | Buffer]>([
    ["clean", PANEL],
    ["semicolons and decimal commas", lines([HEADER, ...ROWS], ";").replaceAll(".", ",")],
    ["tabs in UTF-16", Buffer.from("\ufeff" + lines([HEADER, ...ROWS], "\t", "\r\n"), "utf16le")],
    [
      "a title, comments, blanks and a footnote",
      "Firms, 2001\n\n" + PANEL.replace("Zed", "# checked\n\n# Old,1,2\nZed") + "\nSource: made up\n",
    ],
    [
      "R's write.table",
      lines([HEADER, ...ROWS.map(([firm, ...values], row) => [`"${row + 1}"`, `"${firm}"`, ...values])], " "),
    ],
    ["thousands separators", PANEL.replace("1200", '"1,200"')],
    ["a line of units and a total", lines([HEADER, ["", "%", "(USD)"], ...ROWS, ["Total", 7.25, 1201.125]])],
    ["no-break spaces", PANEL.replace("Acme Ltd", "Acme\u00a0Ltd")],
    ["trailing separators", lines([HEADER, ...ROWS], ",", ",\n")],
    ["two files joined end to end", lines([HEADER, ...ROWS.slice(0, 2), HEADER, ...ROWS.slice(2)])],
    ["xlsx", workbook({ Data: [["Firms"], HEADER, ...ROWS] })],
  ])("%s", async (_, file) => {
    expect(await records(file)).toMatchObject(CLEAN);
  });

  test("--table picks a worksheet", async () => {
    expect(await records(workbook({ Notes: [["Made up"]], Data: [HEADER, ...ROWS] }), { table: "data" })).toMatchObject(
      CLEAN,
    );
  });

  test("labels that only look different are one; those that differ in case draw a warning", async () => {
    const { labels, notes } = await records(
      lines([HEADER, ...["12", "12.0", "Caf\u00e9", "Cafe\u0301", "CAF\u00c9"].map((firm) => [firm, 1, 2])]),
    );
    expect(labels.values[0]).toEqual(["12", "12", "Café", "Café", "CAFÉ"]);
    expect(notes).toContain('"Café" and "CAFÉ" count as different labels');
  });

  test("a label may begin with #", async () => {
    expect((await records(PANEL.replace("Zed", "#Zed"))).labels.values[0][3]).toBe("#Zed");
  });

  test("a row that lacks a value is refused, or dropped with its reason", async () => {
    const file = lines([HEADER, ["", 1, 2], ...ROWS, ["Zed", "NA", 2], ["Zed", "", ""]]);
    expect(await refusal(records(file))).toMatch(/^p.csv:2, column 1 \(firm\): the value is missing/);
    const dropped = await records(file, {}, "drop-rows");
    expect(dropped).toMatchObject(CLEAN);
    expect(dropped.notes).toContain('dropped 3 rows, the first at line 2, where firm is empty, y is "NA", y is empty.');
  });

  test("1,200 on its own needs --decimal-mark", async () => {
    const file = "firm;y;x\na;1,200;3\nb;2,500;4\n";
    expect(await refusal(records(file))).toMatch(/p.csv:2, column 2 \(y\): "1,200".*--decimal-mark/);
    expect((await records(file, { decimalMark: "comma" })).numbers.values[0]).toEqual([1.2, 2.5]);
    expect((await records(file, { decimalMark: "point" })).numbers.values[0]).toEqual([1200, 2500]);
  });

  test.each([
    [PANEL.replace("firm", "firms"), /unknown column "firm". Did you mean firms\?/],
    [PANEL.replace("2.25", "two"), /^p.csv:3, column 2 \(y\): "two" is not a number/],
    [PANEL.replace("Acme Ltd", "Acme, Ltd"), /^p.csv:3: the row has 4 fields/],
    [PANEL + "Zed,1", /^p.csv:6: the row has 2 fields/],
    [lines([[...HEADER, "x"], ...ROWS.map((row) => [...row, 1])]), /columns 3 and 4 are both named "x"/],
    [lines([HEADER, ["Zed", 1]]), /^p.csv:2: the row has 2 fields/],
    [lines([HEADER]), /no rows of data/],
  ])("refusal %#", async (file, message) => {
    expect(await refusal(records(file))).toMatch(message);
  });
});

describe("named rows", () => {
  const namedRows = (file: string) => open({ "c.csv": file }).source.namedRows("c.csv");

  test.each([
    "asset,size,value\nME1 BM1,3.5,0.25\nME1 BM2,4.5,0.5\n",
    "# Made up\n;size;value\nME1 BM1;3,5;0,25\nME1 BM2;4,5;0,5\n",
    '"size" "value"\n"ME1 BM1" 3.5 0.25\n"ME1 BM2" 4.5 0.5\n',
    "size,value,asset\n-,-,-\n3.5,0.25,ME1 BM1\n4.5,0.5,ME1 BM2\n",
    ",asset,size,value\n0,ME1 BM1,3.5,0.25\n1,ME1 BM2,4.5,0.5\n",
    "asset,size,value,remarks\nME1 BM1,3.5,0.25,checked\nME1 BM2,4.5,0.5,\n",
  ])("%j", async (file) => {
    expect(await namedRows(file)).toEqual({
      rowNames: ["ME1 BM1", "ME1 BM2"],
      names: ["size", "value"],
      values: [
        [3.5, 4.5],
        [0.25, 0.5],
      ],
    });
  });

  test("a repeated name and a missing value are refused", async () => {
    expect(await refusal(namedRows("asset,size\nA,1\nA,2\n"))).toMatch(/c.csv:3.*"A" is repeated/);
    expect(await refusal(namedRows("asset,size\nA,1\nB,\n"))).toMatch(
      /c.csv:3, column 2 \(size\): the value is missing/,
    );
  });
});

test("JSON may have a byte-order mark, and a mistake in it is placed", async () => {
  expect(await open({ "a.json": '\ufeff{"a": 1}' }).source.json("a.json")).toEqual({ a: 1 });
  expect(await refusal(open({ "a.json": '{\n"a": 1,\n}' }).source.json("a.json"))).toMatch(
    /^a.json:3: this is not valid JSON/,
  );
});

test("words that outnumber a thousand numbers before them are refused, not taken for categories", async () => {
  const rows = Array.from({ length: 2500 }, (_, row) => [row, row < 1000 ? row / 8 : "refused"]);
  const { source } = open({ "p.csv": lines([["y", "x"], ...rows]) });
  expect(await refusal(source.records("p.csv", { numbers: ["y"], numbersOrWords: ["x"] }))).toContain(
    'p.csv:1002, column 2 (x): "refused" is not a number',
  );
});
