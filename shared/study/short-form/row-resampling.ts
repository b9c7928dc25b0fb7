// How a short-form bootstrap draws a table's rows: singly, in blocks or in whole clusters.
import { InputError } from "../../errors.js";
import { membersOf } from "../../estimators/clusters/labels.js";
import { resampleClusters, resampleData, type Resampling, RESAMPLING_SCHEMES } from "../../estimators/resampling.js";
import { Matrix, type Random, withScratch } from "../../numerics/index.js";
import { Groups } from "../../numerics/series/groups.js";
import type { Records } from "../../data/source.js";

export const ROW_SCHEMES = [...RESAMPLING_SCHEMES, "cluster"] as const;

export interface ClusterResampling {
  scheme: "cluster";
  /** The rows of each cluster. */
  members: number[][];
  /** Where the clusters' own column is among the variables, if it is. */
  labelColumn?: number;
}

export type RowResampling = Resampling | ClusterResampling;

/** Cameron, Gelbach and Miller (2008) find that the pairs bootstrap over-rejects with so few. */
const FEW_CLUSTERS = 20;

/** The one column of `labels` holds the clusters. */
export function clusterResamplingFrom({ numbers, labels }: Records, note: (text: string) => void): ClusterResampling {
  const [name] = labels.names;
  const members = withScratch(() => membersOf(new Groups(labels.values[0])));
  if (members.length < 2)
    throw new InputError(`--cluster ${name} has one value, so every draw would be the data. Name another column.`);
  note(`Resampling: whole clusters, of which ${name} has ${members.length}.`);
  if (members.length < FEW_CLUSTERS) {
    note(
      `Warning: with only ${members.length} clusters, the intervals tend to be too short and the p-values too small. ` +
        "For a regression, prefer the wild cluster bootstrap of clustered-panel.",
    );
  }
  const labelColumn = numbers.names.findIndex((it) => it.toLowerCase() === name.toLowerCase());
  if (labelColumn < 0) return { scheme: "cluster", members };
  note(
    `In each draw ${name} is relabelled, so that a cluster that is drawn twice counts as two. ` +
      "If the statistic needs its values, as a regressor does, put a copy of the column in --variables.",
  );
  return { scheme: "cluster", members, labelColumn };
}

export function resampled(data: Matrix, random: Random, resampling: RowResampling): Matrix {
  if (resampling.scheme !== "cluster") return resampleData(random, data, resampling);
  const { members, labelColumn } = resampling;
  const { rows, clusters } = resampleClusters(random, members);
  const drawn = data.pickRows(rows);
  if (labelColumn === undefined) return drawn;
  // The g-th cluster to be drawn takes the data's g-th label, so that every label is one that the statistic knows.
  for (let row = 0; row < drawn.rows; row++)
    drawn.set(row, labelColumn, data.get(members[clusters.get(row)][0], labelColumn));
  return drawn;
}

/** The rows that a jackknife leaves out together. */
export function independentUnits(rows: number, resampling?: RowResampling): number[][] {
  return resampling?.scheme === "cluster" ? resampling.members : Array.from({ length: rows }, (_, row) => [row]);
}
