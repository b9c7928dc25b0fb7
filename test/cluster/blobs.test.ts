import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { type AddressInfo, connect as dial, createServer } from "node:net";
import { connect } from "nats";
import { describe, expect, test, type TestContext } from "vitest";
import { sha256 } from "../../shared/experiment/identity/hashing.js";
import { BlobStore } from "../../shared/transport/nats/blob-store.js";
import { jetStreamOf, StoreFull } from "../../shared/transport/nats/stream.js";
import type { TestCluster } from "./support/cluster.js";
import { expectLocalRows, halfway, natsConnection, scenario, SLOW, STUDY } from "./support/scenario.js";

const STREAM = "OBJ_MCGRID_BLOBS";

async function storeOf(cluster: TestCluster, context: TestContext) {
  const jetStream = await jetStreamOf(await natsConnection(cluster, context), 60);
  const storedBytes = async () => (await jetStream.manager.streams.info(STREAM)).state.bytes;
  const blobs = await BlobStore.create(jetStream, {
    replicas: 1,
    maxBytes: 2 ** 20 * Number(cluster.variables.MCGRID_BLOB_LIMIT ?? 0),
  });
  return { ...jetStream, blobs, storedBytes, objects: await jetStream.client.views.os("MCGRID_BLOBS") };
}

async function bareStore(context: TestContext, variables = {}) {
  const { cluster } = await scenario(context);
  Object.assign(cluster.variables, variables);
  await cluster.nats();
  return storeOf(cluster, context);
}

describe.concurrent("blobs", SLOW, () => {
  test("are the library's objects, both ways", async (context) => {
    const { blobs, objects } = await bareStore(context);
    const sizes = [0, 1, 2 ** 17, 5_000_000];
    for (const bytes of sizes.map((size) => randomBytes(size))) {
      const hash = sha256(bytes);
      const { size, chunks, digest } = await objects.putBlob({ name: hash }, bytes);
      expect(sha256((await blobs.get(hash))!)).toBe(hash);
      await objects.delete(hash);
      expect([await blobs.has(hash), await blobs.hashes()]).toEqual([false, expect.not.arrayContaining([hash])]);
      await blobs.put(hash, bytes);
      expect(await objects.info(hash)).toMatchObject({ size, chunks, digest });
      expect(sha256((await objects.getBlob(hash))!)).toBe(hash);
    }
    expect((await objects.list()).map(({ name }) => name)).toEqual(await blobs.hashes());
    expect(await blobs.hashes()).toHaveLength(sizes.length);
  });

  test("arrive over a link that always breaks before a whole one has passed", async (context) => {
    const { cluster } = await scenario(context);
    await cluster.nats();
    const bytes = randomBytes(3 * 2 ** 20);
    await (await storeOf(cluster, context)).blobs.put(sha256(bytes), bytes);
    let links = 0;
    const relay = createServer((caller) => {
      const callee = dial(cluster.natsPorts[0], "127.0.0.1");
      links++;
      caller.pipe(callee).pipe(caller);
      callee.on("data", () => callee.bytesRead > bytes.length / 2 && callee.destroy());
      for (const socket of [caller, callee])
        socket.on("error", () => {}).on("close", () => [caller.destroy(), callee.destroy()]);
    });
    await once(relay.listen(0, "127.0.0.1"), "listening");
    const servers = `127.0.0.1:${(relay.address() as AddressInfo).port}`;
    const connection = await connect({ servers, maxReconnectAttempts: -1, reconnectTimeWait: 10 });
    context.onTestFinished(() => connection.close().then(() => void relay.close()));
    const fetched = await new BlobStore(await jetStreamOf(connection, 3)).get(sha256(bytes));
    expect(sha256(fetched!)).toBe(sha256(bytes));
    expect(links).toBeGreaterThan(2);
  });

  test("are read whole though other messages lie among their chunks", async (context) => {
    const { blobs, objects } = await bareStore(context);
    const pair = [1, 2].map(() => randomBytes(200_000));
    await Promise.all(
      pair.map((bytes) => objects.putBlob({ name: sha256(bytes), options: { max_chunk_size: 1000 } }, bytes)),
    );
    for (const bytes of pair) expect(sha256((await blobs.get(sha256(bytes)))!)).toBe(sha256(bytes));
  });

  test("that are deleted give their room back to the server", async (context) => {
    const { blobs, objects, manager } = await bareStore(context);
    const bytes = randomBytes(2 ** 20);
    await blobs.put(sha256(bytes), bytes);
    await blobs.delete(sha256(bytes));
    expect(await objects.getBlob(sha256(bytes))).toBeNull();
    await context.expect.poll(async () => (await manager.getAccountInfo()).storage, { timeout: 60_000 }).toBe(0);
  });

  test("that would end near the limit never displace an older one", async (context) => {
    const { blobs, storedBytes } = await bareStore(context, { MCGRID_BLOB_LIMIT: "1" });
    const oldest = randomBytes(2 ** 20 - 10_000);
    await blobs.put(sha256(oldest), oldest);
    const outcomes = new Set<unknown>();
    for (let spare = 0; spare < 2500; spare += 50) {
      const bytes = randomBytes(2 ** 20 - (await storedBytes()) - spare);
      outcomes.add(await blobs.put(sha256(bytes), bytes).catch((error) => error.constructor));
      await blobs.delete(sha256(bytes));
      expect(await blobs.has(sha256(oldest))).toBe(true);
    }
    expect([...outcomes]).toEqual([StoreFull, undefined]);
  });

  test("that are uploaded twice are kept once, and stay put for whoever is reading them", async (context) => {
    const { cluster, client } = await scenario(context);
    await cluster.nats();
    await cluster.coordinator().ready();
    const { objects, storedBytes } = await storeOf(cluster, context);
    const bytes = randomBytes(2 ** 21);
    await Promise.all([client.putBlob(bytes), client.putBlob(bytes)]);
    expect(await storedBytes()).toBeLessThan(1.01 * bytes.length);
    const { nuid } = (await objects.info(sha256(bytes)))!;
    await client.putBlob(bytes);
    expect(await objects.info(sha256(bytes))).toMatchObject({ nuid });
  });

  test("that a killed coordinator left half stored are dropped by the next", async (context) => {
    const { cluster, gate, coordinator, run } = await halfway(context);
    const { blobs, client, storedBytes } = await storeOf(cluster, context);
    const [before, [study]] = [await storedBytes(), await blobs.hashes()];
    await coordinator.stop("SIGKILL");
    await client.publish("$O.MCGRID_BLOBS.C.unfinished", randomBytes(1000));
    cluster.coordinator();
    await context.expect.poll(storedBytes, { timeout: 60_000 }).toBe(before);
    expect(await blobs.has(study)).toBe(true);
    gate.open();
    await expectLocalRows(run);
  });

  test("that are damaged in any way are healed by submitting again", async (context) => {
    const { cluster, gate, follow } = await scenario(context);
    gate.open();
    await cluster.nats();
    cluster.coordinator();
    const { blobs, objects, manager, client } = await storeOf(cluster, context);
    const dropChunks = async (hash: string) => {
      const subject = `$O.MCGRID_BLOBS.C.${(await objects.info(hash))!.nuid}`;
      await manager.streams.purge(STREAM, { filter: subject });
      return subject;
    };
    const damages = [
      dropChunks,
      async (hash: string) => client.publish(await dropChunks(hash), "another chunk"),
      (hash: string) => objects.putBlob({ name: hash }, Buffer.from("another object")),
    ];
    const words = `run ${STUDY} --reps 20`;
    for (const damage of damages) {
      const id = (await cluster.mcgrid(`${words} --detach`)).stdout.trim();
      await damage((await blobs.hashes())[0]);
      // A new one, which has nothing in its cache.
      const worker = cluster.worker();
      const { status, stderr } = await cluster.mcgrid(`watch ${id}`);
      expect([status, stderr]).toEqual([1, expect.stringContaining("or damaged. Submit it again")]);
      await expectLocalRows(follow(words), words);
      await Promise.all([worker.stop(), cluster.mcgrid(`delete ${id}`)]);
    }
  });

  test("past --blob-limit are refused, leave nothing behind and hold up no run", async (context) => {
    const { cluster, client, gate, coordinator, run } = await halfway(context, {}, { MCGRID_BLOB_LIMIT: "1" });
    const { storedBytes } = await storeOf(cluster, context);
    const before = await storedBytes();
    await expect(client.putBlob(randomBytes(2 ** 21))).rejects.toThrow(/store is full.*--blob-limit/);
    expect(await storedBytes()).toBe(before);
    await client.putBlob(randomBytes(2 ** 19));
    gate.open();
    await expectLocalRows(run);
    expect(await coordinator.metric("coordinator_terms_total")).toBe(1);
  });
});
