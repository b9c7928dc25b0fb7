import { fstatSync, writeFileSync } from "node:fs";
import type { Writable } from "node:stream";
import { messageOf, RunError } from "../../shared/errors.js";

const CHUNK_CHARACTERS = 1 << 16;

export function outputFailure(error: unknown): RunError {
  return new RunError(`Cannot write the output in full (${messageOf(error)}). Make room, or send it somewhere else.`);
}

/** process.stdout takes no notice when a file accepts only part of a write, as on a full disk. */
function writeToFile(text: string): void {
  try {
    writeFileSync(1, text);
  } catch (error) {
    throw outputFailure(error);
  }
}

/** Writes in chunks, and waits for a slow reader, so that millions of rows are never held as text. */
export async function writeAll(pieces: Iterable<string>, stream: Writable = process.stdout): Promise<void> {
  const isFile = stream === process.stdout && fstatSync(1).isFile();
  const write = isFile ? writeToFile : (text: string) => new Promise((flushed) => stream.write(text, flushed));
  let chunk = "";
  for (const piece of pieces) {
    chunk += piece;
    if (chunk.length < CHUNK_CHARACTERS) continue;
    await write(chunk);
    chunk = "";
  }
  await write(chunk);
}

export function* withLineEnds(lines: Iterable<string>): Iterable<string> {
  for (const line of lines) yield `${line}\n`;
}

export function writeLines(lines: Iterable<string>): Promise<void> {
  return writeAll(withLineEnds(lines));
}
