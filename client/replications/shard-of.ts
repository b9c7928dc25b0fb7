import type { Experiment, Shard } from "../../shared/messages.js";
import type { Range } from "../../shared/summary/moment-tree.js";

/** A shard that no scheduler cut, and that no ledger will record. */
export function shardOf({ work, cells }: Experiment, cell: number, range: Range, centring: boolean = false): Shard {
  return {
    id: { experiment: "", cell, firstPass: centring, ...range, attempt: 0 },
    work,
    cell: cells[cell],
    firstPassMeans: [],
    wantsLayout: false,
    wantsHistograms: false,
    timeLimit: 0,
    wantsResult: false,
    followers: [],
    stopping: null,
  };
}
