// Whole cells that share a message: a leader, and its followers.
import type { Shard } from "../../shared/messages.js";
import type { CellRun } from "./cell-run.js";
import type { Sizing } from "./shard-size.js";

/**
 * Takes the first of the `ready` cells, and up to `size` in all. It gives nothing if it would run out of cells while
 * `moreComing`. A cell that has come back from a batch goes alone, so that it alone is blamed if it kills workers.
 */
export function takeBatch(ready: Iterable<CellRun>, size: number, moreComing: boolean): CellRun[] {
  const batch: CellRun[] = [];
  for (const cell of ready) {
    if (cell.wasWhole || !cell.canGoWhole) return batch.length > 0 ? batch : [cell];
    if (batch.push(cell) === size) return batch;
  }
  return moreComing ? [] : batch;
}

export function shardOfBatch([leader, ...followers]: CellRun[], sizing: Sizing): Shard {
  return {
    ...leader.cutWhole(sizing),
    followers: followers.map((cell) => ({ ...cell.cutWhole(sizing), work: null as never })),
  };
}
