import { headers, nuid, type ObjectInfo } from "nats";
import { sha256 } from "../../experiment/identity/hashing.js";
import { chunksOf } from "../chunks.js";
import { LogStream } from "./log-stream.js";
import { nextBatchSize, readChunks } from "./read-chunks.js";
import { ensureStream, explained, type JetStream, type Storage, type StoredMessage, StoreFull } from "./stream.js";

const BUCKET = "MCGRID_BLOBS";
const STREAM = `OBJ_${BUCKET}`;
const CHUNK_BYTES = 2 ** 17;
/** More than the server stores beside each chunk, and for an object's description. */
const OVERHEAD_BYTES = { chunk: 128, info: 1024 };

/** With the padding that Node's base64url leaves out. */
const base64Url = (bytes: Buffer): string => bytes.toString("base64").replaceAll("+", "-").replaceAll("/", "_");
const chunkSubject = (upload: string): string => `$O.${BUCKET}.C.${upload}`;
const infoSubject = (hash: string): string => `$O.${BUCKET}.M.${base64Url(Buffer.from(hash))}`;
const infoIn = ({ data, sequence }: StoredMessage): ObjectInfo => ({
  ...(JSON.parse(Buffer.from(data).toString()) as ObjectInfo),
  revision: sequence,
});

/** Data and custom studies by content hash, in the JetStream object store. */
export class BlobStore {
  private readonly stream: LogStream;

  constructor(
    private readonly jetStream: JetStream,
    private readonly maxBytes: number = 0,
  ) {
    this.stream = new LogStream(jetStream, STREAM);
  }

  static async create(jetStream: JetStream, storage: Storage): Promise<BlobStore> {
    const subjects = [`$O.${BUCKET}.C.>`, `$O.${BUCKET}.M.>`];
    await ensureStream(jetStream, { name: STREAM, subjects, allow_rollup_hdrs: true, allow_direct: true }, storage);
    return new BlobStore(jetStream, storage.maxBytes);
  }

  private async info(hash: string): Promise<ObjectInfo | undefined> {
    const message = await this.stream.last(infoSubject(hash));
    return message && infoIn(message);
  }

  /** Whether all its chunks are there, whatever they hold. */
  async has(hash: string): Promise<boolean> {
    const info = await this.info(hash);
    if (!info || info.deleted) return false;
    const subject = chunkSubject(info.nuid);
    const { state } = await this.jetStream.manager.streams.info(STREAM, { subjects_filter: subject });
    return (state.subjects?.[subject] ?? 0) === info.chunks;
  }

  /** Undefined if it is missing or damaged. */
  async get(hash: string): Promise<Uint8Array | undefined> {
    const info = await this.info(hash);
    if (!info || info.deleted) return undefined;
    const bytes = Buffer.concat(await readChunks(this.jetStream, STREAM, chunkSubject(info.nuid), info.chunks));
    return sha256(bytes) === hash ? bytes : undefined;
  }

  /** Call for one blob at a time. One that is there and sound is left alone, since a worker may be reading it. */
  async put(hash: string, bytes: Uint8Array): Promise<void> {
    if ((await this.has(hash)) && (await this.get(hash))) return;
    await this.delete(hash);
    const upload = nuid.next();
    try {
      await this.write(hash, bytes, upload);
    } catch (error) {
      await this.dropUpload(upload).catch(() => {});
      throw explained(error);
    }
  }

  /**
   * Writes an object as the library does. Its own put hashes in JavaScript without yielding, which for a large blob
   * holds up the process for seconds, and the hash is known already.
   */
  private async write(hash: string, bytes: Uint8Array, upload: string): Promise<void> {
    const { client } = this.jetStream;
    const chunkBytes = Math.min(CHUNK_BYTES, this.stream.maxMessageBytes);
    const chunks = bytes.length > 0 ? chunksOf(bytes, chunkBytes) : [];
    // Checked here, because an older server would make room by dropping the oldest messages.
    const needed = bytes.length + chunks.length * OVERHEAD_BYTES.chunk + OVERHEAD_BYTES.info;
    if (this.maxBytes > 0 && (await this.stream.state()).bytes + needed > this.maxBytes) throw new StoreFull();
    for (let [at, atOnce] = [0, 1]; at < chunks.length;) {
      const began = performance.now();
      const writes = chunks.slice(at, (at += atOnce)).map((chunk) => client.publish(chunkSubject(upload), chunk));
      // After a failure, none may still be on its way when the upload is dropped.
      await Promise.allSettled(writes);
      await Promise.all(writes);
      atOnce = nextBatchSize(atOnce, began);
    }
    const digest = `SHA-256=${base64Url(Buffer.from(hash, "hex"))}`;
    const info = { bucket: BUCKET, name: hash, nuid: upload, size: bytes.length, chunks: chunks.length, digest };
    const rollup = headers();
    rollup.set("Nats-Rollup", "sub");
    await client.publish(
      infoSubject(hash),
      JSON.stringify({ ...info, deleted: false, mtime: new Date(), options: { max_chunk_size: chunkBytes } }),
      { headers: rollup },
    );
  }

  /** The library's own delete first writes a marker, which a full store refuses, and then purges, which 2.9 miscounts. */
  async delete(hash: string): Promise<void> {
    const info = await this.info(hash);
    if (!info) return;
    await this.dropUpload(info.nuid);
    await this.stream.purge(infoSubject(hash), info.revision + 1);
  }

  async hashes(): Promise<string[]> {
    return (await this.list()).map(({ name }) => name);
  }

  /** The uploads whose chunks belong to no blob, as a crash in the middle of `put` leaves them. */
  async unfinishedUploads(): Promise<string[]> {
    const uploads = (await this.stream.subjects(chunkSubject("*"))).map((subject) => subject.split(".")[3]);
    const finished = new Set((await this.list()).map((info) => info.nuid));
    return uploads.filter((upload) => !finished.has(upload));
  }

  dropUpload(upload: string): Promise<void> {
    return this.stream.purge(chunkSubject(upload), Number.MAX_SAFE_INTEGER);
  }

  /** The library's own list ends early, without an error, if its subscription is closed. */
  private async list(): Promise<ObjectInfo[]> {
    const infos: ObjectInfo[] = [];
    for await (const message of this.stream.messages(`$O.${BUCKET}.M.*`)) infos.push(infoIn(message));
    return infos.filter(({ deleted }) => !deleted);
  }
}
