import { RetentionPolicy } from "nats";
import { readInBulk } from "./read-in-bulk.js";
import {
  ensureStream,
  explained,
  isApiError,
  type JetStream,
  type Storage,
  storedMessage,
  type StoredMessage,
  StoreFull,
} from "./stream.js";

const DELETIONS_AT_ONCE = 64;
/** Most subjects have fewer messages, and would not repay the making of a consumer. */
const READ_SINGLY = 256;
/** More than the server stores beside a message's subject and data: its frame, and our one header. */
const OVERHEAD_BYTES = 128;

/**
 * A stream that keeps its messages until they are purged. Its one writer keeps it within its limit: an older server
 * leaves the overhead out when it admits a message, and then drops the oldest ones to make room for it.
 */
export class LogStream {
  /** Running totals of what was appended here. The stream holds at most `sent + correction`. */
  private readonly bytes = { sent: 0, stored: 0, correction: 0 };

  /** `maxBytes` is as in Storage. */
  constructor(
    private readonly jetStream: JetStream,
    private readonly name: string,
    private readonly maxBytes: number = 0,
  ) {}

  static async open(jetStream: JetStream, name: string, subjects: string, storage: Storage): Promise<LogStream> {
    await ensureStream(jetStream, { name, subjects: [subjects], retention: RetentionPolicy.Limits }, storage);
    return new LogStream(jetStream, name, storage.maxBytes);
  }

  get maxMessageBytes(): number {
    return this.jetStream.connection.info?.max_payload ?? 2 ** 20;
  }

  /** Call before the first append. */
  async state(): Promise<{ lastSequence: number; bytes: number }> {
    const { stored } = this.bytes;
    const { state } = await this.jetStream.manager.streams.info(this.name);
    this.bytes.correction = state.bytes - stored;
    return { lastSequence: state.last_seq, bytes: state.bytes };
  }

  async subjects(filter: string): Promise<string[]> {
    const { state } = await this.jetStream.manager.streams.info(this.name, { subjects_filter: filter });
    return Object.keys(state.subjects ?? {});
  }

  /** Stores a message as number `sequence` of the stream, or fails. Messages are sent in the order of the calls. */
  async append(subject: string, data: Uint8Array, sequence: number): Promise<void> {
    const size = subject.length + data.length + OVERHEAD_BYTES;
    this.bytes.sent += size;
    if (this.maxBytes > 0 && this.bytes.sent + this.bytes.correction > this.maxBytes) throw new StoreFull();
    const { seq } = await this.jetStream.client
      .publish(subject, data, { expect: { lastSequence: sequence - 1 } })
      .catch((error: unknown) => Promise.reject(explained(error)));
    if (seq !== sequence) throw new Error("another coordinator has written to the ledger");
    this.bytes.stored += size;
  }

  /** A subject's messages. The middle of a long one is read in bulk, and the rest from the stream's leader, which has them all. */
  async *messages(subject: string, after: number = 0): AsyncIterable<StoredMessage> {
    for (let [next, count] = [after + 1, 1]; ; count++) {
      const message = await storedMessage(this.jetStream, this.name, { seq: next, next_by_subj: subject });
      if (!message) return;
      yield message;
      next = message.sequence + 1;
      if (count !== READ_SINGLY) continue;
      for await (const another of readInBulk(this.jetStream, this.name, subject, next)) {
        yield another;
        next = another.sequence + 1;
      }
    }
  }

  last(subject: string): Promise<StoredMessage | undefined> {
    return storedMessage(this.jetStream, this.name, { last_by_subj: subject });
  }

  /**
   * Drops the matching messages that come before `sequence`. If it is cut short, the oldest of them are left.
   * On nats-server 2.9, giving their `known` sequence numbers saves reading them first.
   */
  async purge(filter: string, sequence: number, known?: number[]): Promise<void> {
    const { connection, manager } = this.jetStream;
    if (connection.info?.version.startsWith("2.9."))
      await this.deleteEach(known ?? (await this.sequencesOf(filter, sequence)));
    else await manager.streams.purge(this.name, { filter, seq: sequence });
    if (this.maxBytes > 0) await this.state();
  }

  private async sequencesOf(filter: string, end: number): Promise<number[]> {
    const sequences: number[] = [];
    for await (const { sequence } of this.messages(filter)) {
      if (sequence >= end) break;
      sequences.push(sequence);
    }
    return sequences;
  }

  /**
   * nats-server 2.9.10 goes on counting what is purged by subject against its storage limit, until it restarts, and such
   * a purge can make consumers skip other subjects' messages.
   */
  private async deleteEach(sequences: number[]): Promise<void> {
    const deleteOne = (sequence: number): Promise<unknown> =>
      this.jetStream.manager.streams.deleteMessage(this.name, sequence, false).catch((error: unknown) => {
        // Another purge of the same subject may have come first.
        if (!isApiError(error, "notDeleted", "noSequence", "noMessage")) throw error;
      });
    while (sequences.length > 0) await Promise.all(sequences.splice(-DELETIONS_AT_ONCE).reverse().map(deleteOne));
  }
}
