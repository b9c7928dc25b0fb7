// Copies a replication's draws and sample out of the arena, as plain data.
import { messageOf } from "../../shared/errors.js";
import { Matrix } from "../../shared/numerics/linear/matrix.js";
import type { Random } from "../../shared/numerics/random/random.js";
import { watchDraws } from "../../shared/numerics/random/watch-draws.js";

const MAX_DEPTH = 6;

/** A vector becomes a list, and a matrix a list of rows. */
export function snapshot(value: unknown, ancestors: readonly unknown[] = []): unknown {
  if (value instanceof Matrix && value.isFreed()) return "(freed)";
  if (value instanceof Matrix) return value.columns === 1 ? value.toArray() : value.toRows();
  if (typeof value === "bigint") return String(value);
  if (typeof value === "function") {
    // A sample's own functions of no arguments are parts of it that are computed on first use.
    if (value.length > 0 || ancestors.length > 1) return undefined;
    try {
      return snapshot(value(), ancestors);
    } catch (error) {
      return `(failed: ${messageOf(error)})`;
    }
  }
  if (typeof value !== "object" || value === null) return value;
  if (ancestors.includes(value) || ancestors.length >= MAX_DEPTH) return undefined;
  if (value instanceof Error) return `(failed: ${value.message})`;
  const inner = (part: unknown): unknown => snapshot(part, [...ancestors, value]);
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return Array.from(value as ArrayLike<unknown>, inner);
  const fields = Object.entries(value).map(([name, part]) => [name, inner(part)]);
  return Object.fromEntries(fields.filter(([, part]) => part !== undefined));
}

/** What a call of the generator returned. Like calls in a row that each return one number share an entry. */
export interface Draw {
  call: string;
  values: unknown[];
}

/** A generator that notes each of its draws in `draws`. */
export function recording(random: Random, draws: Draw[]): Random {
  let run: Draw | undefined;
  return watchDraws(random, (name, args, drawn) => {
    const call = `${name}(${args.join(", ")})`;
    if (drawn instanceof Matrix) draws.push({ call, values: snapshot(drawn) as unknown[] });
    else if (run?.call === call && run === draws.at(-1)) run.values.push(drawn);
    else draws.push((run = { call, values: [drawn] }));
  });
}
