import type { ObjectStore } from "nats";
import { sha256 } from "../../experiment/hashing.js";
import { within } from "../waiting.js";
import { ensureStream, explained, type JetStream, type Storage } from "./stream.js";

const BUCKET = "MCGRID_BLOBS";
const STREAM = `OBJ_${BUCKET}`;
const TRANSFER_SECONDS = 120;

/** Data and custom studies by content hash, in the JetStream object store. */
export class BlobStore {
  private constructor(private readonly objects: ObjectStore) {}

  static async create(jetStream: JetStream, storage: Storage): Promise<BlobStore> {
    const subjects = [`$O.${BUCKET}.C.>`, `$O.${BUCKET}.M.>`];
    await ensureStream(jetStream, { name: STREAM, subjects, allow_rollup_hdrs: true, allow_direct: true }, storage);
    return BlobStore.open(jetStream);
  }

  static async open({ connection, manager }: JetStream): Promise<BlobStore> {
    // Fails if there is no store, where the library would make one with the wrong settings.
    await manager.streams.info(STREAM);
    return new BlobStore(await connection.jetstream({ timeout: 1000 * TRANSFER_SECONDS }).views.os(BUCKET));
  }

  async has(hash: string): Promise<boolean> {
    return (await this.objects.info(hash))?.deleted === false;
  }

  async get(hash: string): Promise<Uint8Array | undefined> {
    const bytes = await within(TRANSFER_SECONDS, "fetching a blob", this.objects.getBlob(hash));
    return bytes && sha256(bytes) === hash ? bytes : undefined;
  }

  async put(hash: string, bytes: Uint8Array): Promise<void> {
    await this.objects.putBlob({ name: hash }, bytes).catch((error: unknown) => Promise.reject(explained(error)));
  }

  async hashes(): Promise<string[]> {
    return (await within(TRANSFER_SECONDS, "listing the blobs", this.objects.list())).map(({ name }) => name);
  }

  async delete(hash: string): Promise<void> {
    await this.objects.delete(hash);
  }
}
