import type { ShardId } from "../../shared/messages.js";

export function shardKey({ experiment, cell, firstPass, start, end, attempt }: ShardId): string {
  return `${experiment} ${cell} ${firstPass} ${start} ${end} ${attempt}`;
}
