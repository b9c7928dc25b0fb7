// The ledger of a cluster: one JetStream stream, laid out as proto/mcgrid/v1/stream.proto says.
import { InputError } from "../../shared/errors.js";
import type { mcgrid } from "../../shared/generated/protos.js";
import { codecOf, type Plain, v1 } from "../../shared/messages.js";
import { chunksOf } from "../../shared/transport/chunks.js";
import { BlobStore } from "../../shared/transport/nats/blob-store.js";
import { LogStream } from "../../shared/transport/nats/log-stream.js";
import { type JetStream, type Storage, StoreFull } from "../../shared/transport/nats/stream.js";
import type { Ledger, LedgerTail, PlacedRecord } from "./ledger.js";

/** Format 2 adds records that share a message, and packed results. */
const STREAM_FORMAT = 2;
const STREAM = "MCGRID_LEDGER";
const PREFIX = "mcgrid.ledger";
const CLAIMS = `${PREFIX}.claims`;
const ENVELOPE_BYTES = 1024;
/** More than the tag and the length of a record in a shared message. */
const FRAME_BYTES = 8;
const LARGEST_CHUNK = 2 ** 19;

const Claim = codecOf<Plain<mcgrid.v1.LedgerClaim>>(v1.LedgerClaim);
const Chunk = codecOf<Plain<mcgrid.v1.LedgerChunk>>(v1.LedgerChunk);

async function readClaims(stream: LogStream): Promise<number[]> {
  const claims: number[] = [];
  for await (const { sequence, data } of stream.messages(CLAIMS)) {
    const { format } = Claim.decode(data);
    if (format > STREAM_FORMAT)
      throw new InputError(
        `NATS holds ledger format ${format}, and this mcgrid reads formats up to ${STREAM_FORMAT}. Upgrade mcgrid.`,
      );
    claims.push(sequence);
  }
  return claims;
}

/**
 * Every write names the sequence number that it must get, so writes are sent without waiting for each other, and after
 * one failure, or another coordinator's claim, no more succeed. The exception is a write that was already on its way
 * and happens to name the number after that claim: it is never reported as done, and readers pass over it.
 */
export class StreamLedger implements Ledger, LedgerTail {
  /**
   * Each experiment's topics, so that opening a new cell costs no round trip. A topic has the sequence numbers of its
   * messages, or undefined if some were written under an earlier claim.
   */
  private readonly topicsOf = new Map<string, Map<string, number[] | undefined>>();
  /** For each earlier claim, the sequence number of the claim that replaced it. */
  private readonly nextClaim = new Map<number, number>();
  private written: Promise<void> = Promise.resolve();
  private failure?: unknown;
  /** The sequence number of the latest claim, which is this coordinator's unless the store is full. */
  private ownClaim = 0;
  private lastSequence = 0;
  /** The latest message, until it is sent. Meanwhile, more records of its topic may join it. */
  private unsent?: { subject: string; more: Uint8Array[]; room: number };

  private constructor(
    private readonly stream: LogStream,
    readonly blobs: BlobStore,
  ) {}

  /** Takes the ledger from whoever had it. If the store has no room even for that, it can only be read and pruned. */
  static async claim(
    jetStream: JetStream,
    coordinator: string,
    storage: { ledger: Storage; blobs: Storage },
  ): Promise<StreamLedger> {
    const stream = await LogStream.open(jetStream, STREAM, `${PREFIX}.>`, storage.ledger);
    const ledger = new StreamLedger(stream, await BlobStore.create(jetStream, storage.blobs));
    ({ lastSequence: ledger.lastSequence } = await stream.state());
    const claims = await readClaims(stream);
    try {
      await stream.append(CLAIMS, Claim.encode({ format: STREAM_FORMAT, coordinator }), ledger.lastSequence + 1);
      claims.push(++ledger.lastSequence);
    } catch (error) {
      if (!(error instanceof StoreFull)) throw error;
      ledger.failure = error;
    }
    for (const claim of claims) {
      ledger.nextClaim.set(ledger.ownClaim, claim);
      ledger.ownClaim = claim;
    }
    for (const subject of await stream.subjects(`${PREFIX}.*.*`)) {
      const [experiment, topic] = subject.split(".").slice(-2);
      ledger.topicsIn(experiment).set(topic, undefined);
    }
    return ledger;
  }

  get full(): boolean {
    return this.failure instanceof StoreFull;
  }

  /** Rejects if another coordinator has claimed the ledger since. */
  async confirmClaim(): Promise<void> {
    const latest = await this.stream.last(CLAIMS);
    if ((latest?.sequence ?? 0) !== this.ownClaim) throw new Error("another coordinator has claimed the ledger");
  }

  async bytes(): Promise<number> {
    return (await this.stream.state()).bytes;
  }

  async experiments(): Promise<string[]> {
    return [...this.topicsOf.keys()];
  }

  async topics(experiment: string): Promise<string[]> {
    return [...(this.topicsOf.get(experiment)?.keys() ?? [])];
  }

  async *read(experiment: string, topic: string): AsyncIterable<Uint8Array> {
    for await (const { record } of this.readAfter(experiment, topic, 0, Infinity)) yield record;
  }

  async *readAfter(experiment: string, topic: string, position: number, maxBytes: number): AsyncIterable<PlacedRecord> {
    if (!this.topicsOf.get(experiment)?.has(topic)) return;
    const last = this.lastSequence;
    await this.written;
    let parts: Uint8Array[] = [];
    let [previous, bytes] = [0, 0];
    for await (const { sequence, data } of this.stream.messages(
      `${PREFIX}.${experiment}.${topic}`,
      Math.floor(position),
    )) {
      const chunk = Chunk.decode(data);
      if (sequence > (this.nextClaim.get(chunk.term) ?? Infinity)) continue;
      if (chunk.index === 0) parts = [];
      else if (chunk.index !== parts.length || sequence !== previous + 1) continue;
      previous = sequence;
      if (parts.push(chunk.data) < chunk.count) continue;
      const records = [parts.length === 1 ? parts[0] : Buffer.concat(parts), ...chunk.more];
      for (const [index, record] of records.entries()) {
        // The records that share a message end at fractions of the way to its sequence number.
        const end = sequence - 1 + (index + 1) / records.length;
        if (end <= position) continue;
        yield { record, end };
        if ((bytes += record.length) >= maxBytes) return;
      }
      // Otherwise a reader could chase a busy writer for ever.
      if (sequence >= last) return;
    }
  }

  append(experiment: string, topic: string, record: Uint8Array): Promise<void> {
    const { unsent } = this;
    const subject = `${PREFIX}.${experiment}.${topic}`;
    if (this.failure) return Promise.reject(this.failure);
    if (unsent?.subject === subject && (unsent.room -= record.length + FRAME_BYTES) >= 0) {
      unsent.more.push(record);
      return this.written;
    }
    const topics = this.topicsIn(experiment);
    if (!topics.has(topic)) topics.set(topic, []);
    const size = Math.min(LARGEST_CHUNK, this.stream.maxMessageBytes - ENVELOPE_BYTES);
    const chunks = chunksOf(record, size);
    const message = (this.unsent = { subject, more: [], room: size - record.length });
    const writes = chunks.map(async (data, index) => {
      const sequence = ++this.lastSequence;
      topics.get(topic)?.push(sequence);
      // Every message waits just as long, so they leave in order.
      await Promise.resolve();
      if (this.unsent === message) this.unsent = undefined;
      const chunk = { term: this.ownClaim, index, count: chunks.length, data, more: message.more };
      await this.stream.append(subject, Chunk.encode(chunk), sequence);
    });
    return this.inTurn(writes);
  }

  async supersede(experiment: string, topic: string, record: Uint8Array): Promise<void> {
    if (this.failure) throw this.failure;
    const [topics, first] = [this.topicsIn(experiment), this.lastSequence + 1];
    const [isNew, earlier] = [!topics.has(topic), topics.get(topic)];
    topics.set(topic, []);
    this.unsent = undefined;
    await this.append(experiment, topic, record);
    if (!isNew) await this.stream.purge(`${PREFIX}.${experiment}.${topic}`, first, earlier);
  }

  async remove(experiment: string, topic?: string): Promise<void> {
    const found = topic === undefined ? this.topicsOf.delete(experiment) : this.topicsOf.get(experiment)?.delete(topic);
    if (!found) return;
    const end = this.lastSequence + 1;
    this.unsent = undefined;
    // The server cannot refuse a deposed coordinator's purge, so it stops at `end`, before anything a successor writes.
    const purge = this.written
      .then(() => this.confirmClaim())
      .then(() => this.stream.purge(`${PREFIX}.${experiment}.${topic ?? "*"}`, end));
    await this.inTurn([purge]);
  }

  getBlob(hash: string): Promise<Uint8Array | undefined> {
    return this.blobs.get(hash);
  }

  putBlob(hash: string, bytes: Uint8Array): Promise<void> {
    return this.blobs.put(hash, bytes);
  }

  private topicsIn(experiment: string): Map<string, number[] | undefined> {
    const topics = this.topicsOf.get(experiment) ?? new Map<string, number[] | undefined>();
    this.topicsOf.set(experiment, topics);
    return topics;
  }

  /** Resolves once these writes and all before them are done, and otherwise rejects with the earliest failure. */
  private inTurn(writes: Promise<void>[]): Promise<void> {
    for (const write of writes) {
      write.catch((error: unknown) => (this.failure ??= error));
      this.written = this.written.then(() => write);
    }
    return this.written;
  }
}
