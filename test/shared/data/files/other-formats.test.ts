import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { read, refusal, RETURNS, zip } from "../support.js";
import { columnsIn, fixture } from "./support.js";

test.each([
  ["other.sas7bdat", /SAS data set.*haven::read_sas\("file"\)/],
  ["other.xpt", /SAS transport file.*haven::read_xpt/],
  ["other.sav", /SPSS.*haven::read_sav/],
  ["other.rds", /R data file.*write.csv\(readRDS\("file"\)/],
  ["other-xz.rds", /compressed with xz.*readRDS/],
  ["other.RData", /R data file.*get\(load/],
  ["other.npy", /NumPy array.*numpy.load/],
  ["other.npz", /file\[arr_0.npy\] is a NumPy array.*numpy.load\("arr_0.npy"\)/],
  ["other.pickle", /pickle.*read_pickle/],
  ["other.sqlite", /SQLite.*sqlite3 -header -csv/],
])("%s is named by its content, with the line that converts it", async (name, message) => {
  expect(await refusal(columnsIn(fixture(name)))).toMatch(message);
});

test.each([
  ["ARROW1\0\0", /Feather.*read_feather/],
  ["\x89HDF\r\n\x1a\n", /HDF5.*read_hdf/],
  ["MATLAB 7.3 MAT-file", /MATLAB.*writetable/],
  ["\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", /xls.*soffice/],
  ["New MicroTSP Workfile\0", /EViews.*wfsave/],
])("so is a file that begins %j", async (start, message) => {
  expect(await refusal(columnsIn(Buffer.from(start, "latin1")))).toMatch(message);
});

test("so is a file within zip or gzip, and a spreadsheet that is a zip", async () => {
  const sav = fixture("other.sav");
  expect(await refusal(columnsIn(gzipSync(sav)))).toMatch(/SPSS/);
  expect(await refusal(columnsIn(zip({ "a.sav": sav })))).toMatch(/read_sav\("a.sav"\)/);
  expect(await refusal(columnsIn(zip({ "README.txt": "About.", "a.sav": sav })))).toMatch(/read_sav/);
  const ods = zip({ mimetype: "application/vnd.oasis.opendocument.spreadsheet", "content.xml": "<?xml".padEnd(99) });
  expect(await refusal(columnsIn(ods))).toMatch(/^file is an OpenDocument.*soffice/);
});

test.each(["PAR1", "PARENT", "RDX2", "ARROW1", "FEA1", "BZh9", "q"])(
  "text whose first column is %s is text",
  async (name) => {
    expect((await columnsIn(Buffer.from(`${name},x\n1,2\n3,4`)))[name]).toEqual(["1", "3"]);
  },
);

test("a workbook's chart sheet is passed over", async () => {
  expect(await columnsIn(fixture("chart-sheet.xlsx"))).toEqual({ y: ["1", "3"], x: ["2", "4"] });
});

test("a Stata file that cannot be read does not stop the text beside it in a zip", async () => {
  const sample = await read(zip({ "r.csv": RETURNS, "r.dta": "<stata_dta><header><release>200" }));
  expect(sample.returns).toEqual((await read(RETURNS)).returns);
});
