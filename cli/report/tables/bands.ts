// Sorts rows that need not fit in memory into bands that do.
import type { Row } from "../../../shared/result.js";
import type { Dimension } from "./dimensions.js";

/** So many rows are drawn from a band, on average, to find its edges. */
const SAMPLED = 100;

function comparing(dimensions: Dimension[]): (a: Row, b: Row) => number {
  return (a, b) => {
    let order = 0;
    for (let i = 0; order === 0 && i < dimensions.length; i++)
      order = dimensions[i].rankOf(a) - dimensions[i].rankOf(b);
    return order;
  };
}

/**
 * The rows in bands of about `size`, each before the next along `dimensions`. Rows that tie share a band. Bands that
 * follow each other in `rows` come from one pass over them, and any other takes a new pass.
 */
export function* bandsOf(rows: Iterable<Row>, dimensions: Dimension[], size: number): Iterable<Row[]> {
  const compare = comparing(dimensions);
  const sample: Row[] = [];
  // At random, since every n-th row could always be the same measure.
  for (const row of rows) if (Math.random() * size < SAMPLED) sample.push(row);
  const edges = sample.sort(compare).filter((_, i) => (i + 1) % Math.min(size, SAMPLED) === 0);
  let latest = 0;
  function bandOf(row: Row): number {
    while (latest > 0 && compare(row, edges[latest - 1]) < 0) latest--;
    while (latest < edges.length && compare(row, edges[latest]) >= 0) latest++;
    return latest;
  }

  const extents = Array.from({ length: edges.length + 1 }, () => ({ first: Infinity, last: -1 }));
  let at = 0;
  for (const row of rows) {
    const extent = extents[bandOf(row)];
    extent.first = Math.min(extent.first, at);
    extent.last = at++;
  }

  // An edge may fall within a cell, so the next band's rows are kept from where this band's search begins.
  let [iterator, early, earlyFrom] = [rows[Symbol.iterator](), [] as Row[], Infinity];
  for (const [band, { first, last }] of extents.entries()) {
    if (band === 0 || first < earlyFrom) [iterator, early, at] = [rows[Symbol.iterator](), [], 0];
    const held = early;
    for ([early, earlyFrom] = [[], at]; at <= last; at++) {
      const row = iterator.next().value as Row;
      const own = bandOf(row);
      if (own === band) held.push(row);
      else if (own === band + 1) early.push(row);
    }
    if (held.length > 0) yield held;
  }
}
