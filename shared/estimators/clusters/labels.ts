// Clusters that are given by a label for each row, in any order.
import { UsageError } from "../../numerics/failure.js";
import { EstimationFailure, vectorEntries } from "../../numerics/index.js";
import { Groups, type Labels } from "../../numerics/series/groups.js";

/** At least two clusters of these many rows. */
export function clustersFrom(labels: Labels, rows: number): Groups {
  const groups = new Groups(labels);
  if (groups.index.rows !== rows)
    throw new UsageError(`clusters needs a label for each of the ${rows} observations, and has ${groups.index.rows}`);
  if (groups.count < 2) throw new EstimationFailure("all the observations are in one cluster");
  return groups;
}

/** A group for each pair of labels that occurs. */
export function intersection(a: Groups, b: Groups): Groups {
  return new Groups(b.index.plus(a.index, b.count));
}

/** For each group, the positions of its rows. */
export function membersOf({ count, index }: Groups): number[][] {
  const members = Array.from({ length: count }, (): number[] => []);
  const groupOfRow = vectorEntries(index);
  for (let row = 0; row < groupOfRow.length; row++) members[groupOfRow[row]].push(row);
  return members;
}
