import { RunError } from "../../shared/errors.js";
import type { Blobs } from "../../shared/experiment/plan/blobs.js";
import { sha256 } from "../../shared/experiment/identity/hashing.js";
import { shareable } from "../threads/thread-pool.js";

export class MissingBlob extends RunError {}

/** Keeps the blobs that were used last, up to a number of bytes, but always the very last, however large. */
export class BlobCache {
  bytes = 0;
  /** In the order of their last use. */
  private readonly kept = new Map<string, Uint8Array>();
  private readonly fetching = new Map<string, Promise<Uint8Array>>();

  constructor(
    private readonly fetch: (hash: string) => Promise<Uint8Array | undefined>,
    private readonly mostBytes: number,
  ) {}

  async getAll(hashes: readonly string[]): Promise<Blobs> {
    return new Map(await Promise.all(hashes.map(async (hash) => [hash, await this.get(hash)] as const)));
  }

  private async get(hash: string): Promise<Uint8Array> {
    const blob = this.kept.get(hash);
    if (blob) {
      this.kept.delete(hash);
      this.kept.set(hash, blob);
      return blob;
    }
    const pending = this.fetching.get(hash) ?? this.load(hash).finally(() => this.fetching.delete(hash));
    this.fetching.set(hash, pending);
    return pending;
  }

  private async load(hash: string): Promise<Uint8Array> {
    const fetched = await this.fetch(hash);
    if (!fetched || sha256(fetched) !== hash)
      throw new MissingBlob("its data or its study is missing from the cluster's store, or damaged. Submit it again.");
    const blob = shareable(fetched);
    this.bytes += blob.length;
    for (const [oldest, { length }] of this.kept) {
      if (this.bytes <= this.mostBytes) break;
      this.kept.delete(oldest);
      this.bytes -= length;
    }
    this.kept.set(hash, blob);
    return blob;
  }
}
