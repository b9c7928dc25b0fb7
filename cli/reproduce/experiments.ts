// The experiments that compute a paper's tables, with each shared cell computed once.
import { expandGrid } from "../../shared/experiment/spec/grid.js";
import { canonicalJson } from "../../shared/experiment/identity/hashing.js";
import { withDefaults, withoutDefaults } from "../../shared/experiment/spec/settings.js";
import type { ExperimentSpec } from "../../shared/experiment/spec/spec.js";
import { groupBy } from "../../shared/lists.js";
import type { CellLabel, Result, Row } from "../../shared/result.js";
import type { Paper, Study } from "../../shared/study/study.js";
import type { Parameters } from "../../shared/study/parameters.js";
import type { PublishedFigure } from "./published.js";

export interface TablesExperiment {
  tables: string[];
  spec: ExperimentSpec;
}

/** The same for labels that differ only by a default written out. */
export function cellIdentity(declared: Parameters, label: CellLabel): string {
  return canonicalJson(withoutDefaults(declared, label));
}

/** Writes out the defaults of the parameters that other cells set, so that the cells can be told apart in a table. */
function withSameParameters(declared: Parameters, labels: CellLabel[]): CellLabel[] {
  const names = new Set(labels.flatMap((label) => Object.keys(label)));
  return labels.map((label) => {
    const defaults = Object.entries(withDefaults(declared, label)).filter(
      ([name, value]) => names.has(name) && value !== undefined && declared[name].parse(String(value)) === value,
    );
    return { ...Object.fromEntries(defaults), ...label } as CellLabel;
  });
}

/** One experiment, unless the tables differ in their replications: an experiment has one number for all its cells. */
export function experimentsFor(
  { name, parameters: declared }: Study,
  { citation, presets }: Paper,
  tables: readonly string[],
  replications?: number | string,
): TablesExperiment[] {
  const groups = groupBy(tables, (table) => replications ?? presets[table].replications);
  return [...groups].map(([replications, tables]) => {
    const chosen = tables.map((table) => presets[table]);
    const labels = chosen.flatMap((preset) => expandGrid(declared, preset, {}));
    const cells = [...groupBy(labels, (label) => cellIdentity(declared, label)).values()].map(([first]) => first);
    const methods = chosen.every(({ methods }) => methods) ? chosen.flatMap(({ methods }) => methods ?? []) : undefined;
    const spec = {
      study: name,
      title: `${citation}, ${tables.length > 1 ? "Tables" : "Table"} ${tables.join(", ")}`,
      cells: withSameParameters(declared, cells),
      methods: methods && [...new Set(methods)],
      replications,
      view: chosen.length === 1 ? chosen[0].view : undefined,
    };
    return { tables, spec };
  });
}

export interface TablesResult {
  tables: string[];
  result: Result;
}

export function rowFinder(declared: Parameters, runs: TablesResult[]): (figure: PublishedFigure) => Row {
  const byTable = new Map<string, Map<string, Row[]>>();
  for (const { tables, result } of runs) {
    const cells = [...groupBy(result.rows, ({ cell }) => cell)];
    const byCell = new Map(cells.map(([cell, rows]) => [cellIdentity(declared, cell), rows]));
    for (const table of tables) byTable.set(table, byCell);
  }
  return ({ table, cell: written, method, quantity, measure }) => {
    const [cell] = expandGrid(declared, { parameters: written }, {});
    const rows = byTable.get(table)?.get(cellIdentity(declared, cell));
    const row = rows?.find((row) => row.method === method && row.quantity === quantity && row.measure === measure);
    return { method, quantity, measure, value: null, mcse: null, ...row, cell };
  };
}
