// Who is at risk at each event of a Cox model: every row whose time is not earlier, those censored at that time included.
import { allocate } from "../../numerics/arena.js";
import { cumulativeSums, Groups, Matrix } from "../../numerics/index.js";
import { kernels } from "../../numerics/kernels/instance.js";

export const TIE_RULES = ["efron", "breslow"] as const;

export type TieRule = (typeof TIE_RULES)[number];

/** The row of `values` at each of the `positions`, which count from 1. Position 0 gives zeros. */
function pickedOrZero(values: Matrix, positions: Matrix): Matrix {
  return Matrix.stacked(Matrix.zeros(1, values.columns), values).pickRows(positions);
}

/**
 * A matrix with a row for each observation is in the `order` of these sets, so that each set is a run of rows from the
 * first. One with a row for each event has the earliest first.
 */
export class RiskSets {
  readonly order: Matrix;
  /** The positions that undo `order`. */
  readonly places: Matrix;
  /** For each event, the last row at risk. */
  private readonly lastRows: Matrix;
  /** For each row, the number of events at which it is at risk. */
  private readonly counts: Matrix;
  /** For each row, 1 if it has an event. */
  readonly event: Matrix;
  /**
   * At the kth of m tied events, from 0, Efron's (1977) rule takes the share k/m of those m rows to be gone. Breslow's
   * (1974) counts them in full, and needs none of this.
   */
  private readonly efron?: { ties: Groups; sizes: Matrix; gone: Matrix };

  /** Times are 0 or more. */
  constructor(time: Matrix, event: Matrix, rule: TieRule) {
    const [n, D, last] = [time.rows, event.sum(), time.timesEach(event).max()];
    const withRoom = (rows: number): Matrix => Matrix.uninitialised(rows + 1, 1).rowRange(0, rows);
    const [order, places, counts, lastRows, k] = [n, n, n, D, D].map(withRoom);
    kernels.latestFirst(order.address, places.address, time.address, event.address, n, last, allocate(6 * n + 1) << 3);
    [this.order, this.places, this.counts, this.lastRows] = [order, places, counts, lastRows];
    this.event = event.pickRows(order);
    kernels.riskSets(lastRows.address, k.address, counts.address, time.pickRows(order).address, this.event.address, n);
    if (rule === "breslow" || k.sum() === 0) return;
    const ties = new Groups(this.lastRows);
    const sizes = ties.expand(ties.sizes());
    this.efron = { ties, sizes, gone: k.overEach(sizes) };
  }

  /** For each event, the sum of the `values` of the rows at risk. */
  sumsAtRisk(values: Matrix): Matrix {
    const { efron, lastRows } = this;
    const sums = cumulativeSums(values);
    const withTied = sums.pickRows(lastRows);
    if (!efron) return withTied;
    const withoutTied = pickedOrZero(sums, lastRows.minus(efron.sizes).scaled(1, 1));
    return withTied.minus(withTied.minus(withoutTied).timesEach(efron.gone));
  }

  /** For each row, the sum of the `values` of the events at which it is at risk. */
  sumsWhileAtRisk(values: Matrix): Matrix {
    const { efron } = this;
    const sums = pickedOrZero(cumulativeSums(values), this.counts);
    return efron ? sums.minus(this.atOwnEvent(values.timesEach(efron.gone.timesEach(efron.sizes)))) : sums;
  }

  /** For each row, the `values` of its event, or 0 if it is censored. Efron's rule takes their mean over tied events. */
  atOwnEvent(values: Matrix): Matrix {
    const { efron } = this;
    const means = efron ? efron.ties.expand(efron.ties.sums(values)).overEach(efron.sizes) : values;
    return pickedOrZero(means, this.counts.timesEach(this.event));
  }
}
