import { randomBytes } from "node:crypto";
import { expect, test, type TestContext } from "vitest";
import { StreamLedger } from "../../coordinator/ledger/stream-ledger.js";
import { v1 } from "../../shared/messages.js";
import { LogStream } from "../../shared/transport/nats/log-stream.js";
import { jetStreamOf, StoreFull } from "../../shared/transport/nats/stream.js";
import { natsConnection, scenario } from "./support/scenario.js";

async function setUp(context: TestContext, timeoutSeconds = 60) {
  const { cluster } = await scenario(context);
  await cluster.nats();
  const jetStream = await jetStreamOf(await natsConnection(cluster, context), timeoutSeconds);
  const claim = (maxBytes = 0) =>
    StreamLedger.claim(jetStream, "test", { ledger: { replicas: 1, maxBytes }, blobs: { replicas: 1, maxBytes } });
  return { jetStream, claim };
}

async function records(ledger: StreamLedger, experiment: string, topic: string) {
  const found: string[] = [];
  for await (const record of ledger.read(experiment, topic)) found.push(Buffer.from(record).toString());
  return found;
}

const bytes = (text: string) => Buffer.from(text);

test("writes keep their order without waiting, whatever their size, and a reader sees those called before", async (context) => {
  const { claim } = await setUp(context);
  const ledger = await claim();
  const texts = Array.from({ length: 300 }, (_, i) => randomBytes(i % 100 === 50 ? 1_200_000 : i).toString("hex"));
  for (const text of texts) void ledger.append("e", "t", bytes(text));
  expect(await records(ledger, "e", "t")).toEqual(texts);
  expect(await records(await claim(), "e", "t")).toEqual(texts);
});

test("records that are written together share a message, and a reader can go on from any of them", async (context) => {
  const { jetStream, claim } = await setUp(context);
  const ledger = await claim();
  const texts = Array.from({ length: 14 }, (_, i) => `${i}`.padEnd(100_000));
  await Promise.all(texts.map((text) => ledger.append("e", "t", bytes(text))));
  // The claim, and five records to a message.
  expect((await jetStream.manager.streams.info("MCGRID_LEDGER")).state.messages).toBe(4);
  const found: string[] = [];
  for (let [position, before] = [0, -1]; position > before;) {
    before = position;
    for await (const { record, end } of ledger.readAfter("e", "t", position, 150_000)) {
      found.push(Buffer.from(record).toString());
      position = end;
    }
  }
  expect(found).toEqual(texts);
});

test("a ledger of format 1 opens, and is carried on", async (context) => {
  const { jetStream, claim } = await setUp(context);
  await LogStream.open(jetStream, "MCGRID_LEDGER", "mcgrid.ledger.>", { replicas: 1, maxBytes: 0 });
  await jetStream.client.publish("mcgrid.ledger.claims", v1.LedgerClaim.encode({ format: 1 }).finish());
  const chunk = v1.LedgerChunk.encode({ term: 1, count: 1, data: bytes("old") }).finish();
  await jetStream.client.publish("mcgrid.ledger.e.t", chunk);
  await (await claim()).append("e", "t", bytes("new"));
  expect(await records(await claim(), "e", "t")).toEqual(["old", "new"]);
});

/** Writes a long topic, between the records of one that is superseded again and again. */
async function longTopic(ledger: StreamLedger) {
  const texts = Array.from({ length: 1000 }, (_, i) => `${i}`.padEnd(i === 500 ? 2 ** 20 : 3000 + i));
  await Promise.all(
    texts.flatMap((text, i) => [
      ledger.append("e", "long", bytes(text)),
      ledger[i % 100 === 0 ? "supersede" : "append"]("e", "other", bytes("other")),
    ]),
  );
  return texts;
}

test("a long topic is read whole in few requests, and its consumer is removed", async (context) => {
  const { jetStream, claim } = await setUp(context);
  const ledger = await claim();
  const texts = await longTopic(ledger);
  const before = jetStream.connection.stats().outMsgs;
  expect(await records(ledger, "e", "long")).toEqual(texts);
  expect(jetStream.connection.stats().outMsgs - before).toBeLessThan(300);
  await expect
    .poll(async () => (await jetStream.manager.streams.info("MCGRID_LEDGER")).state.consumer_count, { timeout: 60_000 })
    .toBe(0);
});

test.for(["loses its consumer", "loses a message", "meets the removal of a later topic"])(
  "a long topic is read whole by a reader that %s",
  async (mishap, context) => {
    const { jetStream, claim } = await setUp(context, 2);
    const ledger = await claim();
    const texts = await longTopic(ledger);
    await ledger.append("f", "t", bytes("later"));
    const found: string[] = [];
    for await (const record of ledger.read("e", "long")) {
      if (found.push(Buffer.from(record).toString()) !== 300) continue;
      const [{ name }] = await jetStream.manager.consumers.list("MCGRID_LEDGER").next();
      if (mishap === "loses its consumer") await jetStream.manager.consumers.delete("MCGRID_LEDGER", name);
      else if (mishap === "loses a message") await (await jetStream.client.consumers.get("MCGRID_LEDGER", name)).next();
      else await ledger.remove("f");
    }
    expect(found).toEqual(texts);
  },
);

test("superseding and removing spare other topics and later writes", async (context) => {
  const { claim } = await setUp(context);
  const ledger = await claim();
  await Promise.all([
    ...["a", "b", "c"].flatMap((topic) =>
      ["e", "f"].map((experiment) => ledger.append(experiment, topic, bytes("old"))),
    ),
    ledger.append("e", "a", bytes("older")),
    ledger.supersede("e", "a", bytes("snapshot")),
    ledger.append("e", "a", bytes("new")),
    ledger.append("e", "b", bytes("older")),
    ledger.remove("e", "b"),
    ledger.append("e", "b", bytes("again")),
    ledger.remove("f"),
  ]);
  for (const reader of [ledger, await claim()]) {
    expect(await reader.experiments()).toEqual(["e"]);
    const found = await Promise.all(["a", "b", "c"].map((topic) => records(reader, "e", topic)));
    expect(found).toEqual([["snapshot", "new"], ["again"], ["old"]]);
  }
});

test("snapshots in quick succession give their room back to the server", async (context) => {
  const { jetStream, claim } = await setUp(context);
  const ledger = await claim();
  const write = (_: unknown, i: number) =>
    ledger[i % 50 === 49 ? "supersede" : "append"]("e", "t", bytes(`${i}`.padEnd(1000)));
  await Promise.all(Array.from({ length: 200 }, write));
  expect(await records(ledger, "e", "t")).toEqual(["199".padEnd(1000)]);
  await expect
    .poll(async () => (await jetStream.manager.getAccountInfo()).storage, { timeout: 60_000 })
    .toBeLessThan(2000);
});

test("a deposed writer can neither add nor remove, though its second write names the right sequence", async (context) => {
  const { jetStream, claim } = await setUp(context);
  const [earliest, old] = [await claim(), await claim()];
  await old.append("e", "t", bytes("kept"));
  const successor = await claim();
  const late = await Promise.allSettled(["other", "t"].map((topic) => old.append("e", topic, bytes("late"))));
  expect(late.map(({ status }) => status)).toEqual(["rejected", "rejected"]);
  await expect(earliest.confirmClaim()).rejects.toThrow(/another coordinator/);
  await expect(successor.confirmClaim()).resolves.toBeUndefined();
  // Three claims, "kept", and the second write, which must count for nothing.
  await expect
    .poll(async () => (await jetStream.manager.streams.info("MCGRID_LEDGER")).state.messages, { timeout: 60_000 })
    .toBe(5);
  await claim();
  await expect(successor.remove("e")).rejects.toThrow(/another coordinator/);
  expect(await records(await claim(), "e", "t")).toEqual(["kept"]);
});

test("a record that a full store tears is ignored, and a full store can be pruned", async (context) => {
  const { claim } = await setUp(context);
  const ledger = await claim(2 ** 20);
  await ledger.append("e", "t", bytes("before"));
  await expect(ledger.append("e", "t", new Uint8Array(2 ** 21))).rejects.toThrow(StoreFull);
  await expect(ledger.putBlob("large", new Uint8Array(2 ** 21))).rejects.toThrow(StoreFull);
  const next = await claim(2 ** 20);
  await next.append("e", "t", bytes("after"));
  expect(await records(next, "e", "t")).toEqual(["before", "after"]);

  // To the brim, so that not even a claim fits.
  const fill = (size: number) =>
    Promise.allSettled(Array.from({ length: 2000 }, () => next.append("f", "t", new Uint8Array(size))));
  await next.append("f", "t", new Uint8Array(2 ** 19 - 20_000));
  await fill(0);
  let stuck = await claim(2 ** 20);
  while (!stuck.full) stuck = await claim(2 ** 20);
  await stuck.remove("f");
  expect((await claim(2 ** 20)).full).toBe(false);
});

test("a write that would end near the limit is stored or refused, and never displaces an older one", async (context) => {
  const { jetStream } = await setUp(context);
  const storage = { replicas: 1, maxBytes: 20_000 };
  const outcomes = new Set<unknown>();
  for (let spare = 0; spare < 300; spare += 20) {
    const name = `spare-${spare}`;
    const stream = await LogStream.open(jetStream, name, name, storage);
    await stream.append(name, bytes("oldest"), 1);
    const data = new Uint8Array(storage.maxBytes - (await stream.state()).bytes - spare);
    outcomes.add(await stream.append(name, data, 2).catch((error) => error.constructor));
    expect((await jetStream.manager.streams.info(name)).state.first_seq).toBe(1);
  }
  expect([...outcomes]).toEqual([StoreFull, undefined]);
});

test("a limit that is lowered below the ledger's size drops nothing, and holds once there is room", async (context) => {
  const { jetStream, claim } = await setUp(context);
  const roomy = await claim();
  await roomy.append("e", "t", bytes("oldest"));
  await roomy.append("f", "t", new Uint8Array(2 ** 21));
  const cramped = await claim(2 ** 20);
  expect([cramped.full, await records(cramped, "e", "t")]).toEqual([true, ["oldest"]]);
  await cramped.remove("f");
  expect((await claim(2 ** 20)).full).toBe(false);
  expect((await jetStream.manager.streams.info("MCGRID_LEDGER")).config.max_bytes).toBe(2 ** 20);
});

test("what is superseded or removed no longer counts against the limit", async (context) => {
  const { claim } = await setUp(context);
  const ledger = await claim(100_000);
  for (const letter of "abcdef") {
    await ledger.supersede("e", "t", bytes(letter.repeat(30_000)));
    await ledger.append("f", "t", new Uint8Array(30_000));
    await ledger.remove("f");
  }
  expect(await records(ledger, "e", "t")).toEqual(["f".repeat(30_000)]);
});

test("a ledger of a later format is left alone", async (context) => {
  const { jetStream, claim } = await setUp(context);
  await claim();
  await jetStream.client.publish("mcgrid.ledger.claims", v1.LedgerClaim.encode({ format: 3 }).finish());
  await expect(claim()).rejects.toThrow(/ledger format 3.*Upgrade/);
  expect((await jetStream.manager.streams.info("MCGRID_LEDGER")).state.last_seq).toBe(2);
});
