import { InputError } from "../../errors.js";
import type { Cell, Experiment, Work } from "../../messages.js";
import { sha256 } from "../identity/hashing.js";
import { MAX_BLOB_BYTES } from "../spec/limits.js";

/** Data and code by content hash: how whatever came from a user's files reaches the workers. */
export type Blobs = Map<string, Uint8Array>;

export function addBlob(blobs: Blobs, content: string): string {
  const bytes = Buffer.from(content);
  if (bytes.length > MAX_BLOB_BYTES) {
    throw new InputError(
      `The data takes ${Math.ceil(bytes.length / 2 ** 20)} MiB, and the limit is ${MAX_BLOB_BYTES / 2 ** 20} MiB. Use fewer rows or columns.`,
    );
  }
  const hash = sha256(bytes);
  blobs.set(hash, bytes);
  return hash;
}

export function blobText(blobs: Blobs, hash: string): string {
  const bytes = blobs.get(hash);
  if (!bytes) throw new Error(`the blob ${hash} is missing`);
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString();
}

export function blobsNeeded({ bundle, data }: Work, cell: Cell): string[] {
  return [bundle, data, ...cell.blobs].filter((hash) => hash !== "");
}

export function blobsOf({ work, cells }: Experiment): Set<string> {
  return new Set(cells.flatMap((cell) => blobsNeeded(work, cell)));
}
