// Whole cells, the coordinator's side. When a grid has more summaries than the coordinator can merge in time, a worker
// runs a cell from start to finish and reports only its rows. A batch of such cells shares one message: the first is
// the message's own shard, and the others are in its `followers` field. The other side is worker/compute/whole-cells.ts.
import type { Shard, ShardId, ShardReport } from "../../shared/messages.js";
import type { CellRun } from "./cell-run.js";
import { shardKey } from "./shard-key.js";
import { OVERRUN, type Sizing, wantedSize } from "./shard-size.js";

/** A cell that takes longer is too much to lose with its worker. */
const MAX_CELL_SECONDS = 60;
/** Summaries let a run be extended, which is worth this long a wait. */
const TOLERATED_MERGING_SECONDS = 1;
/** A batch for many threads may pass the first limit, up to the second. */
const MAX_CELLS = { inBatch: 32, eachThread: 4 };

/** The whole cells for each thread of a batch. It is zero unless merging summaries would keep the threads waiting. */
export function cellsEachThread(sizing: Sizing): number {
  const { fixed, secondsPerReplication, cellReplications: replications, uncut, threads, reportCost } = sizing;
  if (fixed > 0 || secondsPerReplication === undefined || !reportCost) return 0;
  const [cells, cellSeconds] = [uncut / replications, replications * secondsPerReplication];
  const computing = cellSeconds * Math.max(1, cells / Math.max(1, threads));
  const merging = cells * (reportCost.cell + replications * sizing.quantileSeries * reportCost.draw);
  if (cellSeconds > MAX_CELL_SECONDS || merging <= Math.max(computing, TOLERATED_MERGING_SECONDS)) return 0;
  const most = Math.max(MAX_CELLS.eachThread, Math.floor(MAX_CELLS.inBatch / sizing.shardThreads));
  return Math.max(1, Math.min(most, Math.round(wantedSize(sizing) / replications)));
}

/** The whole of `cell`, in a batch with `others`, which are untouched. `size` is that of a full batch. */
function batchOf(cell: CellRun, others: number[], size: number, sizing: Sizing): Shard {
  const { cells, replications, precision } = cell.context.experiment;
  const cellSeconds = sizing.cellReplications * (sizing.secondsPerReplication ?? 0);
  const first = Object.assign(cell.cut({ ...sizing, fixed: Infinity }), {
    wantsResult: true,
    wantsPacked: true,
    stopping: precision.length > 0 ? { replications, precision } : null,
    timeLimit: OVERRUN * Math.max(sizing.shardSeconds, cellSeconds),
  });
  const usual = { ...first, work: null as never, firstPassMeans: [], wantsLayout: true };
  const followers = others.map((other) => ({ ...usual, id: { ...first.id, cell: other }, cell: cells[other] }));
  return { ...first, threads: Math.ceil((sizing.shardThreads * (1 + others.length)) / size), followers };
}

/** An experiment's cells that are out in batches, behind the first. Opening them would cost more than storing their results. */
export class Batches {
  private readonly unopened = new Set<number>();
  /** The other cells of each batch that is not yet reported, by the key of its first shard. */
  private readonly others = new Map<string, number[]>();

  get size(): number {
    return this.unopened.size;
  }

  has(cell: number): boolean {
    return this.unopened.has(cell);
  }

  /** For a cell that has ended or must be opened. False if it was not here. */
  takeOut(cell: number): boolean {
    return this.unopened.delete(cell);
  }

  /** A batch that begins with `first`, unless that should go out in ordinary shards. */
  cut(first: CellRun, sizing: Sizing, nextUntouched: () => number | undefined): Shard | undefined {
    const size = first.isUncut ? cellsEachThread(sizing) * sizing.shardThreads : 0;
    if (size === 0) return undefined;
    const others: number[] = [];
    while (!first.sentWhole && 1 + others.length < size) {
      const cell = nextUntouched();
      if (cell === undefined) break;
      this.unopened.add(cell);
      others.push(cell);
    }
    first.sentWhole = true;
    const batch = batchOf(first, others, size, sizing);
    this.others.set(shardKey(batch.id), [...this.settle(batch.id), ...others]);
    return batch;
  }

  /** Forgets a message, and gives the other cells of its batch. */
  settle(id: ShardId): number[] {
    const others = this.others.get(shardKey(id)) ?? [];
    this.others.delete(shardKey(id));
    return others;
  }

  clear(): void {
    this.unopened.clear();
    this.others.clear();
  }
}

/** One report for each cell of a batch that was run, or just `report` if it is of an ordinary shard. */
export function reportsIn(report: ShardReport): ShardReport[] {
  return [report, ...report.followers];
}

/** For a batch that is too large to publish. The other cells go out again once it is reported. */
export function firstHalf(batch: Shard): Shard {
  return { ...batch, followers: batch.followers.slice(0, batch.followers.length / 2) };
}
