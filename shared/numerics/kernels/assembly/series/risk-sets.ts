// The bookkeeping of a Cox model. Rows are counted without a branch on their events, which cannot be predicted.
import { order } from "./order";

function at(vector: usize, index: usize): f64 {
  return load<f64>(vector + (index << 3));
}

function put(vector: usize, index: usize, value: f64): void {
  store<f64>(vector + (index << 3), value);
}

/**
 * Writes the rows with the latest time first, and at any one time the censored first, and the `places` that undo that
 * order. `last` is the time of the last event. `rows` has room for one more, and `scratch` for 6 `count` + 1 numbers.
 */
// prettier-ignore
export function latestFirst(rows: usize, places: usize, time: usize, event: usize, count: usize, last: f64, scratch: usize): void {
  const keys = scratch + (count << 5), listed = keys + (count << 3);
  // Those who outlast every event, often the most, need no sorting.
  let outlasting: usize = 0, others: usize = 0;
  for (let i: usize = 0, row = 0.0; i < count; i++, row++) {
    const isCensored = usize(at(event, i) == 0), outlasts = isCensored & usize(at(time, i) >= last);
    put(rows, outlasting, row);
    put(listed, others, row);
    outlasting += outlasts;
    others += isCensored - outlasts;
  }
  for (let i: usize = 0, row = 0.0; i < count; i++, row++) {
    put(listed, others, row);
    others += usize(at(event, i) != 0);
  }
  for (let i: usize = 0; i < others; i++) put(keys, i, -at(time, i32(at(listed, i))));
  order(places, keys, others, scratch);
  for (let i: usize = 0; i < others; i++) put(rows, outlasting + i, at(listed, i32(at(places, i))));
  for (let i: usize = 0, place = 0.0; i < count; i++, place++) put(places, i32(at(rows, i)), place);
}

/**
 * For rows in that order. Writes for each event, earliest first, the last row at risk and its rank among tied events,
 * both with room for one more; and for each row the number of events at which it is at risk.
 */
export function riskSets(lastRows: usize, ranks: usize, counts: usize, time: usize, event: usize, count: usize): void {
  let events = 0;
  for (let last = i32(count) - 1, row = last; row >= 0; last = row) {
    for (const now = at(time, last); row >= 0 && at(time, row) == now; row--) {
      put(lastRows, events, f64(last));
      put(ranks, events, f64(last - row));
      events += i32(at(event, row) != 0);
    }
    for (let tied = last; tied > row; tied--) put(counts, tied, f64(events));
  }
}
