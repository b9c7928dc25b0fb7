import { Layout, PassRecord, SummaryMessage } from "../../shared/messages.js";
import type { Range } from "../../shared/summary/moments/moment-tree.js";
import { Summary } from "../../shared/summary/summary.js";
import type { Ledger, LedgerReader } from "./ledger.js";
import { RangeSet } from "./range-set.js";

/** A topic is replaced by a snapshot when it is this much larger than one, which bounds the store and the restart. */
const SLACK = { factor: 3, bytes: 2 ** 20 };

export interface TopicAddress {
  experiment: string;
  topic: string;
}

function rangesOf({ nodes }: SummaryMessage): Range[] {
  return nodes.map(({ start, size }) => ({ start, end: start + size }));
}

/** How many replications a topic has, without the work of merging them. */
export async function replicationsIn(ledger: LedgerReader, { experiment, topic }: TopicAddress): Promise<number> {
  const covered = new RangeSet();
  for await (const bytes of ledger.read(experiment, topic))
    for (const range of rangesOf(SummaryMessage.decode(PassRecord.decode(bytes).summary))) covered.add(range);
  return covered.size;
}

/** The recorded replications of one cell, or of its centring run: their merged summary, kept in step with a ledger topic. */
export class SummaryLog {
  /** Undefined until the first shard brings the layout. */
  summary?: Summary;
  covered = new RangeSet();
  private storedBytes = 0;

  /** For a topic that has no records. */
  constructor(private readonly place: TopicAddress) {}

  static async read(ledger: Pick<LedgerReader, "read">, place: TopicAddress): Promise<SummaryLog> {
    const log = new SummaryLog(place);
    for await (const bytes of ledger.read(place.experiment, place.topic)) {
      const { summary, layout, snapshot } = PassRecord.decode(bytes);
      if (snapshot) {
        log.summary = undefined;
        log.covered = new RangeSet();
      }
      const message = SummaryMessage.decode(summary);
      if (log.lacks(message)) log.merge(message, layout);
      log.storedBytes += bytes.length;
    }
    return log;
  }

  has(range: Range): boolean {
    return this.covered.missingFrom(range).length === 0;
  }

  private lacks(message: SummaryMessage): boolean {
    return !rangesOf(message).some((range) => this.covered.overlaps(range));
  }

  private merge(message: SummaryMessage, layout: Uint8Array): Summary {
    this.summary ??= new Summary(Layout.decode(layout));
    this.summary.absorb(message);
    for (const range of rangesOf(message)) this.covered.add(range);
    return this.summary;
  }

  /** Merges new replications at once, and resolves when the ledger has them. `encoded` is `message` as bytes. */
  record(ledger: Ledger, message: SummaryMessage, encoded: Uint8Array, layout: Uint8Array): Promise<void> {
    const { experiment, topic } = this.place;
    const isFirst = this.summary === undefined;
    const summary = this.merge(message, layout);
    if (this.storedBytes > SLACK.factor * summary.bytes + SLACK.bytes) {
      const snapshot = PassRecord.encode({
        summary: SummaryMessage.encode(summary.toMessage()),
        layout: Layout.encode(summary.layout),
        snapshot: true,
      });
      this.storedBytes = snapshot.length;
      return ledger.supersede(experiment, topic, snapshot);
    }
    const record = PassRecord.encode({ summary: encoded, layout: isFirst ? layout : undefined });
    this.storedBytes += record.length;
    return ledger.append(experiment, topic, record);
  }

  /** Copies another experiment's records of the same cell, apart from those that overlap ours or lie outside `wanted`. */
  async copyFrom(
    ledger: Ledger,
    source: TopicAddress & { ledger?: LedgerReader },
    wanted: Range,
    histogramsAllowed: boolean,
  ): Promise<void> {
    let layout: Uint8Array | undefined;
    for await (const bytes of (source.ledger ?? ledger).read(source.experiment, source.topic)) {
      if (this.has(wanted)) return;
      const record = PassRecord.decode(bytes);
      if (record.layout.length > 0) layout = record.layout;
      const message = SummaryMessage.decode(record.summary);
      const fits =
        rangesOf(message).every(({ start, end }) => start >= wanted.start && end <= wanted.end) &&
        (histogramsAllowed || message.samples.every(({ bins }) => bins.length === 0));
      if (layout && fits && this.lacks(message)) await this.record(ledger, message, record.summary, layout);
    }
  }
}
