// A user's panel, from its file to a regression on clustered rows.
import type { Columns, DataSource } from "../../data/source.js";
import { InputError } from "../../errors.js";
import type { ClusteredRegressors } from "../../estimators/clusters/cluster-covariance.js";
import { arrangeRows, clustersOf } from "../../estimators/clusters/clusters.js";
import { fixRegressors } from "../../estimators/clusters/fixed-regressors.js";
import { withIntercept } from "../../estimators/regression.js";
import { dot, Matrix } from "../../numerics/index.js";
import { counted, listed, withCommas } from "../../wording.js";
import { refuseCollinear } from "../common/collinearity.js";
import type { LoadContext } from "../../study/study.js";
import { names, text, type ValuesOf } from "../../study/parameters.js";

export const CONSTANT = "constant";

export const recordOptions = {
  data: text({ description: "a table with a header and a row for each observation" }),
  y: text({ description: "the dependent variable's column" }),
  x: names({ description: "the regressors' columns; a constant is added" }),
  cluster: names({ description: "the column of cluster labels; several columns mean their intersection" }),
};

/** The rows come cluster after cluster. */
export interface PanelData {
  y: Columns;
  x: Columns;
  instruments: Columns;
  sizes: number[];
}

type Request = ValuesOf<typeof recordOptions> & { instruments?: string[] };

/** Each cluster's rows, in an order that owes nothing to the file's, so that sorting the file changes no result. */
function sortedClusters({ numbers, labels }: Awaited<ReturnType<DataSource["records"]>>): number[][] {
  const rowsByLabel = new Map<string, number[]>();
  labels.values[0].forEach((_, row) => {
    const label = JSON.stringify(labels.values.map((column) => column[row]));
    const rows = rowsByLabel.get(label);
    if (rows) rows.push(row);
    else rowsByLabel.set(label, [row]);
  });
  const byValues = (a: number, b: number): number => {
    const column = numbers.values.find((values) => values[a] !== values[b]);
    return column ? column[a] - column[b] : 0;
  };
  return [...rowsByLabel]
    .sort(([labelA, a], [labelB, b]) => a.length - b.length || (labelA < labelB ? -1 : 1))
    .map(([, rows]) => rows.sort(byValues));
}

function refuseUnfit({ y, x, sizes }: PanelData, clusterNames: string[]): void {
  const [rows, coefficients] = [y.values[0].length, x.names.length + 1];
  if (x.names.includes(y.names[0])) throw new InputError(`${y.names[0]} is both --y and in --x. Take it out of --x.`);
  if (rows <= coefficients) {
    throw new InputError(
      `${counted(rows, "row")} cannot fit ${coefficients} coefficients: it takes more rows than coefficients. ` +
        "Give more rows, or fewer columns in --x.",
    );
  }
  if (sizes.length < 2)
    throw new InputError(
      `--cluster ${clusterNames.join(",")} gives one cluster, and it takes 2. Choose another column.`,
    );
}

export async function loadPanel(request: Request, { source, note }: LoadContext): Promise<PanelData> {
  const { data, y, x, cluster, instruments = [] } = request;
  const records = await source.records(data, {
    numbers: [y, ...x, ...instruments],
    labels: cluster,
    missing: "drop-rows",
  });
  const clusters = sortedClusters(records);
  const order = clusters.flat();
  const columns = (start: number, end?: number): Columns => ({
    names: records.numbers.names.slice(start, end),
    values: records.numbers.values.slice(start, end).map((column) => order.map((row) => column[row])),
  });
  const sizes = clusters.map((rows) => rows.length);
  const panel = { y: columns(0, 1), x: columns(1, 1 + x.length), instruments: columns(1 + x.length), sizes };
  refuseUnfit(panel, records.labels.names);
  const [least, most] = [sizes[0], sizes[sizes.length - 1]];
  const range = `${least === most ? "" : `${withCommas(least)} to `}${counted(most, "row")}`;
  note(`${counted(sizes.length, "cluster")} of ${range}, by ${listed(records.labels.names)}.`);
  return panel;
}

export interface PanelRegression {
  y: Matrix;
  /** Without the constant. */
  x: Matrix;
  /** Reports the constant, then each column of x. */
  regressors: ClusteredRegressors;
}

export function panelRegression(data: PanelData): PanelRegression {
  const clusters = clustersOf(data.sizes);
  const [y, x] = [data.y, data.x].map(({ values }) => arrangeRows(clusters, Matrix.fromColumns(values)));
  refuseCollinear(x, data.x.names, "Take it out of --x: a constant is always added.");
  return { y, x, regressors: { ...fixRegressors(withIntercept(x)), clusters } };
}

/** True if the residuals are no more than the rounding error of y. */
export function fitsExactly(y: Matrix, residuals: Matrix): boolean {
  return dot(residuals, residuals) <= 1e-26 * dot(y, y);
}
