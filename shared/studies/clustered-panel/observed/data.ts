// A user's panel, from its file to columns of numbers in the order of their clusters.
import type { Categories, Columns, Records } from "../../../data/source.js";
import { InputError } from "../../../errors.js";
import { counted, listed, withCommas } from "../../../wording.js";
import type { LoadContext, Note } from "../../../study/study.js";
import { names, optional, text, type ValuesOf } from "../../../study/parameters.js";
import { compareText, inOrder, sortedClusters } from "./row-order.js";

/** More levels than this are for --absorb, which builds no dummies. */
const MAX_LEVELS = 500;

export const recordOptions = {
  data: text({ description: "a table with a header and a row for each observation" }),
  y: text({ description: "the dependent variable's column" }),
  x: names({
    description: "the regressors' columns; a constant is added, and a column of words, or i.NAME, becomes dummies",
  }),
  cluster: names({
    description: "the column of cluster labels; several mean their intersection, not two-way clustering",
  }),
  absorb: optional(names({ description: "columns of labels whose fixed effects are swept out, and not reported" })),
};

/**
 * The rows come cluster after cluster. A bootstrap's random streams are keyed by this as JSON, so a new field must be
 * absent where it is not used, or a seed would no longer give the draws that it gave.
 */
export interface PanelData {
  y: Columns;
  /** With dummies in place of each column of words. */
  x: Columns;
  /** For each column of x, the column of words that it is a dummy of. */
  dummyOf?: (string | null)[];
  instruments: Columns;
  /** Each row's level, from 0, in each column of --absorb. */
  absorbed?: Columns;
  sizes: number[];
}

type Request = ValuesOf<typeof recordOptions> & { instruments?: string[] };

/** The levels by their codes, or else in alphabetical order whatever the locale, and each row's position among them. */
function levelsOf(labels: readonly string[], codes?: readonly number[]): { levels: string[]; positions: number[] } {
  const codeOf = new Map(codes?.map((code, row) => [labels[row], code]));
  const levels = [...new Set(labels)].sort(
    (a, b) =>
      (codeOf.get(a) ?? 0) - (codeOf.get(b) ?? 0) || compareText(a.toLowerCase(), b.toLowerCase()) || compareText(a, b),
  );
  const positionOf = new Map(levels.map((level, position) => [level, position]));
  return { levels, positions: labels.map((label) => positionOf.get(label) ?? 0) };
}

/** A dummy for each level but the first. */
function dummiesOf(name: string, { words: labels, codes }: Categories, note: Note): Columns {
  const { levels, positions } = levelsOf(labels, codes);
  const [base, ...others] = levels;
  if (others.length === 0) throw new InputError(`${name} is ${base} in every row of the sample. Take it out of --x.`);
  if (levels.length > Math.min(MAX_LEVELS, Math.max(10, labels.length / 2))) {
    throw new InputError(
      `${name} ${codes ? "" : "is not a column of numbers, and "}has ${withCommas(levels.length)} different values in ` +
        `${counted(labels.length, "row")}, such as ${base}: too many for a dummy each. ` +
        `${codes ? "Leave out the i." : "Write them as plain numbers"}, or for fixed effects move the column from --x to --absorb.`,
    );
  }
  note(
    `${name} ${codes ? "is taken as categories" : "holds words"}, so there is a dummy for each level but ${base}: ${listed(others)}.`,
  );
  return {
    names: others.map((level) => `${name}=${level}`),
    values: others.map((_, k) => positions.map((position) => Number(position === k + 1))),
  };
}

function regressorsOf({ numbersOrWords }: Records, note: Note): Pick<PanelData, "x" | "dummyOf"> {
  const parts = numbersOrWords.map(({ name, ...column }) =>
    "words" in column
      ? { ...dummiesOf(name, column, note), dummyOf: name }
      : { names: [name], values: [column.numbers], dummyOf: null },
  );
  return {
    x: { names: parts.flatMap((part) => part.names), values: parts.flatMap((part) => part.values) },
    dummyOf: parts.flatMap((part) => part.names.map(() => part.dummyOf)),
  };
}

export async function loadPanel(request: Request, { source, note }: LoadContext): Promise<PanelData> {
  const { data, cluster, absorb = [], instruments = [] } = request;
  const records = await source.records(data, {
    numbers: [request.y, ...instruments],
    numbersOrWords: request.x,
    labels: [...cluster, ...absorb],
    missing: "drop-rows",
  });
  const { numbers, labels } = records;
  const { x, dummyOf } = regressorsOf(records, note);
  const [yName, ...instrumentNames] = numbers.names;
  const [y, ...instrumentValues] = numbers.values;
  if (x.names.includes(yName)) throw new InputError(`${yName} is both --y and in --x. Take it out of --x.`);
  const absorbed = labels.values.slice(cluster.length).map((column) => levelsOf(column).positions);
  const clusterNames = labels.names.slice(0, cluster.length);
  const { order, sizes } = sortedClusters(labels.values.slice(0, cluster.length), [
    y,
    ...x.values,
    ...instrumentValues,
    ...absorbed,
  ]);
  if (sizes.length < 2)
    throw new InputError(
      `--cluster ${clusterNames.join(",")} gives one cluster, and it takes 2. Choose another column.`,
    );

  const [least, most] = [sizes[0], sizes[sizes.length - 1]];
  const range = `${least === most ? "" : `${withCommas(least)} to `}${counted(most, "row")}`;
  note(`${counted(sizes.length, "cluster")} of ${range}, by ${listed(clusterNames)}.`);
  // Nested columns give just the clusters of the finest of them.
  if (cluster.length > 1 && cluster.every((_, k) => new Set(labels.values[k]).size < sizes.length)) {
    note(
      `Warning: --cluster ${clusterNames.join(",")} makes a cluster of each combination of these columns, which is not ` +
        "two-way clustering: rows that share only one of them count as independent. To cluster by one column, name it " +
        "alone. For two-way clustering, use the toolbox's covarianceOf in a study of your own (docs/estimators.md).",
    );
  }
  const sorted = (names: string[], values: number[][]): Columns => ({
    names,
    values: values.map((column) => inOrder(column, order)),
  });
  return {
    y: sorted([yName], [y]),
    x: sorted(x.names, x.values),
    dummyOf: dummyOf?.some(Boolean) ? dummyOf : undefined,
    instruments: sorted(instrumentNames, instrumentValues),
    absorbed: absorb.length > 0 ? sorted(labels.names.slice(cluster.length), absorbed) : undefined,
    sizes,
  };
}
