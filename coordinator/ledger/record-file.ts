// A file of records, each after its length and CRC-32. A torn or damaged record ends the file.
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { crc32 } from "node:zlib";
import { codeOf } from "../../shared/errors.js";

const HEADER_BYTES = 8;

export function framed(record: Uint8Array): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  header.writeUInt32LE(record.length, 0);
  header.writeUInt32LE(crc32(record), 4);
  return Buffer.concat([header, record]);
}

function readAt(file: number, position: number, length: number): Buffer {
  const bytes = Buffer.allocUnsafe(length);
  return bytes.subarray(0, readSync(file, bytes, 0, length, position));
}

/** Each sound record from the offset `start` on, with the offset at which it ends. */
export function* recordsIn(path: string, start: number = 0): Generator<{ record: Buffer; end: number }> {
  let file: number;
  try {
    file = openSync(path, "r");
  } catch (error) {
    if (codeOf(error) === "ENOENT") return;
    throw error;
  }
  try {
    const { size } = fstatSync(file);
    for (let position = start; position + HEADER_BYTES <= size;) {
      const header = readAt(file, position, HEADER_BYTES);
      const length = header.readUInt32LE(0);
      const end = position + HEADER_BYTES + length;
      // No record is empty, whereas a power cut can leave a run of zeros, whose checksum would pass.
      if (length === 0 || end > size) return;
      const record = readAt(file, position + HEADER_BYTES, length);
      if (crc32(record) !== header.readUInt32LE(4)) return;
      yield { record, end };
      position = end;
    }
  } finally {
    closeSync(file);
  }
}
