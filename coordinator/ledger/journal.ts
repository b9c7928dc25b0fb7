import { workHash } from "../../shared/experiment/identity/hashing.js";
import { shareSize } from "../../shared/experiment/plan/shares.js";
import { unpackResult } from "../../shared/experiment/results/packed-result.js";
import type { mcgrid } from "../../shared/generated/protos.js";
import {
  codecOf,
  type Experiment,
  type FailedCell,
  JournalRecord,
  type Plain,
  State,
  type Status,
  v1,
} from "../../shared/messages.js";
import { JOURNAL, type LedgerReader } from "./ledger.js";

function unpacked(record: JournalRecord): JournalRecord {
  return record.cellPacked
    ? Object.assign(record, { cellDone: unpackResult(record.cellPacked), cellPacked: null })
    : record;
}

/** A packed result comes as `cellDone`, like any other. */
export async function* journalRecords(ledger: LedgerReader, id: string): AsyncIterable<JournalRecord> {
  for await (const bytes of ledger.read(id, JOURNAL)) yield unpacked(JournalRecord.decode(bytes));
}

/** A record as a folder holds it, which is never packed. */
export function plainRecord(bytes: Uint8Array): Uint8Array {
  return JournalOutline.decode(bytes).cellPacked ? JournalRecord.encode(unpacked(JournalRecord.decode(bytes))) : bytes;
}

type JournalOutline = Plain<mcgrid.v1.JournalOutline>;
const JournalOutline = codecOf<JournalOutline>(v1.JournalOutline);

/** The records without their rows, which is many times faster. */
export async function* journalOutline(ledger: LedgerReader, id: string): AsyncIterable<JournalOutline> {
  for await (const bytes of ledger.read(id, JOURNAL)) yield JournalOutline.decode(bytes);
}

/** The experiment as it was first submitted, without reading its results. */
export async function submittedExperiment(ledger: LedgerReader, id: string): Promise<Experiment | undefined> {
  for await (const { submitted } of journalRecords(ledger, id)) return submitted ?? undefined;
  return undefined;
}

/** What an experiment's journal records add up to. */
export class Journal {
  readonly doneCells = new Set<number>();
  readonly failedCells = new Map<number, FailedCell>();
  private replicationsDone = 0;
  /** The most that the cells without a result may need. */
  private replicationsToCome: number;
  private cancelled = false;
  private submittedAt = 0;
  private changedAt = 0;
  private readonly work: string;

  constructor(
    readonly id: string,
    public experiment: Experiment,
  ) {
    this.work = workHash(experiment.work);
    this.replicationsToCome = experiment.cells.reduce((sum, cell) => sum + shareSize(experiment, cell), 0);
  }

  static async read(ledger: LedgerReader, id: string): Promise<Journal | undefined> {
    let journal: Journal | undefined;
    for await (const record of journalOutline(ledger, id)) {
      if (record.submitted) journal ??= new Journal(id, record.submitted);
      journal?.apply(record);
    }
    return journal;
  }

  apply({ time = 0, submitted, cellDone, cellPacked, cellFailed, cancelled }: Partial<JournalOutline>): void {
    cellDone ??= cellPacked;
    this.changedAt = time;
    if (submitted) {
      this.experiment = submitted;
      this.submittedAt = time;
      this.cancelled = false;
      this.failedCells.clear();
    } else if (cellDone && !this.doneCells.has(cellDone.cell)) {
      this.doneCells.add(cellDone.cell);
      this.replicationsDone += cellDone.replications;
      this.replicationsToCome -= shareSize(this.experiment, this.experiment.cells[cellDone.cell]);
    } else if (cellFailed) {
      this.failedCells.set(cellFailed.cell, cellFailed);
    } else if (cancelled) {
      this.cancelled = true;
    }
  }

  hasEnded(cell: number): boolean {
    return this.doneCells.has(cell) || this.failedCells.has(cell);
  }

  get cellsLeft(): number {
    return this.experiment.cells.length - this.doneCells.size - this.failedCells.size;
  }

  /** The most replications that a cell without a result needs, on average. */
  get replicationsPerCell(): number {
    return this.replicationsToCome / Math.max(1, this.experiment.cells.length - this.doneCells.size);
  }

  get state(): State {
    if (this.cellsLeft > 0) return this.cancelled ? State.STATE_CANCELLED : State.STATE_RUNNING;
    return this.failedCells.size > 0 ? State.STATE_FAILED : State.STATE_COMPLETE;
  }

  /** `inUnfinishedCells` is the replications recorded in cells that have no result yet. */
  status(inUnfinishedCells: number): Status {
    const { work, cells } = this.experiment;
    return {
      id: this.id,
      study: work.study,
      work: this.work,
      state: this.state,
      submittedAt: this.submittedAt,
      finishedAt: this.state === State.STATE_RUNNING ? 0 : this.changedAt,
      cellsPlanned: cells.length,
      cellsDone: this.doneCells.size,
      failedCells: [...this.failedCells.values()].sort((a, b) => a.cell - b.cell),
      // A cell that met its precision early no longer plans the rest.
      replicationsPlanned: this.replicationsDone + this.replicationsToCome,
      replicationsDone: this.replicationsDone + Math.floor(inUnfinishedCells),
      replicationsReused: 0,
      backlogSeconds: 0,
      threads: 0,
    };
  }
}
