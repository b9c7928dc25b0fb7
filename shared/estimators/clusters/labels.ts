// Groups of rows that are given by a label for each row, in any order.
import { heap } from "../../numerics/arena.js";
import { UsageError } from "../../numerics/failure.js";
import { Matrix } from "../../numerics/index.js";

/** A label for each row. */
export type Labels = Matrix | ArrayLike<number | string>;

/** Groups are numbered from 0 in the order of their first rows. */
export interface Grouping {
  count: number;
  groupOfRow: Int32Array;
}

export function labelCount(labels: Labels): number {
  return labels instanceof Matrix ? labels.rows : labels.length;
}

export function groupingOf(labels: Labels): Grouping {
  const rows = labelCount(labels);
  const values = labels instanceof Matrix ? heap.numbers.subarray(labels.address >> 3) : labels;
  const numbers = new Map<number | string, number>();
  const groupOfRow = new Int32Array(rows);
  for (let row = 0, group = 0; row < rows; row++) {
    const label = values[row];
    if (row === 0 || label !== values[row - 1]) {
      if (typeof label !== "string" && !Number.isFinite(label))
        throw new UsageError(`the label of row ${row} must be a number or a word, not ${String(label)}`);
      group = numbers.get(label) ?? numbers.size;
      numbers.set(label, group);
    }
    groupOfRow[row] = group;
  }
  return { count: numbers.size, groupOfRow };
}

/** A group for each pair of labels that occurs. */
export function intersection(a: Grouping, b: Grouping): Grouping {
  return groupingOf(Float64Array.from(a.groupOfRow, (group, row) => group * b.count + b.groupOfRow[row]));
}

/** For each group, the positions of its rows. */
export function membersOf({ count, groupOfRow }: Grouping): number[][] {
  const members = Array.from({ length: count }, (): number[] => []);
  for (let row = 0; row < groupOfRow.length; row++) members[groupOfRow[row]].push(row);
  return members;
}

/** Row g is the sum of the rows of group g. */
export function sumsByGroup(a: Matrix, { count, groupOfRow }: Grouping): Matrix {
  const sums = Matrix.zeros(count, a.columns);
  const { numbers } = heap;
  for (let j = 0; j < a.columns; j++) {
    const [from, to] = [(a.address + j * a.stride) >> 3, (sums.address + j * sums.stride) >> 3];
    for (let row = 0; row < a.rows; row++) numbers[to + groupOfRow[row]] += numbers[from + row];
  }
  return sums;
}
