import { once } from "node:events";
import type { Writable } from "node:stream";

const CHUNK_CHARACTERS = 1 << 16;

/** Writes in chunks, and waits for a slow reader, so that millions of rows are never held as text. */
export async function writeAll(pieces: Iterable<string>, stream: Writable = process.stdout): Promise<void> {
  let chunk = "";
  for (const piece of pieces) {
    chunk += piece;
    if (chunk.length < CHUNK_CHARACTERS) continue;
    if (!stream.write(chunk)) await once(stream, "drain");
    chunk = "";
  }
  await new Promise((flushed) => stream.write(chunk, flushed));
}

export function* withLineEnds(lines: Iterable<string>): Iterable<string> {
  for (const line of lines) yield `${line}\n`;
}
