// A cell's rows in the form that a coordinator stores without reading them.
import { crc32, gunzipSync, gzipSync } from "node:zlib";
import { messageOf, RunError } from "../../errors.js";
import { CellResult, type PackedResult } from "../../messages.js";

export function packResult(result: CellResult): PackedResult {
  const { cell, replications, methods } = result;
  const gzipped = gzipSync(CellResult.encode(result));
  const failures = methods.reduce((sum, { failed }) => sum + failed, 0);
  return { cell, replications, failures, gzipped, checksum: crc32(gzipped) };
}

export function unpackResult({ cell, gzipped }: PackedResult): CellResult {
  try {
    return Object.assign(CellResult.decode(gunzipSync(gzipped)), { cell });
  } catch (error) {
    throw new RunError(
      `The stored rows of a cell are damaged (${messageOf(error)}). Delete the experiment, and run it again.`,
    );
  }
}

/** The CRC-32 of the encoded CellResult, which gzip keeps near its end. Unlike the rest, it is the same from any zlib. */
export function contentChecksum({ gzipped }: PackedResult): number {
  return Buffer.from(gzipped.subarray(-8)).readUInt32LE();
}
