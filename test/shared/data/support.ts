// Small files of our own, and ways to read them.
import AdmZip from "adm-zip";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import seedrandom from "seedrandom";
import { afterAll, expect } from "vitest";
import type { DataFlags } from "../../../shared/data/flags.js";
import { openDataSource } from "../../../shared/data/open.js";
import type { ReturnsRequest } from "../../../shared/data/source.js";
import { InputError } from "../../../shared/errors.js";

export const folder = mkdtempSync(join(tmpdir(), "mcgrid-data-"));
afterAll(() => rmSync(folder, { recursive: true }));

export type Files = Record<string, string | Buffer>;
export type Cell = string | number | Date | null;

export function open(files: Files, flags: DataFlags = {}) {
  for (const [name, content] of Object.entries(files)) {
    // ext4 waits for the disk when a file is overwritten, but not when it is new.
    rmSync(join(folder, name), { force: true });
    writeFileSync(join(folder, name), content);
  }
  const notes: string[] = [];
  return { source: openDataSource(flags, { folder, note: (text) => notes.push(text) }), notes };
}

/** Reads r.csv as the returns and f.csv as the factors. */
export async function read(
  returns: string | Buffer,
  factors: string | Buffer = FACTORS,
  flags: DataFlags = {},
  request?: ReturnsRequest,
) {
  const { source, notes } = open(
    { "r.csv": returns, "f.csv": factors },
    { returns: "r.csv", factors: "f.csv", ...flags },
  );
  return { ...(await source.returns(request)), notes: notes.join("\n") };
}

/** The message of the InputError that must come. */
export async function refusal(reading: Promise<unknown>) {
  const error = await reading.then(
    () => "It was read.",
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(InputError);
  return error.message as string;
}

/** Numbers like returns in percent, with two decimals. */
export function noise(seed: string, length: number, size = 5) {
  const uniform = seedrandom(seed);
  return Array.from(
    { length },
    () => Number((size * 2 * (uniform() + uniform() + uniform() - 1.45)).toFixed(2)) || 0.01,
  );
}

export const pad = (number: number) => String(number).padStart(2, "0");
export const lines = (rows: Cell[][], separator = ",", end = "\n") =>
  rows.map((row) => row.join(separator)).join(end) + end;

export const MONTHS = Array.from({ length: 36 }, (_, index) => {
  const [year, month] = [1998 + Math.floor(index / 12), (index % 12) + 1];
  return {
    year,
    month,
    lastDay: new Date(Date.UTC(year, month, 0)).getUTCDate(),
    iso: `${year}-${pad(month)}`,
    compact: year * 100 + month,
  };
});
export type Month = (typeof MONTHS)[number];
export const NAMES = ["Food", "Beer", "Toys"];
export const VALUES = NAMES.map((name) => noise(name, MONTHS.length));
export const MARKET = noise("market", MONTHS.length);
export const RATE = MONTHS.map((_, index) => (30 + index) / 100);

/** A row for each month: its date, then these columns. */
export function monthly(columns: Cell[][] = VALUES, date: (month: Month) => Cell = ({ compact }) => compact): Cell[][] {
  return MONTHS.map((month, row) => [date(month), ...columns.map((column) => column[row])]);
}

export const HEADER = ["date", ...NAMES];
export const RETURNS = lines([HEADER, ...monthly()]);
export const FACTORS = lines([["date", "Mkt-RF", "RF"], ...monthly([MARKET, RATE])]);
export const CLEAN = {
  dates: MONTHS.map(({ iso }) => iso),
  frequency: "monthly",
  returns: { names: NAMES, values: VALUES },
};

export function zip(files: Files) {
  const archive = new AdmZip({ noSort: true });
  for (const [name, content] of Object.entries(files)) archive.addFile(name, Buffer.from(content));
  return archive.toBuffer();
}

function cellXml(value: Cell, address: string) {
  if (value === null) return "";
  if (value instanceof Date) return `<c r="${address}" s="1"><v>${value.getTime() / 86_400_000 + 25_569}</v></c>`;
  if (typeof value === "number") return `<c r="${address}"><v>${value}</v></c>`;
  if (value.startsWith("<c")) return value;
  return `<c r="${address}" t="inlineStr"><is><t>${value}</t></is></c>`;
}

/** The fewest parts that make an xlsx file. A cell that begins with <c is written as it is. */
export function workbook(sheets: Record<string, Cell[][]>) {
  const names = Object.keys(sheets);
  const relation = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
  const sheetXml = (rows: Cell[][]) =>
    rows
      .map(
        (cells, row) =>
          `<row r="${row + 1}">${cells.map((cell, column) => cellXml(cell, String.fromCharCode(65 + column) + (row + 1))).join("")}</row>`,
      )
      .join("");
  return zip({
    "xl/workbook.xml": `<workbook xmlns:r="${relation}"><sheets>${names.map((name, index) => `<sheet name="${name}" sheetId="${index + 1}" r:id="s${index}"/>`).join("")}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${names.map((_, index) => `<Relationship Id="s${index}" Type="${relation}/worksheet" Target="worksheets/sheet${index}.xml"/>`).join("")}<Relationship Id="styles" Type="${relation}/styles" Target="styles.xml"/></Relationships>`,
    "xl/styles.xml": '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>',
    ...Object.fromEntries(
      names.map((name, index) => [
        `xl/worksheets/sheet${index}.xml`,
        `<worksheet><sheetData>${sheetXml(sheets[name])}</sheetData></worksheet>`,
      ]),
    ),
  });
}
