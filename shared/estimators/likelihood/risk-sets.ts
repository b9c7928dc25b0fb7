// Who is at risk at each event of a Cox model: every row whose time is not earlier, those censored at that time included.
import { heap } from "../../numerics/arena.js";
import { Matrix, order } from "../../numerics/index.js";

export const TIE_RULES = ["efron", "breslow"] as const;

export type TieRule = (typeof TIE_RULES)[number];

const columnStart = ({ address, stride }: Matrix, column: number): number => (address + column * stride) >> 3;

/**
 * At the kth of m tied events, from 0, Efron's (1977) rule counts each of the m rows as (m - k)/m of a row. Breslow's
 * (1974) counts them in full. Matrices with a row for each event have the latest first.
 */
export class RiskSets {
  /** The rows, latest first, and at any one time the censored first. So each risk set is a beginning of this list. */
  private readonly rows: number[] = [];
  /** For each time that has events, where they start in that list, and then where they end. */
  private readonly bounds: number[] = [];
  private readonly events: number;

  constructor(
    time: Matrix,
    event: Matrix,
    private readonly ties: TieRule,
  ) {
    const { rows, bounds } = this;
    const [times, events] = [columnStart(time, 0), columnStart(event, 0)];
    const timeOf = (row: number): number => heap.numbers[times + row];
    const isEvent = (row: number): boolean => heap.numbers[events + row] === 1;
    // Those who outlast every event, often the most, need no sorting.
    const last = time.timesEach(event).max();
    const [censored, failed]: number[][] = [[], []];
    for (let row = 0; row < time.rows; row++) (isEvent(row) ? failed : timeOf(row) < last ? censored : rows).push(row);
    const unsorted = censored.concat(failed);
    const places = order(unsorted.map((row) => -timeOf(row)));
    for (let i = 0; i < unsorted.length; i++) {
      const row = unsorted[places.get(i)];
      const at = rows.push(row) - 1;
      if (!isEvent(row)) continue;
      if (bounds.length > 0 && timeOf(rows[bounds[bounds.length - 2]]) === timeOf(row)) bounds[bounds.length - 1]++;
      else bounds.push(at, at + 1);
    }
    this.events = failed.length;
  }

  /** For each event, the sum of the `values` of the rows at risk. */
  sumsAtRisk(values: Matrix): Matrix {
    const { rows, bounds } = this;
    const out = Matrix.uninitialised(this.events, values.columns);
    const [{ numbers }, isEfron] = [heap, this.ties === "efron"];
    for (let j = 0, to = columnStart(out, 0); j < values.columns; j++) {
      const from = columnStart(values, j);
      for (let b = 0, i = 0, later = 0; b < bounds.length; b += 2) {
        const m = bounds[b + 1] - bounds[b];
        let tied = 0;
        for (const start = bounds[b]; i < start; i++) later += numbers[from + rows[i]];
        for (const end = bounds[b + 1]; i < end; i++) tied += numbers[from + rows[i]];
        for (let k = 0; k < m; k++) numbers[to++] = later + (isEfron && k > 0 ? (tied * (m - k)) / m : tied);
        later += tied;
      }
    }
    return out;
  }

  /** For each row, the sum of the `values` of the events at which it is at risk. */
  sumsWhileAtRisk(values: Matrix): Matrix {
    const { rows, bounds } = this;
    const out = Matrix.zeros(rows.length, values.columns);
    const [{ numbers }, isEfron] = [heap, this.ties === "efron"];
    for (let j = 0; j < values.columns; j++) {
      const to = columnStart(out, j);
      for (let b = bounds.length - 2, from = columnStart(values, j) + this.events, earlier = 0; b >= 0; b -= 2) {
        const m = bounds[b + 1] - bounds[b];
        let [i, own] = [bounds[b + 1] - 1, earlier];
        for (let k = m - 1; k >= 0; k--) {
          const value = numbers[--from];
          own += isEfron && k > 0 ? (value * (m - k)) / m : value;
          earlier += value;
        }
        for (const start = bounds[b]; i >= start; i--) numbers[to + rows[i]] = own;
        for (const start = b > 0 ? bounds[b - 1] : 0; i >= start; i--) numbers[to + rows[i]] = earlier;
      }
    }
    return out;
  }

  /** For each row, the mean of the `values` of its event and those tied with it, or 0 if it is censored. */
  atOwnEvent(values: Matrix): Matrix {
    const { rows, bounds } = this;
    const out = Matrix.zeros(rows.length, values.columns);
    const { numbers } = heap;
    for (let j = 0; j < values.columns; j++) {
      for (let b = 0, from = columnStart(values, j), to = columnStart(out, j); b < bounds.length; b += 2) {
        let sum = 0;
        for (let i = bounds[b]; i < bounds[b + 1]; i++) sum += numbers[from++];
        for (let i = bounds[b]; i < bounds[b + 1]; i++) numbers[to + rows[i]] = sum / (bounds[b + 1] - bounds[b]);
      }
    }
    return out;
  }
}
