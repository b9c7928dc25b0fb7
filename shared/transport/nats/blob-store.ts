import { headers, nuid, type ObjectStore } from "nats";
import { messageOf } from "../../errors.js";
import { sha256 } from "../../experiment/hashing.js";
import { chunksOf } from "../chunks.js";
import { within } from "../waiting.js";
import { LogStream } from "./log-stream.js";
import { ensureStream, explained, type JetStream, type Storage } from "./stream.js";

const BUCKET = "MCGRID_BLOBS";
const STREAM = `OBJ_${BUCKET}`;
const TRANSFER_SECONDS = 120;
const CHUNK_BYTES = 2 ** 17;
const CHUNKS_AT_ONCE = 32;

const chunkSubject = (id: string): string => `$O.${BUCKET}.C.${id}`;
/** With the padding that Node's base64url leaves out. */
const base64Url = (bytes: Buffer): string => bytes.toString("base64").replaceAll("+", "-").replaceAll("/", "_");

/** Data and custom studies by content hash, in the JetStream object store. */
export class BlobStore {
  private constructor(
    private readonly jetStream: JetStream,
    private readonly objects: ObjectStore,
  ) {}

  static async create(jetStream: JetStream, storage: Storage): Promise<BlobStore> {
    const subjects = [`$O.${BUCKET}.C.>`, `$O.${BUCKET}.M.>`];
    await ensureStream(jetStream, { name: STREAM, subjects, allow_rollup_hdrs: true, allow_direct: true }, storage);
    return BlobStore.open(jetStream);
  }

  static async open(jetStream: JetStream): Promise<BlobStore> {
    const { connection, manager } = jetStream;
    // Fails if there is no store, where the library would make one with the wrong settings.
    await manager.streams.info(STREAM);
    return new BlobStore(jetStream, await connection.jetstream({ timeout: 1000 * TRANSFER_SECONDS }).views.os(BUCKET));
  }

  /** Whether all its chunks are there, whatever they hold. */
  async has(hash: string): Promise<boolean> {
    const info = await this.objects.info(hash);
    if (!info || info.deleted) return false;
    const subject = chunkSubject(info.nuid);
    const { state } = await this.jetStream.manager.streams.info(STREAM, { subjects_filter: subject });
    return (state.subjects?.[subject] ?? 0) === info.chunks;
  }

  /** Undefined if it is missing or damaged. */
  async get(hash: string): Promise<Uint8Array | undefined> {
    // The library would wait for ever for chunks that are gone.
    if (!(await this.has(hash))) return undefined;
    const bytes = await within(TRANSFER_SECONDS, "fetching a blob", this.objects.getBlob(hash)).catch(
      (error: unknown) => {
        if (!messageOf(error).includes("corrupt object")) throw error;
      },
    );
    return bytes && sha256(bytes) === hash ? bytes : undefined;
  }

  /**
   * Writes an object as the library does. Its own put hashes in JavaScript without yielding, which for a large blob
   * holds up the process for seconds, and the hash is known already.
   */
  async put(hash: string, bytes: Uint8Array): Promise<void> {
    const { client, connection } = this.jetStream;
    const [old, id] = [await this.objects.info(hash), nuid.next()];
    const chunkBytes = Math.min(CHUNK_BYTES, connection.info?.max_payload ?? Infinity);
    const chunks = bytes.length > 0 ? chunksOf(bytes, chunkBytes) : [];
    try {
      for (let at = 0; at < chunks.length; at += CHUNKS_AT_ONCE) {
        const writes = chunks.slice(at, at + CHUNKS_AT_ONCE).map((chunk) => client.publish(chunkSubject(id), chunk));
        await Promise.allSettled(writes);
        await Promise.all(writes);
      }
      const digest = `SHA-256=${base64Url(Buffer.from(hash, "hex"))}`;
      const info = { bucket: BUCKET, name: hash, nuid: id, size: bytes.length, chunks: chunks.length, digest };
      const rollup = headers();
      rollup.set("Nats-Rollup", "sub");
      await client.publish(
        `$O.${BUCKET}.M.${base64Url(Buffer.from(hash))}`,
        JSON.stringify({ ...info, deleted: false, mtime: new Date(), options: { max_chunk_size: chunkBytes } }),
        { headers: rollup },
      );
    } catch (error) {
      await this.dropChunks(id).catch(() => {});
      throw explained(error);
    }
    if (old) await this.dropChunks(old.nuid);
  }

  private dropChunks(id: string): Promise<void> {
    return new LogStream(this.jetStream, STREAM).purge(chunkSubject(id), Number.MAX_SAFE_INTEGER);
  }

  async hashes(): Promise<string[]> {
    return (await within(TRANSFER_SECONDS, "listing the blobs", this.objects.list())).map(({ name }) => name);
  }

  async delete(hash: string): Promise<void> {
    await this.objects.delete(hash);
  }
}
