import { LRUCache } from "lru-cache";
import { RunError } from "../../shared/errors.js";
import type { Blobs } from "../../shared/experiment/plan/blobs.js";
import { sha256 } from "../../shared/experiment/identity/hashing.js";
import { shareable } from "../threads/thread-pool.js";

export class MissingBlob extends RunError {}

/** Keeps the blobs that were used last, up to a number of bytes, but always the very last, however large. */
export class BlobCache {
  private readonly cache: LRUCache<string, Uint8Array>;

  constructor(fetch: (hash: string) => Promise<Uint8Array | undefined>, maxBytes: number) {
    const maxSize = Math.max(1, maxBytes);
    this.cache = new LRUCache<string, Uint8Array>({
      maxSize,
      sizeCalculation: ({ length }) => Math.max(1, Math.min(length, maxSize)),
      // A fetch that another blob pushes out of the cache must still reach its callers.
      ignoreFetchAbort: true,
      async fetchMethod(hash): Promise<Uint8Array> {
        const fetched = await fetch(hash);
        if (fetched && sha256(fetched) === hash) return shareable(fetched);
        throw new MissingBlob(
          "its data or its study is missing from the cluster's store, or damaged. Submit it again.",
        );
      },
    });
  }

  get bytes(): number {
    return [...this.cache.values()].reduce((sum, { length }) => sum + length, 0);
  }

  async getAll(hashes: readonly string[]): Promise<Blobs> {
    return new Map(await Promise.all(hashes.map(async (hash) => [hash, await this.cache.forceFetch(hash)] as const)));
  }
}
