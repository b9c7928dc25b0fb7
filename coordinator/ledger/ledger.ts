export interface PlacedRecord {
  record: Uint8Array;
  /** The position after it, which is never 0. Only the ledger that gave it can tell what it means. */
  end: number;
}

/** For a reader that comes back for what is new. A position holds until its topic is superseded or removed. */
export interface LedgerTail {
  /** A topic's records after `position`, or from the start if that is 0. The one that reaches `maxBytes` is the last. */
  readAfter(experiment: string, topic: string, position: number, maxBytes: number): AsyncIterable<PlacedRecord>;
}

/** What a reader of results needs. Records are the messages of proto/mcgrid/v1/ledger.proto. */
export interface LedgerReader {
  experiments(): Promise<string[]>;
  topics(experiment: string): Promise<string[]>;
  /** A topic's complete records in order, including those of writes still under way. An unknown topic has none. */
  read(experiment: string, topic: string): AsyncIterable<Uint8Array>;
  getBlob(hash: string): Promise<Uint8Array | undefined>;
}

/**
 * The append-only record from which every experiment's state is rebuilt. Writes take effect in the order of the calls,
 * which need not wait for each other, and each resolves once it would outlive this process.
 */
export interface Ledger extends LedgerReader {
  append(experiment: string, topic: string, record: Uint8Array): Promise<void>;
  /** Appends a record, and then drops those before it. */
  supersede(experiment: string, topic: string, record: Uint8Array): Promise<void>;
  /** Drops a topic, or the whole experiment. */
  remove(experiment: string, topic?: string): Promise<void>;
  putBlob(hash: string, bytes: Uint8Array): Promise<void>;
}

export const JOURNAL = "journal";
export const FINAL_STATUS = "status";

/** The topic of a cell's summaries. Those of its centring run have their own. */
export function summaryTopic(cell: number, centring: boolean): string {
  return centring ? `cell-${cell}-first` : `cell-${cell}`;
}

export function isTopic(name: string): boolean {
  return name === JOURNAL || name === FINAL_STATUS || /^cell-\d+(-first)?$/.test(name);
}
