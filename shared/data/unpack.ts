import type { Options } from "./options.js";
import { decodeText } from "./read-text.js";
import { type Sheet, textSheet } from "./sheet.js";

export async function unpack(bytes: Buffer, where: string, options: Options): Promise<Sheet[]> {
  return [await textSheet(decodeText(bytes, where, options.encoding).text, where)];
}
