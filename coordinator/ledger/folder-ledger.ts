// The ledger of a local run: FOLDER/EXPERIMENT/TOPIC.log, FOLDER/blobs/HASH, and the format version in FOLDER/mcgrid.json.
import {
  appendFileSync,
  existsSync,
  linkSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { InputError, messageOf, RunError } from "../../shared/errors.js";
import { isExperimentId, sha256 } from "../../shared/experiment/identity/hashing.js";
import { makeFolder } from "../../shared/make-folder.js";
import { renameWithRetries } from "../../shared/rename.js";
import { FolderLock } from "./folder-lock.js";
import type { Ledger, LedgerReader, LedgerTail, PlacedRecord } from "./ledger.js";
import { framed, recordsIn } from "./record-file.js";

const LEDGER_FORMAT = 1;
const FORMAT_FILE = "mcgrid.json";
const EXTENSION = ".log";
const ELSEWHERE = "Give --out a folder that has room, or set TMPDIR to one.";

function checkFormat(folder: string): void {
  let format: unknown;
  try {
    ({ format } = JSON.parse(readFileSync(join(folder, FORMAT_FILE), "utf8")) as { format: unknown });
  } catch {
    throw new InputError(
      `${folder} holds no results of mcgrid: it has no readable ${FORMAT_FILE}. Name the folder that --out was given.`,
    );
  }
  if (format !== LEDGER_FORMAT) {
    throw new InputError(
      `${folder} has ledger format ${format}, and this mcgrid reads format ${LEDGER_FORMAT}. Upgrade mcgrid.`,
    );
  }
}

export function isLedger(folder: string): boolean {
  return existsSync(join(folder, FORMAT_FILE));
}

/** Replaces a file in one step, so that a crash leaves the old content or the new. */
export function replaceFile(path: string, content: Uint8Array | string): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.new`, content);
  renameWithRetries(`${path}.new`, path);
}

/** Reads a folder, even while a run writes to it. */
export class FolderReader implements LedgerReader, LedgerTail {
  constructor(readonly folder: string) {
    checkFormat(folder);
  }

  protected pathOf(experiment: string, topic: string): string {
    return join(this.folder, experiment, topic + EXTENSION);
  }

  async experiments(): Promise<string[]> {
    return readdirSync(this.folder).filter(isExperimentId);
  }

  async topics(experiment: string): Promise<string[]> {
    const folder = join(this.folder, experiment);
    const files = existsSync(folder) ? readdirSync(folder) : [];
    return files.filter((name) => name.endsWith(EXTENSION)).map((name) => name.slice(0, -EXTENSION.length));
  }

  async *read(experiment: string, topic: string): AsyncIterable<Uint8Array> {
    for (const { record } of recordsIn(this.pathOf(experiment, topic))) yield record;
  }

  async *readAfter(experiment: string, topic: string, position: number, maxBytes: number): AsyncIterable<PlacedRecord> {
    let bytes = 0;
    for (const placed of recordsIn(this.pathOf(experiment, topic), position)) {
      yield placed;
      if ((bytes += placed.record.length) >= maxBytes) return;
    }
  }

  async getBlob(hash: string): Promise<Uint8Array | undefined> {
    const path = join(this.folder, "blobs", hash);
    const bytes = existsSync(path) ? readFileSync(path) : undefined;
    return bytes && sha256(bytes) === hash ? bytes : undefined;
  }
}

export class FolderLedger extends FolderReader implements Ledger {
  /** Files that are known to end with a whole record. */
  private readonly sound = new Set<string>();
  private readonly lock: FolderLock;
  private isTemporary = false;

  /** Takes a folder for writing. It must be new, empty, or a ledger. */
  static open(folder: string): FolderLedger {
    try {
      makeFolder(folder);
      if (!isLedger(folder)) {
        if (readdirSync(folder).some((name) => !name.startsWith(".") && !name.startsWith(FORMAT_FILE))) {
          throw new InputError(`${folder} holds other files. Give --out a new or empty folder.`);
        }
        replaceFile(join(folder, FORMAT_FILE), `{ "format": ${LEDGER_FORMAT} }\n`);
      }
      return new FolderLedger(folder);
    } catch (error) {
      throw error instanceof InputError
        ? error
        : new InputError(`Cannot keep results in ${folder} (${messageOf(error)}). Choose another folder.`);
    }
  }

  /** A ledger that is deleted when it is closed. */
  static temporary(): FolderLedger {
    let folder: string;
    try {
      folder = mkdtempSync(join(tmpdir(), "mcgrid-"));
    } catch (error) {
      throw new RunError(`Cannot make a temporary folder (${messageOf(error)}). ${ELSEWHERE}`);
    }
    const ledger = FolderLedger.open(folder);
    ledger.isTemporary = true;
    return ledger;
  }

  private constructor(folder: string) {
    super(folder);
    this.lock = new FolderLock(folder);
  }

  close(): void {
    this.lock.release();
    if (this.isTemporary) rmSync(this.folder, { recursive: true, force: true });
  }

  async append(experiment: string, topic: string, record: Uint8Array): Promise<void> {
    const path = this.pathOf(experiment, topic);
    this.write(() => {
      if (!this.sound.delete(path)) this.cutTornTail(path);
      appendFileSync(path, framed(record));
      this.sound.add(path);
    });
  }

  async supersede(experiment: string, topic: string, record: Uint8Array): Promise<void> {
    this.write(() => replaceFile(this.pathOf(experiment, topic), framed(record)));
  }

  async remove(experiment: string, topic?: string): Promise<void> {
    const path = topic === undefined ? join(this.folder, experiment) : this.pathOf(experiment, topic);
    if (topic === undefined) this.sound.clear();
    else this.sound.delete(path);
    this.write(() => rmSync(path, { recursive: true, force: true }));
  }

  async putBlob(hash: string, bytes: Uint8Array): Promise<void> {
    if (!(await this.getBlob(hash))) this.write(() => replaceFile(join(this.folder, "blobs", hash), bytes));
  }

  /** Shares another folder's copy of a blob, where the file system can, so that a thousand parts need not each hold one. */
  linkBlob(hash: string, from: string): void {
    try {
      mkdirSync(join(this.folder, "blobs"), { recursive: true });
      linkSync(join(from, "blobs", hash), join(this.folder, "blobs", hash));
    } catch {
      // It is there already, or putBlob will copy it.
    }
  }

  private cutTornTail(path: string): void {
    if (!existsSync(path)) {
      mkdirSync(dirname(path), { recursive: true });
      return;
    }
    let length = 0;
    for (const { end } of recordsIn(path)) length = end;
    truncateSync(path, length);
  }

  private write(change: () => void): void {
    this.lock.confirm();
    try {
      change();
    } catch (error) {
      const remedy = this.isTemporary ? ELSEWHERE : "What was recorded is safe: make room, then run the same command.";
      throw new RunError(`Cannot write to ${this.folder} (${messageOf(error)}). ${remedy}`);
    }
  }
}
