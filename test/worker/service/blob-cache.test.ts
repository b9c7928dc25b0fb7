import { expect, test } from "vitest";
import { sha256 } from "../../../shared/experiment/identity/hashing.js";
import { BlobCache, MissingBlob } from "../../../worker/service/blob-cache.js";

test("a blob is fetched once while it is kept, and the one longest unused goes first", async () => {
  const store = new Map(["aaaa", "bbbb", "cccc", "far too large"].map((text) => [sha256(text), text]));
  const [a, b, c, large] = store.keys();
  const fetched: string[] = [];
  const cache = new BlobCache(async (hash) => (fetched.push(hash), Buffer.from(store.get(hash)!)), 8);
  await Promise.all([cache.getAll([a, b]), cache.getAll([a])]);
  for (const hash of [a, c, a, b]) await cache.getAll([hash]);
  expect([fetched, cache.bytes]).toEqual([[a, b, c, b], 8]);
  for (const hash of [large, large]) await cache.getAll([hash]);
  expect([fetched.slice(4), cache.bytes]).toEqual([[large], 13]);
});

test("a missing or altered blob is refused, and asked for again next time", async () => {
  const answers = [undefined, Buffer.from("altered"), Buffer.from("true")];
  const cache = new BlobCache(async () => answers.shift(), 100);
  const hash = sha256("true");
  await expect(cache.getAll([hash])).rejects.toThrow(MissingBlob);
  await expect(cache.getAll([hash])).rejects.toThrow(MissingBlob);
  expect(Buffer.from((await cache.getAll([hash])).get(hash)!).toString()).toBe("true");
});

test.for([0, 4])("blobs that push each other out of a cache of %i bytes all reach their callers", async (maxBytes) => {
  const texts = ["too large", "", "also too large", "tiny"];
  const store = new Map(texts.map((text) => [sha256(text), Buffer.from(text)]));
  const cache = new BlobCache(async (hash) => store.get(hash), maxBytes);
  for (const blobs of await Promise.all([1, 2].map(() => cache.getAll([...store.keys()]))))
    expect([...blobs.values()].map((blob) => Buffer.from(blob).toString())).toEqual(texts);
});
