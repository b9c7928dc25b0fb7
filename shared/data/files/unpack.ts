// Tells a file's format from its first bytes, whatever its name says. Each format's reader loads only if needed.
import { gunzipSync } from "node:zlib";
import { codeOf, InputError } from "../../errors.js";
import type { Member } from "./archive.js";
import type { Options } from "../options.js";
import { firstBytes, refuseOtherFormat } from "./other-formats.js";
import type { Unpacked } from "./parquet.js";
import { damaged, decodeNoting, MAX_FILE_BYTES, tooLarge } from "./read-text.js";
import { type Sheet, textSheet } from "./sheet.js";

/* eslint-disable no-control-regex -- the patterns match bytes */
const ZIP_START = /^PK\x03\x04/;
const GZIP_START = /^\x1f\x8b/;
/** Before format 117: the format's number, the byte order, and a 1. */
const STATA_START = /^(?:<stata_dta>|[\x66-\x73][\0-\x02]\x01)/;
/** A text may begin with PAR1 too, but has no control characters. */
const PARQUET_START = /^PAR1[^]{0,16}[\0-\x08\x0e-\x1f]/;
/* eslint-enable no-control-regex */
const TEXT_OR_WORKBOOK = /\.(?:csv|tsv|txt|dat|prn|xlsx)$/i;
const STATA_OR_PARQUET = /\.(?:dta|parquet|parq|pq)$/i;
const DOCUMENTATION = /(?:read_?me|codebook|licen[cs]e)[^/]*\.txt$/i;
/** What macOS and Excel add to a folder. */
const CLUTTER = /(?:^|\/)(?:__MACOSX\/|\.|~\$)/;

function gunzip(bytes: Buffer, where: string): Buffer {
  try {
    return gunzipSync(bytes, { maxOutputLength: MAX_FILE_BYTES });
  } catch (error) {
    throw codeOf(error) === "ERR_BUFFER_TOO_LARGE" ? tooLarge(`${where}, unpacked,`) : damaged(where);
  }
}

async function plainSheet(
  bytes: Buffer,
  where: string,
  options: Options,
  name?: string,
  unpacked: Unpacked = { bytes: 0, cells: 0 },
): Promise<Sheet> {
  const start = firstBytes(bytes);
  if (STATA_START.test(start)) return (await import("./stata.js")).stataSheet(bytes, where, options, name);
  if (PARQUET_START.test(start)) return (await import("./parquet.js")).parquetSheet(bytes, where, unpacked, name);
  refuseOtherFormat(bytes, where, name);
  return textSheet(decodeNoting(bytes, where, options), where, name);
}

/** For an archive that seems to hold no table that can be read. */
function refuseOtherMembers(members: readonly Member[], where: string): void {
  // These mark a spreadsheet, which is converted as a whole.
  const mark = members.find(({ name }) => name === "mimetype" || name === "xl/workbook.bin");
  if (mark) refuseOtherFormat(mark.read(), where);
  const [largest] = members.toSorted((a, b) => b.size - a.size);
  if (largest) refuseOtherFormat(largest.read(), `${where}[${largest.name}]`, largest.name);
}

async function archiveSheets(all: readonly Member[], where: string, options: Options): Promise<Sheet[]> {
  const members = all.filter(({ name }) => !CLUTTER.test(name));
  const [texts, typed] = [TEXT_OR_WORKBOOK, STATA_OR_PARQUET].map((kind) =>
    members.filter(({ name }) => kind.test(name)),
  );
  const hasTextData = texts.some(({ name }) => !DOCUMENTATION.test(name));
  const data = hasTextData ? [...texts, ...typed] : [...typed, ...texts];
  if (!hasTextData && typed.length === 0) refuseOtherMembers(members, where);
  if (data.length === 0) {
    throw new InputError(`${where} holds no CSV, text, xlsx, dta or Parquet file. Save the data as one of those.`);
  }
  const sheets: Sheet[] = [];
  const unpacked = { bytes: 0, cells: 0 };
  for (const member of data) {
    const [place, name] = data.length > 1 ? [`${where}[${member.name}]`, member.name] : [where];
    const bytes = member.read();
    if (ZIP_START.test(firstBytes(bytes))) {
      // One archive within another could multiply the size limit, so only a lone workbook is opened.
      if (texts.length > 1 || member !== texts[0]) {
        throw new InputError(
          `${where} holds a workbook among other files. Unpack it, and name the file that you want.`,
        );
      }
      sheets.push(...(await zipSheets(bytes, place, options, { mustBeWorkbook: true })));
      continue;
    }
    try {
      sheets.push(await plainSheet(bytes, place, options, name, unpacked));
    } catch (error) {
      // A copy in another format must not keep the text beside it from being read.
      if (!(error instanceof InputError && hasTextData && typed.includes(member))) throw error;
      options.note(`${place} cannot be read, and is passed over.`);
    }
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
  const start = firstBytes(bytes);
  const sheets = ZIP_START.test(start)
    ? await zipSheets(bytes, where, options)
    : [await plainSheet(GZIP_START.test(start) ? gunzip(bytes, where) : bytes, where, options)];
  if (bytes.length === 0 || sheets.length === 0) throw new InputError(`${where} is empty. Download or save it again.`);
  return sheets;
}
