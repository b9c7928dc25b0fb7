import readExcelFile from "read-excel-file/node";
import { InputError, messageOf } from "../../errors.js";
import { type Member, unpackedSize } from "./archive.js";
import type { Options } from "../options.js";
import { MEBIBYTE, tooLarge } from "./read-text.js";
import { joinCells, joinedSheet, type Sheet, tooMany } from "./sheet.js";

/** Lower than for text, because the library holds every cell of every sheet at once. */
const LARGEST_WORKBOOK_BYTES = 128 * MEBIBYTE;
const MAX_WORKBOOK_CELLS = 20_000_000;
const HALF_A_SECOND = 500;

function columnNumber(letters: string): number {
  return [...letters].reduce((number, letter) => 26 * number + parseInt(letter, 36) - 9, 0);
}

/** The cells from A1 to a worksheet's farthest. The library fills them all in, however few hold anything. */
function area(xml: string): number {
  let [rows, columns] = [0, 1];
  for (const [, letters, row, tagEnd] of xml.matchAll(/\sr=["']([A-Z]*)(\d+)["'][^<>]{0,80}?(\/?)>/g)) {
    rows = Math.max(rows, Number(row));
    // A cell that is only formatted closes its own tag, and does not widen the sheet.
    if (tagEnd === "") columns = Math.max(columns, columnNumber(letters));
  }
  return rows * columns;
}

function cellText(value: unknown): string {
  if (value === null) return "";
  if (!(value instanceof Date)) return String(value);
  // Midnight can be stored as a moment before it.
  const date = new Date(value.getTime() + HALF_A_SECOND);
  return Number.isNaN(date.getTime()) ? "#DATE!" : date.toISOString().slice(0, 10);
}

/** The worksheets that hold anything, in order. */
export async function workbookSheets(
  bytes: Buffer,
  members: readonly Member[],
  where: string,
  { note }: Options,
): Promise<Sheet[]> {
  if (unpackedSize(members) > LARGEST_WORKBOOK_BYTES) throw tooLarge(`${where}, unpacked,`, LARGEST_WORKBOOK_BYTES);
  // Unpacking every part first checks their sizes and CRCs, which the library does not.
  let cells = 0;
  for (const member of members) {
    const xml = member.read().toString("latin1");
    if (!xml.includes("sheetData")) continue;
    cells += area(xml);
    if (cells > MAX_WORKBOOK_CELLS) throw tooMany(where, MAX_WORKBOOK_CELLS, "cells, counting empty ones");
    if (/\st="e"/.test(xml)) note(`${where}: cells with errors, such as #N/A or #DIV/0!, count as missing.`);
  }
  const worksheets = await readExcelFile(bytes).catch((error: unknown) => {
    throw new InputError(
      `${where} cannot be read as a workbook (${messageOf(error)}). Save it again as xlsx, or as CSV.`,
    );
  });
  // A sheet that is a chart, a dialog or a macro comes without data.
  const filled = worksheets.filter(({ data }) => Array.isArray(data) && data.length > 0);
  return filled.map(({ sheet, data }) => {
    const rows = data.map((row) => joinCells(row.map(cellText)));
    return joinedSheet(rows, filled.length > 1 ? `${where}[${sheet}]` : where, sheet);
  });
}
