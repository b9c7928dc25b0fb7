import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { codeOf, InputError, messageOf } from "../../errors.js";
import { withCommas } from "../../wording.js";
import type { Options } from "../options.js";

export const MEBIBYTE = 1024 * 1024;
/** For a file as stored, and again for what an archive unpacks to. */
export const MAX_FILE_BYTES = 256 * MEBIBYTE;
const USUAL_CODE_PAGE = "windows-1252";

export function tooLarge(name: string, limit = MAX_FILE_BYTES): InputError {
  return new InputError(
    `${name} holds more than the limit of ${withCommas(limit / MEBIBYTE)} MiB. ` +
      "Export only the columns and dates that you need, as CSV.",
  );
}

export function damaged(name: string, fault?: string): InputError {
  return new InputError(`${name} is damaged or incomplete${fault ? ` (${fault})` : ""}. Download or save it again.`);
}

/** Takes whatever a library throws while it reads a file as damage to the file. */
export function orDamaged<Result>(name: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw error instanceof InputError ? error : damaged(name, messageOf(error));
  }
}

function unreadable(name: string, error: unknown): InputError {
  const code = codeOf(error);
  if (code === "ENOENT" || code === "ENOTDIR") return new InputError(`${name}: no such file. Check the path.`);
  if (code === "EISDIR") return new InputError(`${name} is a folder. Name a file in it.`);
  if (code === "EACCES") return new InputError(`${name}: permission to read it is denied. Change that, or use a copy.`);
  return new InputError(`${name} cannot be read: ${messageOf(error)}`);
}

/** A file's bytes, within the size limit. Messages call the file `name`. */
export async function readBytes(path: string, name = path): Promise<Buffer> {
  try {
    const { size: stated } = await stat(path);
    if (stated > MAX_FILE_BYTES) throw tooLarge(name);
    // A file comes in one piece. A pipe has no size, so count while reading as well.
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of createReadStream(path, { highWaterMark: stated || MEBIBYTE }) as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > MAX_FILE_BYTES) throw tooLarge(name);
      chunks.push(chunk);
    }
    return chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
  } catch (error) {
    throw error instanceof InputError ? error : unreadable(name, error);
  }
}

/** UTF-16 shows in its byte-order mark, or else in the zero byte beside each Latin character. */
function utf16Order(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  const start = bytes.subarray(0, 1024);
  const zerosAt = (parity: number): number => start.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  if (zerosAt(1) > start.length / 4) return "utf-16le";
  return zerosAt(0) > start.length / 4 ? "utf-16be" : undefined;
}

function decodeAs(encoding: string, bytes: Uint8Array): string | undefined {
  const decoder = new TextDecoder(encoding, { fatal: true });
  try {
    // Unless it streams, Node decodes windows-1252 as Latin-1, and loses the dashes and the euro sign.
    return encoding === "utf-8" ? decoder.decode(bytes) : decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    return undefined;
  }
}

/** Text without its byte-order mark. `codePage` is set if the bytes were not Unicode. */
export function decodeText(
  bytes: Uint8Array,
  name: string,
  codePage = USUAL_CODE_PAGE,
): { text: string; codePage?: string } {
  const utf16 = utf16Order(bytes);
  const unicode = decodeAs(utf16 ?? "utf-8", bytes);
  const text = unicode ?? (utf16 ? undefined : decodeAs(codePage, bytes));
  if (text === undefined || text.includes("\0")) {
    throw new InputError(`${name} is not text in UTF-8, UTF-16 or ${codePage}, or is damaged. Save it again as UTF-8.`);
  }
  return unicode === undefined ? { text, codePage } : { text };
}

/** Like `decodeText`, and tells the user if the code page was a guess. */
export function decodeNoting(bytes: Uint8Array, name: string, { encoding, note }: Options): string {
  const { text, codePage } = decodeText(bytes, name, encoding);
  if (codePage && !encoding) {
    note(`${name} is not Unicode, and is read as ${codePage}. If names look wrong, set --encoding.`);
  }
  return text;
}
