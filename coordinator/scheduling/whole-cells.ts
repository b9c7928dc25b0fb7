// Whole cells, the coordinator's side. When a grid has more summaries than the coordinator can merge in time, a worker
// runs a cell from start to finish and reports only its rows. A batch of such cells shares one message: the first is
// the message's own shard, and the others are in its `followers` field. The other side is worker/compute/whole-cells.ts.
import type { PackedResult, Shard, ShardId, ShardReport } from "../../shared/messages.js";
import { resultIn } from "../reports/read-report.js";
import type { CellRun } from "./cell-run.js";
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

function wholeShard(cell: CellRun, sizing: Sizing): Shard {
  const { replications, precision } = cell.context.experiment;
  const cellSeconds = sizing.cellReplications * (sizing.secondsPerReplication ?? 0);
  return {
    ...cell.cut({ ...sizing, fixed: Infinity }),
    wantsResult: true,
    wantsPacked: true,
    stopping: precision.length > 0 ? { replications, precision } : null,
    timeLimit: OVERRUN * Math.max(sizing.shardSeconds, cellSeconds),
  };
}

/** Decides when one experiment's cells go out whole, and which of them share a message. */
export class WholeCells {
  /** Zero while cells are cut into ordinary shards. */
  batchSize = 0;
  private readonly sentBefore = new WeakSet<CellRun>();

  /** Sets `batchSize` for a message that would begin with `cell`. */
  plan(cell: CellRun, sizing: Sizing): void {
    this.batchSize = cell.isUncut ? cellsEachThread(sizing) * sizing.shardThreads : 0;
  }

  /** Makes a batch of the first `ready` cells. If they are too few and more are coming, it waits and gives nothing. */
  cut(ready: Iterable<CellRun>, sizing: Sizing, moreComing: boolean): Shard | undefined {
    const cells = this.choose(ready, moreComing);
    if (cells.length === 0) return undefined;
    for (const cell of cells) this.sentBefore.add(cell);
    const [first, ...others] = cells.map((cell) => wholeShard(cell, sizing));
    const threads = Math.ceil((sizing.shardThreads * cells.length) / this.batchSize);
    return { ...first, threads, followers: others.map((other) => ({ ...other, work: null as never })) };
  }

  private choose(ready: Iterable<CellRun>, moreComing: boolean): CellRun[] {
    const batch: CellRun[] = [];
    for (const cell of ready) {
      // A cell that came back from a batch goes alone, so that no other is blamed if it kills workers.
      if (this.sentBefore.has(cell) || !cell.isUncut) return batch.length > 0 ? batch : [cell];
      if (batch.push(cell) === this.batchSize) return batch;
    }
    return moreComing ? [] : batch;
  }
}

/** The shards that share a message with `shard`. An ordinary one has none. */
export function restOfBatch(shard: Shard): ShardId[] {
  return shard.followers.map(({ id }) => id);
}

/** The result that a report brings. It is dropped if some of the cell is already recorded. */
export function wholeCellResult(cell: CellRun, report: ShardReport): PackedResult | undefined {
  if (!cell.isUnrecorded) {
    cell.release(report.id);
    return undefined;
  }
  const result = resultIn(report, cell.context.experiment);
  cell.noteCost(report, result.replications);
  return result;
}

/** One report for each cell of a batch that was run, or just `report` if it is of an ordinary shard. */
export function reportsIn(report: ShardReport): ShardReport[] {
  return [report, ...report.followers];
}

/** For a batch that is too large to publish. The other cells go out again once it is reported. */
export function firstHalf(batch: Shard): Shard {
  return { ...batch, followers: batch.followers.slice(0, batch.followers.length / 2) };
}
