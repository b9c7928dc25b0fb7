// Each column is a series, and each row a period. Every result ends at the last period of its input, and drops the
// early periods that it cannot compute. Equally long series are therefore aligned, and others fit no operation.
import { heap } from "../arena.js";
import { UsageError } from "../failure.js";
import { kernels } from "../kernels/instance.js";
import { asMatrix } from "../linear/entries.js";
import { Matrix, misfit, type Numbers } from "../linear/matrix.js";

/** A number for each lag, which all columns share, or a matrix with a row for each lag and a column for each series. */
export type ByLag = number | Numbers | Matrix;

/** `start` as the rows before the first of X. It has one column if all series share it. */
function rowsBefore(x: Matrix, count: number, start: ByLag): Matrix {
  if (typeof start === "number") return Matrix.filled(count, 1, start);
  const isMatrix = start instanceof Matrix;
  const rows = isMatrix ? start : Matrix.vector(start);
  if (rows.rows === count && (rows.columns === x.columns || !isMatrix)) return rows;
  if (isMatrix && count === 1 && rows.rows === x.columns && rows.columns === 1) return rows.reshaped(1, x.columns);
  throw new UsageError(
    `start must be a number, an array of ${count}, or a ${count}×${x.columns} matrix (a row for each lag and a column ` +
      `for each series), not ${isMatrix ? `a ${rows.rows}×${rows.columns} matrix` : `an array of ${rows.rows}`}.`,
  );
}

function strideOf(byLag: Matrix): number {
  return byLag.columns === 1 ? 0 : byLag.stride;
}

/** from, from + step, ..., as far as `to`, which is included. */
export function sequence(from: number, to: number, step: number = 1): Matrix {
  // As in R's seq, an end that is missed by rounding error counts as reached.
  const steps = Math.floor((to - from) / step + 1e-10);
  if (!(steps >= -1 && steps < Infinity)) throw new UsageError(`steps of ${step} do not lead from ${from} to ${to}.`);
  return Matrix.from(steps + 1, 1, (i) => (step > 0 ? Math.min : Math.max)(from + i * step, to));
}

/** Row t is the sum of the rows up to and including t. */
export function cumulativeSums(x: Matrix): Matrix {
  const out = Matrix.uninitialised(x.rows, x.columns);
  kernels.cumulativeSums(out.address, x.address, x.stride, x.rows, x.columns);
  return out;
}

/** The rows of X that have a successor `periods` later, as a view. */
function earlyRows(x: Matrix, periods: number): Matrix {
  if (periods <= x.rows) return x.rowRange(0, x.rows - periods);
  throw new UsageError(`a series of ${x.rows} rows has no lag ${periods}. Periods run down the columns.`);
}

/** x(t - periods). It has `periods` fewer rows than X, unless `start` gives the values before the first, oldest first. */
export function lag(x: Matrix, periods: number = 1, start?: ByLag): Matrix {
  if (start === undefined) return earlyRows(x, periods).copy();
  const before = rowsBefore(x, periods, start);
  const { rows, columns } = x;
  const filled = Math.min(periods, rows);
  const out = Matrix.uninitialised(rows, columns);
  // Adjacent columns are moved in one piece, and what spills into the next column's first rows is then overwritten.
  const [length, pieces] = x.stride === out.stride && columns > 0 ? [rows * columns, 1] : [rows, columns];
  kernels.copy(out.address + 8 * filled, out.stride, x.address, 8, x.stride, length - filled, pieces);
  kernels.copy(out.address, out.stride, before.address, 8, strideOf(before), filled, columns);
  return out;
}

/** x(t) - x(t - periods), with the rows of `lag`. */
export function difference(x: Matrix, periods: number = 1, start?: ByLag): Matrix {
  if (start !== undefined) return x.minus(lag(x, periods, start));
  const earlier = earlyRows(x, periods);
  return x.rowRange(periods).minus(earlier);
}

/** The series on the periods that they all have: the last rows of each. */
export function aligned(...series: Matrix[]): Matrix[] {
  const rows = Math.min(...series.map((x) => x.rows));
  return series.map((x) => x.rowRange(x.rows - rows).copy());
}

/** y(t) = A₁ y(t - 1) + ... + Aₚ y(t - p) + shocks(t), where y(t) is row t, transposed. */
function vectorFilter(shocks: Matrix, coefficients: readonly Matrix[], start: ByLag): Matrix {
  const { rows, columns } = shocks;
  for (const a of coefficients)
    if (a.rows !== columns || a.columns !== columns) throw misfit("a vector autoregression", shocks, a);
  const lags = coefficients.length;
  const before = Matrix.zeros(lags, columns).plus(rowsBefore(shocks, lags, start));
  // With a column for each period, the p earlier periods lie in one run of memory, as does each equation.
  const y = Matrix.stacked(before, shocks).transposed();
  const equations = Matrix.beside(...coefficients.toReversed()).transposed();
  const { numbers } = heap;
  const reach = lags * columns;
  for (let t = 0, past = y.address >> 3; t < rows; t++, past += columns) {
    for (let i = 0, equation = equations.address >> 3; i < columns; i++, equation += reach) {
      let sum = numbers[past + reach + i];
      for (let k = 0; k < reach; k++) sum += numbers[equation + k] * numbers[past + k];
      numbers[past + reach + i] = sum;
    }
  }
  return y.columnRange(lags).transposed();
}

function areMatrices(coefficients: ByLag | readonly Matrix[]): coefficients is readonly Matrix[] {
  return Array.isArray(coefficients) && coefficients[0] instanceof Matrix;
}

/**
 * y(t) = φ₁ y(t - 1) + ... + φₚ y(t - p) + shocks(t), which is a vector autoregression if the φ are an array of matrices.
 * `start` gives the p values before the first, oldest first.
 */
export function arFilter(shocks: Matrix, coefficients: ByLag | readonly Matrix[], start: ByLag = 0): Matrix {
  if (areMatrices(coefficients)) return vectorFilter(shocks, coefficients, start);
  const { address, stride, rows, columns } = shocks;
  if (coefficients instanceof Matrix && coefficients.columns !== columns) {
    throw new UsageError(
      `a matrix of coefficients needs a row for each lag and a column for each of the ${columns} series, and is ` +
        `${coefficients.rows}×${coefficients.columns}. Transpose it, or pass an array of coefficients that all series share.`,
    );
  }
  if (coefficients instanceof Matrix && columns > 1 && coefficients.rows === columns) {
    throw new UsageError(
      "a square matrix of coefficients could mean two things. For a vector autoregression, write arFilter(shocks, [a]). " +
        "For separate autoregressions, filter each column alone.",
    );
  }
  const phi = asMatrix(coefficients);
  const before = rowsBefore(shocks, phi.rows, start);
  const out = Matrix.uninitialised(rows, columns);
  // prettier-ignore
  kernels.arFilter(out.address, address, stride, rows, columns, phi.rows, phi.address, strideOf(phi), before.address, strideOf(before));
  return out;
}
