// Tells a file's format from its first bytes, whatever its name says. The zip and xlsx libraries load only if needed.
import { gunzipSync } from "node:zlib";
import { codeOf, InputError } from "../../errors.js";
import type { Member } from "./archive.js";
import type { Options } from "../options.js";
import { decodeText, MAX_FILE_BYTES, tooLarge } from "./read-text.js";
import { type Sheet, textSheet } from "./sheet.js";

const ZIP_START = "PK\x03\x04";
const GZIP_START = "\x1f\x8b";
/** How files that we do not read begin, what they are, and how to export them. */
const OTHER_FORMATS = [
  [
    "\xd0\xcf\x11\xe0",
    "an old-style or password-protected Excel workbook",
    "Save it as xlsx with no password, or as CSV",
  ],
  ["<stata_dta>", "a Stata data set", "Write it out with export delimited"],
  ["MATLAB 5.0 MAT", "a MATLAB data file", "Write it out with writetable"],
  ["MATLAB 7.3 MAT", "a MATLAB data file", "Write it out with writetable"],
  ["RDX", "an R data file", "Write it out with write.csv"],
  ["X\n\0", "an R data file", "Write it out with write.csv"],
  ["PAR1", "a Parquet file", "Write it out as CSV"],
  ["%PDF-", "a PDF document", "Get the table as CSV"],
  ["<!DOCTYPE", "a web page", "Download the data file itself"],
  ["<!doctype", "a web page", "Download the data file itself"],
  ["<html", "a web page", "Download the data file itself"],
  ["<?xml", "an XML document", "Save it as xlsx or CSV"],
  ["version https://git-lfs", "a Git LFS pointer", "Fetch the file with git lfs pull"],
];
const DATA_FILE = /\.(?:csv|tsv|txt|dat|prn|xlsx)$/i;
/** What macOS and Excel add to a folder. */
const CLUTTER = /(?:^|\/)(?:__MACOSX\/|\.|~\$)/;

function startsWith(bytes: Buffer, start: string): boolean {
  return bytes.toString("latin1", 0, start.length) === start;
}

function gunzip(bytes: Buffer, where: string): Buffer {
  try {
    return gunzipSync(bytes, { maxOutputLength: MAX_FILE_BYTES });
  } catch (error) {
    if (codeOf(error) === "ERR_BUFFER_TOO_LARGE") throw tooLarge(`${where}, unpacked,`);
    throw new InputError(`${where} is damaged or incomplete. Download or save it again.`);
  }
}

async function plainSheet(bytes: Buffer, where: string, options: Options, name?: string): Promise<Sheet> {
  const other = OTHER_FORMATS.find(([start]) => startsWith(bytes, start));
  if (other) throw new InputError(`${where} is ${other[1]}, which mcgrid does not read. ${other[2]}.`);
  const { text, codePage } = decodeText(bytes, where, options.encoding);
  if (codePage && !options.encoding) {
    options.note(`${where} is not Unicode, and is read as ${codePage}. If names look wrong, set --encoding.`);
  }
  return textSheet(text, where, name);
}

async function archiveSheets(members: readonly Member[], where: string, options: Options): Promise<Sheet[]> {
  const data = members.filter(({ name }) => DATA_FILE.test(name) && !CLUTTER.test(name));
  if (data.length === 0)
    throw new InputError(`${where} holds no CSV, text or xlsx file. Save the data as one of those.`);
  const sheets: Sheet[] = [];
  for (const member of data) {
    const [place, name] = data.length > 1 ? [`${where}[${member.name}]`, member.name] : [where];
    const bytes = member.read();
    if (!startsWith(bytes, ZIP_START)) sheets.push(await plainSheet(bytes, place, options, name));
    // One archive within another could multiply the size limit, so only a lone workbook is opened.
    else if (data.length === 1) return zipSheets(bytes, place, options, { mustBeWorkbook: true });
    else
      throw new InputError(`${where} holds a workbook among other files. Unpack it, and name the file that you want.`);
  }
  return sheets;
}

async function zipSheets(
  bytes: Buffer,
  where: string,
  options: Options,
  { mustBeWorkbook = false } = {},
): Promise<Sheet[]> {
  const members = (await import("./archive.js")).listMembers(bytes, where);
  const isWorkbook = mustBeWorkbook || members.some(({ name }) => name === "xl/workbook.xml");
  if (!isWorkbook) return archiveSheets(members, where, options);
  return (await import("./workbook.js")).workbookSheets(bytes, members, where, options);
}

/** The sheets of a file: one for text, and one for each worksheet or member of an archive. */
export async function unpack(bytes: Buffer, where: string, options: Options): Promise<Sheet[]> {
  const sheets = startsWith(bytes, ZIP_START)
    ? await zipSheets(bytes, where, options)
    : [await plainSheet(startsWith(bytes, GZIP_START) ? gunzip(bytes, where) : bytes, where, options)];
  if (bytes.length === 0 || sheets.length === 0) throw new InputError(`${where} is empty. Download or save it again.`);
  return sheets;
}
