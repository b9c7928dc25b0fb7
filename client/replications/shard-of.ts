import { type Experiment, type Shard, SHARD_DEFAULTS } from "../../shared/messages.js";
import type { Range } from "../../shared/summary/moments/moment-tree.js";

/** A shard that no scheduler cut, and that no ledger will record. */
export function shardOf({ work, cells }: Experiment, cell: number, range: Range, centring: boolean = false): Shard {
  const id = { experiment: "", cell, firstPass: centring, ...range, attempt: 0 };
  return { ...SHARD_DEFAULTS, id, work, cell: cells[cell] };
}
