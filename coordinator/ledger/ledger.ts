/** What a reader of results needs. Records are the messages of proto/mcgrid/v1/ledger.proto. */
export interface LedgerReader {
  experiments(): Promise<string[]>;
  topics(experiment: string): Promise<string[]>;
  /** A topic's whole records in order, including every write that was called for before; none if there is no such topic. */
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

export function passTopic(cell: number, firstPass: boolean): string {
  return firstPass ? `cell-${cell}-first` : `cell-${cell}`;
}
