// --cell, which keeps some of an experiment's cells, and the advice for a figure that would have too many panels.
import { InputError } from "../../../shared/errors.js";
import { type CellLabel, describeCell, type Result, type Scalar } from "../../../shared/result.js";
import { listed, unknownName } from "../../../shared/wording.js";
import { distinct, groupBy, parametersOf } from "../../report/tables/dimensions.js";
import { MAX_PANELS, type Request } from "../figure.js";

function isWritten(value: Scalar | undefined, text: string): boolean {
  if (typeof value === "number") return text.trim() !== "" && value === Number(text);
  return String(value) === text || (typeof value === "boolean" && text === (value ? "yes" : "no"));
}

/** Each parameter that some cell sets, with its values. */
export function valuesOf({ rows, provenance }: Result): Map<string, Scalar[]> {
  const cells = distinct(rows, ({ cell }) => cell);
  const valuesFor = (name: string): Scalar[] =>
    distinct(cells, (cell) => cell[name] ?? provenance.defaults?.[name]).filter((value) => value !== undefined);
  return new Map(parametersOf(rows).map((name) => [name, valuesFor(name)]));
}

/** A parameter that is named twice may have either value. */
export function inCells(result: Result, wanted: [name: string, text: string][]): Result {
  const known = valuesOf(result);
  for (const [name, text] of wanted) {
    const values = known.get(name);
    if (!values) throw unknownName("parameter of this experiment's grid", name, [...known.keys()], "--cell");
    if (!values.some((value) => isWritten(value, text)))
      throw new InputError(
        `--cell: no cell with results has ${name}=${text}. Choose from ${listed(values.map(String))}.`,
      );
  }
  const conditions = [...groupBy(wanted, ([name]) => name).values()];
  const matches = (cell: CellLabel): boolean =>
    conditions.every((any) =>
      any.some(([name, text]) => isWritten(cell[name] ?? result.provenance.defaults?.[name], text)),
    );
  const kept = new Set(distinct(result.rows, ({ cell }) => cell).filter(matches));
  if (kept.size === 0) throw new InputError("--cell: no cell with results has these values together. Give fewer.");
  return { ...result, rows: result.rows.filter(({ cell }) => kept.has(cell)) };
}

/** "T=60." for the parameters that --cell fixes, which the figure would otherwise not say. */
export function fixedNotes(whole: Result, part: Result, wanted: [string, string][]): string[] {
  const before = valuesOf(whole);
  const fixed = [...valuesOf(part)].filter(
    ([name, { length }]) => length === 1 && ((before.get(name)?.length ?? 0) > 1 || wanted.some(([it]) => it === name)),
  );
  return fixed.length > 0
    ? [`${describeCell(Object.fromEntries(fixed.map(([name, [value]]) => [name, value])))}.`]
    : [];
}

export function tooManyPanels(result: Result, request: Request): InputError {
  const { rows } = result;
  const choices: [string, readonly Scalar[]][] = [
    ...[...valuesOf(result)].map(([name, values]): [string, Scalar[]] => [`--cell ${name}=`, values]),
    ["--quantities ", request.quantities ?? distinct(rows, ({ quantity }) => quantity)],
    ["--show-methods ", request.methods ?? distinct(rows, ({ method }) => method)],
    ["--measures ", request.measures ?? []],
  ];
  const lines = choices
    .filter(([, values]) => values.length > 1)
    .map(([flag, [first, ...rest]]) => `  ${flag}${first}   (or ${listed(rest.map(String))})`);
  return new InputError(
    [`The figure would have more than ${MAX_PANELS} panels. Narrow it with any of:`, ...lines].join("\n"),
  );
}
