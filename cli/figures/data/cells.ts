// What a figure says of --cell, and the advice for one that would be too large.
import { InputError } from "../../../shared/errors.js";
import { atMost } from "../../../shared/experiment/results/rows.js";
import { distinct } from "../../../shared/lists.js";
import { describeCell, type Result, type Scalar, type StreamedResult } from "../../../shared/result.js";
import { listed, shellQuoted, withCommas } from "../../../shared/wording.js";
import { valuesOf } from "../../report/tables/cells.js";
import { MAX_ROWS_HELD, neededRows } from "../../report/tables/excerpt.js";
import { outlineOf } from "../../report/tables/outline.js";
import { MAX_PANELS, type Request } from "../figure.js";

/** "T=60." for the parameters that --cell fixes, which the figure would otherwise not say. */
export function fixedNotes(whole: StreamedResult, part: StreamedResult, wanted: [string, string][]): string[] {
  const before = valuesOf(whole);
  const fixed = [...valuesOf(part)].filter(
    ([name, { length }]) => length === 1 && ((before.get(name)?.length ?? 0) > 1 || wanted.some(([it]) => it === name)),
  );
  return fixed.length > 0
    ? [`${describeCell(Object.fromEntries(fixed.map(([name, [value]]) => [name, value])))}.`]
    : [];
}

function tooLarge(fault: string, result: StreamedResult, request: Request): InputError {
  const rows = outlineOf(result.rows);
  const choices: [string, readonly Scalar[]][] = [
    ...[...valuesOf(result)].map(([name, values]): [string, Scalar[]] => [`--cell ${name}=`, values]),
    ["--quantities ", request.quantities ?? distinct(rows, ({ quantity }) => quantity)],
    ["--show-methods ", request.methods ?? distinct(rows, ({ method }) => method)],
    ["--measures ", request.measures ?? []],
  ];
  const lines = choices
    .filter(([, values]) => values.length > 1)
    .map(([flag, [first, ...rest]]) => `  ${flag}${shellQuoted(String(first))}   (or ${listed(rest.map(String))})`);
  return new InputError([`The figure would ${fault}. Narrow it with any of:`, ...lines].join("\n"));
}

export function tooManyPanels(result: StreamedResult, request: Request): InputError {
  return tooLarge(`have more than ${MAX_PANELS} panels`, result, request);
}

/** The result with only the rows that the figure needs, which are held in memory. */
export function toDraw(result: StreamedResult, request: Request): Result {
  const rows = atMost(MAX_ROWS_HELD, neededRows(result, request));
  if (rows) return { ...result, rows };
  const measures = request.measures ?? distinct(outlineOf(result.rows), ({ measure }) => measure);
  throw tooLarge(`be drawn from more than ${withCommas(MAX_ROWS_HELD)} rows`, result, { ...request, measures });
}
