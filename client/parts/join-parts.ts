// Writes the ledger that one run would have left, from those of its parts. One cell's summary is in memory at a time.
import { setImmediate as nextTurn } from "node:timers/promises";
import type { FolderLedger } from "../../coordinator/ledger/folder-ledger.js";
import { Journal, journalRecords } from "../../coordinator/ledger/journal.js";
import { FINAL_STATUS, JOURNAL, summaryTopic } from "../../coordinator/ledger/ledger.js";
import { SummaryLog } from "../../coordinator/ledger/summary-log.js";
import { RunError } from "../../shared/errors.js";
import { experimentId } from "../../shared/experiment/identity/hashing.js";
import { isDivided, shareOf } from "../../shared/experiment/plan/shares.js";
import { resultIfStopped } from "../../shared/experiment/results/precision.js";
import { type Experiment, JournalRecord, Status } from "../../shared/messages.js";
import { describeCell, labelOf } from "../../shared/result.js";
import { type Listener, progressOf } from "../options.js";
import type { StoredPart } from "./stored-part.js";

/** One part's share of a cell. `cell` is its index in that part. */
interface Piece extends StoredPart {
  cell: number;
}

const PROGRESS_MILLISECONDS = 200;

class Joining {
  private toldAt = performance.now();

  constructor(
    private readonly ledger: FolderLedger,
    private readonly journal: Journal,
    private readonly listener: Listener,
  ) {}

  async write(event: Partial<JournalRecord>): Promise<void> {
    const record = { ...event, time: Date.now() };
    this.journal.apply(record);
    await this.ledger.append(this.journal.id, JOURNAL, JournalRecord.encode(record));
  }

  /** Takes the rows of the cells that the part computed alone, and its failures, which fail a cell for all the parts. */
  async copyEndedCells(stored: StoredPart): Promise<void> {
    const { id, experiment, failedCells } = stored.journal;
    const inWhole = (cell: number): number => experiment.cells[cell].share?.cell ?? cell;
    for (const { cell, label, reason } of failedCells.values())
      if (!this.journal.hasEnded(inWhole(cell)))
        await this.write({ cellFailed: { cell: inWhole(cell), label, reason } });
    if (experiment.cells.every((cell) => isDivided(experiment, cell))) return;
    for await (const { cellDone } of journalRecords(stored.ledger, id)) {
      if (!cellDone || isDivided(experiment, experiment.cells[cellDone.cell])) continue;
      const cell = inWhole(cellDone.cell);
      if (this.journal.hasEnded(cell)) continue;
      await this.copySummaries(cell, [{ ...stored, cell: cellDone.cell }]);
      await this.write({ cellDone: Object.assign(cellDone, { cell }) });
    }
  }

  /** Merges a cell's summaries, and computes its rows if every share of it is finished. */
  async joinCell(cell: number, pieces: Piece[]): Promise<void> {
    const { experiment } = this.journal;
    const log = await this.copySummaries(cell, pieces);
    for (const { ledger, journal, cell: own, part } of pieces) {
      const planned = journal.experiment.cells[own];
      if (!journal.doneCells.has(own) || log.has(shareOf(experiment, planned))) continue;
      throw new RunError(
        `Part ${part.number} has lost replications of ${describeCell(labelOf(planned))}, or they do not fit ` +
          `the other parts'. Copy ${ledger.folder} again, or delete it and run that part again.`,
      );
    }
    if (!log.summary || log.covered.size < experiment.replications) return;
    await this.write({ cellDone: resultIfStopped(cell, log.summary, experiment) });
  }

  private async copySummaries(cell: number, pieces: Piece[]): Promise<SummaryLog> {
    if (this.journal.experiment.cells[cell].twoPasses) await this.copyTopic(cell, pieces, true);
    return this.copyTopic(cell, pieces, false);
  }

  private async copyTopic(cell: number, pieces: Piece[], centring: boolean): Promise<SummaryLog> {
    const { id, experiment } = this.journal;
    const topic = summaryTopic(cell, centring);
    // What an interrupted run left was cut at other places, and would keep out the records that overlap it.
    await this.ledger.remove(id, topic);
    const log = await SummaryLog.read(this.ledger, { experiment: id, topic });
    for (const { ledger, journal, cell: own } of pieces) {
      const source = { ledger, experiment: journal.id, topic: summaryTopic(own, centring) };
      await log.copyFrom(this.ledger, source, { start: 0, end: experiment.replications }, true);
      if (log.covered.size > experiment.work.exactQuantileLimit) log.summary?.useHistograms();
      await this.tellProgress();
    }
    return log;
  }

  /** Reading a folder never waits, so without this no signal would be heard. */
  private async tellProgress(): Promise<void> {
    if (performance.now() - this.toldAt < PROGRESS_MILLISECONDS) return;
    await nextTurn();
    this.listener.signal?.throwIfAborted();
    this.listener.onProgress?.({ ...progressOf(this.journal.status(0)), threads: 1, finished: false });
    this.toldAt = performance.now();
  }
}

/** Resolves to the experiment's id. Cells that the ledger has finished are kept, and those that no part has are left open. */
export async function joinParts(
  ledger: FolderLedger,
  whole: Experiment,
  parts: readonly StoredPart[],
  listener: Listener,
): Promise<string> {
  const id = experimentId(whole);
  const journal = (await Journal.read(ledger, id)) ?? new Journal(id, whole);
  const joining = new Joining(ledger, journal, listener);
  await ledger.remove(id, FINAL_STATUS);
  await joining.write({ submitted: whole });
  const piecesByCell = whole.cells.map((): Piece[] => []);
  for (const stored of parts) {
    await joining.copyEndedCells(stored);
    for (const [cell, { share }] of stored.journal.experiment.cells.entries())
      if (share) piecesByCell[share.cell].push({ ...stored, cell });
  }
  for (const [cell, pieces] of piecesByCell.entries())
    if (!journal.hasEnded(cell) && pieces.length > 0) await joining.joinCell(cell, pieces);
  if (journal.cellsLeft === 0) await ledger.supersede(id, FINAL_STATUS, Status.encode(journal.status(0)));
  return id;
}
