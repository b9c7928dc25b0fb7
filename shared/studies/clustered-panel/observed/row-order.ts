// The order of a panel's rows owes nothing to the file's, so that sorting the file changes no result.
// Each pass over the rows is a function of its own, since V8 compiles a function again for every long loop in it.
import { indices, remembered, unfilledNumbers } from "../../../lists.js";

/** Up to this many rows, an insertion sort is several times as fast as the built-in one. */
const MAX_INSERTED = 64;

export function compareText(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}

/** Numbered from 0, in the order in which they first occur. */
interface NumberedClusters {
  ofRow: Int32Array;
  firstRows: number[];
  sizes: number[];
}

/** A cluster for each combination of labels. */
function numberClusters([column, ...others]: readonly string[][]): NumberedClusters {
  const outer = others.length > 0 ? numberClusters(others).ofRow : undefined;
  const clusters: NumberedClusters = { ofRow: new Int32Array(column.length), firstRows: [], sizes: [] };
  const { ofRow, firstRows, sizes } = clusters;
  const numberOf = remembered<string, number>(() => sizes.push(0) - 1);
  for (let row = 0; row < column.length; row++) {
    ofRow[row] = numberOf(outer ? `${outer[row]} ${column[row]}` : column[row]);
    if (sizes[ofRow[row]]++ === 0) firstRows.push(row);
  }
  return clusters;
}

/** The rows, with each cluster's together from its start. */
function groupedRows(ofRow: Int32Array, starts: Int32Array): Int32Array {
  const next = starts.slice();
  const order = new Int32Array(ofRow.length);
  for (let row = 0; row < order.length; row++) order[next[ofRow[row]]++] = row;
  return order;
}

/** By the first column, then by the second, and so on. */
function compareRows(numbers: readonly number[][], a: number, b: number): number {
  for (const values of numbers) if (values[a] !== values[b]) return values[a] < values[b] ? -1 : 1;
  return 0;
}

function sortRows(order: Int32Array, start: number, end: number, numbers: readonly number[][]): void {
  if (end - start > MAX_INSERTED) {
    const rows = Array.from(order.subarray(start, end)).sort((a, b) => compareRows(numbers, a, b));
    return order.set(rows, start);
  }
  const first = numbers[0];
  for (let next = start + 1; next < end; next++) {
    const row = order[next];
    const value = first[row];
    let place = next;
    for (; place > start; place--) {
      const other = order[place - 1];
      if (first[other] < value || (first[other] === value && compareRows(numbers, other, row) <= 0)) break;
      order[place] = other;
    }
    order[place] = row;
  }
}

/** The rows, cluster after cluster. The clusters are sorted by size and label, and the rows of each by their numbers. */
export function sortedClusters(
  labels: readonly string[][],
  numbers: readonly number[][],
): { order: Int32Array; sizes: number[] } {
  const { ofRow, firstRows, sizes } = numberClusters(labels);
  const names = firstRows.map((row) => JSON.stringify(labels.map((column) => column[row])));
  const clusters = indices(sizes.length).sort((a, b) => sizes[a] - sizes[b] || compareText(names[a], names[b]));
  const starts = new Int32Array(sizes.length);
  clusters.reduce((start, g) => (starts[g] = start) + sizes[g], 0);
  const order = groupedRows(ofRow, starts);
  starts.forEach((start, g) => sortRows(order, start, start + sizes[g], numbers));
  return { order, sizes: clusters.map((g) => sizes[g]) };
}

export function inOrder(column: readonly number[], order: Int32Array): number[] {
  const values = unfilledNumbers(order.length);
  for (let row = 0; row < order.length; row++) values[row] = column[order[row]];
  return values;
}
