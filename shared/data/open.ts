import { createHash } from "node:crypto";
import { resolve } from "node:path";
import { InputError, messageOf } from "../errors.js";
import type { DataFlags } from "./flags.js";
import { checkFlags } from "./options.js";
import { decodeText, readBytes } from "./files/read-text.js";
import { chooseSheet, readNamedRows, readRecords, requestForAll } from "./sample/records.js";
import { readReturnsSample } from "./sample/returns-sample.js";
import type { Sheet } from "./files/sheet.js";
import type { DataSource } from "./source.js";
import { unpack } from "./files/unpack.js";

export interface OpenDataSource extends DataSource {
  /** The files read so far, under the paths that the user gave. */
  files: { path: string; sha256: string }[];
}

export interface OpenOptions {
  /** Receives, once each, the lines that say what was read, assumed and dropped. */
  note: (text: string) => void;
  /** Where relative paths start. The default is the working directory. */
  folder?: string;
}

export function openDataSource(flags: DataFlags, { note, folder = "." }: OpenOptions): OpenDataSource {
  const said = new Set<string>();
  const options = checkFlags(flags, (text) => {
    if (!said.has(text)) note(text);
    said.add(text);
  });
  const files: OpenDataSource["files"] = [];
  // A pipe can be read only once, and the hash must be that of what every request saw.
  const contents = new Map<string, Buffer>();

  async function bytesOf(path: string): Promise<Buffer> {
    const bytes = contents.get(path) ?? (await readBytes(resolve(folder, path), path));
    if (!contents.has(path)) files.push({ path, sha256: createHash("sha256").update(bytes).digest("hex") });
    contents.set(path, bytes);
    return bytes;
  }

  async function sheetsOf(path: string): Promise<Sheet[]> {
    return unpack(await bytesOf(path), path, options);
  }

  return {
    files,
    returns: (request = {}) => readReturnsSample(sheetsOf, request, options),
    async records(path, request) {
      // Where there are returns, --table is about them.
      const wanted = options.returns === undefined ? options.table : undefined;
      const sheet = chooseSheet(path, await sheetsOf(path), wanted, options);
      return readRecords(sheet, request ?? requestForAll(sheet, options), options);
    },
    async namedRows(path) {
      return readNamedRows(chooseSheet(path, await sheetsOf(path), undefined, options), options);
    },
    async json(path) {
      const { text } = decodeText(await bytesOf(path), path, options.encoding);
      try {
        return JSON.parse(text) as unknown;
      } catch (error) {
        const position = /position (\d+)/.exec(messageOf(error))?.[1];
        const line = position === undefined ? "" : `:${text.slice(0, Number(position)).split("\n").length}`;
        throw new InputError(
          `${path}${line}: this is not valid JSON (${messageOf(error)}). Correct it, or write the file again.`,
        );
      }
    },
  };
}
