// A replay for a terminal: the start of each array, and the outcomes in full.
import { describeCell } from "../../shared/result.js";
import { withCommas } from "../../shared/wording.js";
import { alignedLines, visible } from "../report/plain-text.js";
import type { Replay } from "../../client/replications/replay.js";

const MAX_NUMBERS = 5;
const MAX_PARTS = 24;
const COLUMNS = [
  "method",
  "quantity",
  "estimate",
  "se",
  "df",
  "lower",
  "upper",
  "truth",
  "statistic",
  "failure",
] as const;

function brief(value: unknown): string {
  if (!Array.isArray(value)) return String(typeof value === "number" ? Number(value.toPrecision(6)) : value);
  if (Array.isArray(value[0])) return `${value.length}×${value[0].length}, from the row ${brief(value[0])}`;
  const rest = value.length > MAX_NUMBERS ? ` ... (${withCommas(value.length)} in all)` : "";
  return value.slice(0, MAX_NUMBERS).map(brief).join(" ") + rest;
}

function partsOf(value: unknown, path: string): string[][] {
  const isLeaf = (part: unknown): boolean =>
    Array.isArray(part) ? part.every(isLeaf) : typeof part !== "object" || part === null;
  if (isLeaf(value)) return [[path, brief(value)]];
  return Object.entries(value as object).flatMap(([name, part]) => partsOf(part, path ? `${path}.${name}` : name));
}

function* section(title: string, parts: string[][]): Iterable<string> {
  if (parts.length === 0) return;
  yield* ["", title];
  yield* alignedLines(parts.slice(0, MAX_PARTS), "  ");
  if (parts.length > MAX_PARTS) yield `  and ${withCommas(parts.length - MAX_PARTS)} more`;
}

export function* replayLines({
  study,
  seed,
  cell,
  replication,
  draws,
  sample,
  outcomes,
  warnings = [],
}: Replay): Iterable<string> {
  yield visible(`Replication ${replication} of ${study}, in ${describeCell(cell)}, seed ${seed}`);
  yield* section(
    "Draws",
    draws.map(({ call, values }) => [call, brief(values)]),
  );
  yield* section("Sample", sample === null ? [] : partsOf(sample, ""));
  const columns = COLUMNS.filter((column) => outcomes.some((outcome) => outcome[column] !== undefined));
  if (outcomes.length > 0) {
    yield* ["", "Outcomes"];
    const rows = outcomes.map((outcome) => columns.map((column) => String(outcome[column] ?? "")));
    yield* alignedLines([columns, ...rows], "  ");
  }
  yield* section(
    "Warnings",
    warnings.map((text) => [text]),
  );
  yield* ["", "--format json gives every number of the draws and the sample."];
}
