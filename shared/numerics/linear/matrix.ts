import { allocate, current, heap, type Region } from "../arena.js";
import { UsageError } from "../failure.js";
import { kernels } from "../kernels/instance.js";

/** Numbers in a row, in any of the forms that a study may have at hand. */
export type Numbers = readonly number[] | Float64Array;

const ROWS_SHOWN = 20;
const COLUMNS_SHOWN = 10;

function isCount(value: number): boolean {
  return (value | 0) === value && value >= 0;
}

export function misfit(operation: string, a: Matrix, b?: Matrix): UsageError {
  return new UsageError(
    `${operation} cannot take ${[a, b].flatMap((m) => (m ? `a ${m.rows}×${m.columns} matrix` : [])).join(" and ")}`,
  );
}

// Messages are made out of line, since V8 inlines only short functions.
function refuseNew(): never {
  throw new UsageError("Make a Matrix with Matrix.zeros or Matrix.fromRows, not with new.");
}

function refuseShape(rows: number, columns: number): never {
  throw new UsageError(`a matrix cannot be ${rows}×${columns}`);
}

function refuseIndex(matrix: Matrix, row: number, column: number): never {
  throw misfit(`the index (${row}, ${column})`, matrix);
}

function refuseBlock(matrix: Matrix, row: number, column: number, rows: number, columns: number): never {
  throw misfit(`a ${rows}×${columns} block at (${row}, ${column})`, matrix);
}

/**
 * A column-major matrix in the kernels' memory; a vector is a matrix of one column. Operations return new matrices,
 * except `column`, `columnRange`, `rowRange` and `block`, which are views. A matrix made during a replication is freed
 * when that replication ends.
 */
export class Matrix {
  // Declared only: a field initialiser would make V8 store each one twice.
  /** @internal In bytes, as the kernels take it. */
  declare readonly address: number;
  declare readonly rows: number;
  declare readonly columns: number;
  /** @internal Bytes from one column to the next. */
  declare readonly stride: number;
  declare private readonly region: Region;

  private constructor(address: number, rows: number, columns: number, stride: number, region: Region) {
    if (region === undefined) refuseNew();
    this.address = address;
    this.rows = rows;
    this.columns = columns;
    this.stride = stride;
    this.region = region;
  }

  /** @internal Whether its memory may have gone to another matrix. */
  isFreed(): boolean {
    return this.region.freed && this.rows * this.columns > 0;
  }

  /** @internal Gives new memory to matrices that have only just been freed, so that their entries are still there. */
  static rescue(matrices: readonly Matrix[]): void {
    const entries = matrices.map(({ address, stride, columns, rows }) =>
      Array.from({ length: columns }, (_, j) => (address + j * stride) >> 3).map((start) =>
        heap.numbers.slice(start, start + rows),
      ),
    );
    matrices.forEach((matrix, i) => Object.assign(matrix, Matrix.fromColumns(entries[i])));
  }

  /** @internal Its entries are whatever the memory held. */
  static uninitialised(rows: number, columns: number): Matrix {
    if (!isCount(rows) || !isCount(columns)) refuseShape(rows, columns);
    return new Matrix(allocate(rows * columns) << 3, rows, columns, rows << 3, current.region);
  }

  static filled(rows: number, columns: number, value: number): Matrix {
    const matrix = Matrix.uninitialised(rows, columns);
    kernels.fill(matrix.address, rows * columns, value);
    return matrix;
  }

  static zeros(rows: number, columns: number = 1): Matrix {
    return Matrix.filled(rows, columns, 0);
  }

  static ones(rows: number, columns: number = 1): Matrix {
    return Matrix.filled(rows, columns, 1);
  }

  static identity(order: number): Matrix {
    const matrix = Matrix.zeros(order, order);
    for (let i = 0; i < order; i++) matrix.set(i, i, 1);
    return matrix;
  }

  static from(rows: number, columns: number, entry: (row: number, column: number) => number): Matrix {
    const matrix = Matrix.uninitialised(rows, columns);
    for (let j = 0, at = matrix.address >> 3; j < columns; j++) {
      for (let i = 0; i < rows; i++, at++) {
        const value = entry(i, j);
        // Only `set` checks what an author's function returns.
        if (typeof value === "number") heap.numbers[at] = value;
        else matrix.set(i, j, value);
      }
    }
    return matrix;
  }

  static vector(values: Numbers): Matrix {
    const matrix = Matrix.uninitialised(values.length, 1);
    const at = matrix.address >> 3;
    // For a short array, a loop is quicker than a call to `set`.
    if (values.length > 16) heap.numbers.set(values, at);
    else for (let i = 0; i < values.length; i++) heap.numbers[at + i] = values[i];
    return matrix;
  }

  static fromColumns(columns: readonly Numbers[]): Matrix {
    const matrix = Matrix.uninitialised(columns[0]?.length ?? 0, columns.length);
    columns.forEach((column, j) => {
      if (column.length !== matrix.rows) throw new UsageError("the arrays of a matrix must be equally long");
      heap.numbers.set(column, (matrix.address + j * matrix.stride) >> 3);
    });
    return matrix;
  }

  static fromRows(rows: readonly Numbers[]): Matrix {
    return Matrix.fromColumns(rows).transposed();
  }

  /** [A, B, ...] */
  static beside(...parts: Matrix[]): Matrix {
    const { rows } = parts[0];
    let columns = 0;
    for (let i = 0; i < parts.length; i++) columns += parts[i].columns;
    const joined = Matrix.uninitialised(rows, columns);
    for (let i = 0, at = joined.address; i < parts.length; at += parts[i++].columns * joined.stride) {
      if (parts[i].rows !== rows) throw misfit("beside", parts[0], parts[i]);
      parts[i].copyTo(at, joined.stride);
    }
    return joined;
  }

  /** [A; B; ...] */
  static stacked(...parts: Matrix[]): Matrix {
    const { columns } = parts[0];
    let rows = 0;
    for (let i = 0; i < parts.length; i++) rows += parts[i].rows;
    const joined = Matrix.uninitialised(rows, columns);
    for (let i = 0, at = joined.address; i < parts.length; at += parts[i++].rows << 3) {
      if (parts[i].columns !== columns) throw misfit("stacked", parts[0], parts[i]);
      parts[i].copyTo(at, joined.stride);
    }
    return joined;
  }

  private copyTo(address: number, stride: number): void {
    kernels.copy(address, stride, this.address, 8, this.stride, this.rows, this.columns);
  }

  // These two repeat their check, so that each is short enough for V8 to inline whole.
  get(row: number, column: number = 0): number {
    if (row >>> 0 !== row || column >>> 0 !== column || row >= this.rows || column >= this.columns)
      refuseIndex(this, row, column);
    return heap.numbers[((this.address + column * this.stride) >> 3) + row];
  }

  set(row: number, column: number, value: number): void {
    if (row >>> 0 !== row || column >>> 0 !== column || row >= this.rows || column >= this.columns)
      refuseIndex(this, row, column);
    heap.numbers[((this.address + column * this.stride) >> 3) + row] = value;
  }

  /** Overwrites the block whose first entry is at (row, column). */
  setBlock(row: number, column: number, values: Matrix): void {
    const { address } = this.block(row, column, values.rows, values.columns);
    // A view of this very matrix might be overwritten before it is read.
    const mayOverlap = values.stride === this.stride && Math.abs(values.address - address) < values.span();
    (mayOverlap ? values.copy() : values).copyTo(address, this.stride);
  }

  /** The bytes from its first entry to just after its last. */
  private span(): number {
    return (this.columns - 1) * this.stride + (this.rows << 3);
  }

  block(row: number, column: number, rows: number, columns: number): Matrix {
    const whole = isCount(row) && isCount(column) && isCount(rows) && isCount(columns);
    if (!whole || row + rows > this.rows || column + columns > this.columns)
      refuseBlock(this, row, column, rows, columns);
    return new Matrix(this.address + column * this.stride + (row << 3), rows, columns, this.stride, this.region);
  }

  column(index: number): Matrix {
    return this.block(0, index, this.rows, 1);
  }

  /** Columns `start` up to but not including `end`. */
  columnRange(start: number, end: number = this.columns): Matrix {
    return this.block(0, start, this.rows, end - start);
  }

  /** Rows `start` up to but not including `end`. */
  rowRange(start: number, end: number = this.rows): Matrix {
    return this.block(start, 0, end - start, this.columns);
  }

  /** The rows at `indices`, a vector of positions from 0 that may repeat. */
  pickRows(indices: Matrix): Matrix {
    if (indices.columns !== 1) throw misfit("pickRows", this, indices);
    const picked = Matrix.uninitialised(indices.rows, this.columns);
    const offsets = allocate(indices.rows + 1) << 3;
    if (
      !kernels.gatherRows(
        picked.address,
        this.address,
        this.stride,
        this.rows,
        this.columns,
        indices.address,
        indices.rows,
        offsets,
      )
    ) {
      throw new UsageError(`pickRows needs whole indices from 0 to ${this.rows - 1}`);
    }
    return picked;
  }

  copy(): Matrix {
    return this.copyBy(8, this.stride, this.rows, this.columns);
  }

  transposed(): Matrix {
    return this.copyBy(this.stride, 8, this.columns, this.rows);
  }

  /** The same entries, column after column, in another shape. */
  reshaped(rows: number, columns: number = 1): Matrix {
    if (rows * columns !== this.rows * this.columns) throw misfit(`reshaping to ${rows}×${columns}`, this);
    const out = Matrix.uninitialised(rows, columns);
    if (this.stride === this.rows << 3) kernels.copy(out.address, 0, this.address, 8, 0, rows * columns, 1);
    else this.copyTo(out.address, this.rows << 3);
    return out;
  }

  /** The diagonal, as a vector. */
  diagonal(): Matrix {
    return this.copyBy(this.stride + 8, 0, Math.min(this.rows, this.columns), 1);
  }

  private copyBy(rowStep: number, columnStep: number, rows: number, columns: number): Matrix {
    const out = Matrix.uninitialised(rows, columns);
    kernels.copy(out.address, out.stride, this.address, rowStep, columnStep, rows, columns);
    return out;
  }

  /** A + weight B. Here and in the other entrywise operations, a vector B is repeated for every column. */
  plus(other: Matrix, weight: number = 1): Matrix {
    const out = Matrix.uninitialised(this.rows, this.columns);
    kernels.combine(
      out.address,
      this.address,
      this.stride,
      other.address,
      this.strideOf("plus or minus", other),
      weight,
      this.rows,
      this.columns,
    );
    return out;
  }

  /** A - weight B. */
  minus(other: Matrix, weight: number = 1): Matrix {
    return this.plus(other, -weight);
  }

  /** The entrywise product; with a vector, diag(v) A. */
  timesEach(other: Matrix): Matrix {
    return this.entrywise("timesEach", other, 0);
  }

  /** The entrywise quotient; with a vector, diag(v)⁻¹ A. */
  overEach(other: Matrix): Matrix {
    return this.entrywise("overEach", other, 1);
  }

  private entrywise(operation: string, other: Matrix, divide: 0 | 1): Matrix {
    const out = Matrix.uninitialised(this.rows, this.columns);
    kernels.hadamard(
      out.address,
      this.address,
      this.stride,
      other.address,
      this.strideOf(operation, other),
      this.rows,
      this.columns,
      divide,
    );
    return out;
  }

  private strideOf(operation: string, other: Matrix): number {
    if (other.rows !== this.rows || (other.columns !== this.columns && other.columns !== 1))
      throw misfit(operation, this, other);
    return other.columns === 1 ? 0 : other.stride;
  }

  /** factor A + shift, entry by entry. */
  scaled(factor: number, shift: number = 0): Matrix {
    return this.affine(factor, 0, shift, 0);
  }

  /** A diag(v): column j times v[j]. */
  scaleColumns(factors: Matrix): Matrix {
    return this.affine(1, this.perColumn("scaleColumns", factors), 0, 0);
  }

  /** A + weight 1v': v[j] is added to column j. */
  shiftColumns(shifts: Matrix, weight: number = 1): Matrix {
    return this.affine(1, 0, weight, this.perColumn("shiftColumns", shifts));
  }

  /** @internal `shiftColumns` and then `timesEach` with a vector, in one pass. */
  shiftColumnsTimesEach(shifts: Matrix, scales: Matrix): Matrix {
    if (scales.rows !== this.rows || scales.columns !== 1) throw misfit("timesEach", this, scales);
    const shift = this.perColumn("shiftColumns", shifts);
    const out = Matrix.uninitialised(this.rows, this.columns);
    kernels.shiftAndScale(out.address, this.address, this.stride, shift, scales.address, this.rows, this.columns);
    return out;
  }

  private perColumn(operation: string, vector: Matrix): number {
    if (vector.rows !== this.columns || vector.columns !== 1) throw misfit(operation, this, vector);
    return vector.address;
  }

  private affine(scale: number, scales: number, shift: number, shifts: number): Matrix {
    const out = Matrix.uninitialised(this.rows, this.columns);
    kernels.affine(out.address, this.address, this.stride, this.rows, this.columns, scale, scales, shift, shifts);
    return out;
  }

  sqrt(): Matrix {
    const out = Matrix.uninitialised(this.rows, this.columns);
    kernels.squareRoot(out.address, this.address, this.stride, this.rows, this.columns);
    return out;
  }

  exp(): Matrix {
    const out = Matrix.uninitialised(this.rows, this.columns);
    kernels.exponential(out.address, this.address, this.stride, this.rows, this.columns, 0);
    return out;
  }

  log(): Matrix {
    const out = Matrix.uninitialised(this.rows, this.columns);
    kernels.exponential(out.address, this.address, this.stride, this.rows, this.columns, 1);
    return out;
  }

  /** @internal √(scale A[i, i]), as a vector. */
  diagonalRoots(scale: number): Matrix {
    const out = Matrix.uninitialised(Math.min(this.rows, this.columns), 1);
    kernels.diagonalRoots(out.address, this.address, this.stride, out.rows, scale);
    return out;
  }

  map(transform: (value: number, row: number, column: number) => number): Matrix {
    // Not by `from`, whose second call for each entry would double the time.
    const { address, stride, rows, columns } = this;
    const out = Matrix.uninitialised(rows, columns);
    for (let j = 0, at = out.address >> 3; j < columns; j++) {
      for (let i = 0, from = (address + j * stride) >> 3; i < rows; i++, at++) {
        const value = transform(heap.numbers[from + i], i, j);
        if (typeof value === "number") heap.numbers[at] = value;
        else out.set(i, j, value);
      }
    }
    return out;
  }

  /** A vector with each column's sum, over `divisor`. */
  columnSums(divisor: number = 1): Matrix {
    const out = Matrix.uninitialised(this.columns, 1);
    kernels.columnSums(out.address, this.address, this.stride, this.rows, this.columns, divisor);
    return out;
  }

  columnMeans(): Matrix {
    return this.columnSums(this.rows);
  }

  /** With divisor rows - 1. */
  columnVariances(): Matrix {
    const deviations = this.shiftColumns(this.columnMeans(), -1);
    return deviations.timesEach(deviations).columnSums(Math.max(this.rows - 1, 0));
  }

  sum(): number {
    const sums = this.columnSums();
    return (sums.rows === 1 ? sums : sums.columnSums()).get(0);
  }

  mean(): number {
    return this.sum() / (this.rows * this.columns);
  }

  /** Of all the entries, with their number less 1 as the divisor. */
  variance(): number {
    return this.reshaped(this.rows * this.columns)
      .columnVariances()
      .get(0);
  }

  min(): number {
    return -kernels.largest(this.address, this.stride, this.rows, this.columns, -1);
  }

  max(): number {
    return kernels.largest(this.address, this.stride, this.rows, this.columns, 1);
  }

  /** The entries, column after column. */
  toArray(): number[] {
    const entries: number[] = [];
    for (let j = 0; j < this.columns; j++) for (let i = 0; i < this.rows; i++) entries.push(this.get(i, j));
    return entries;
  }

  toRows(): number[][] {
    return Array.from({ length: this.rows }, (_, i) => this.rowRange(i, i + 1).toArray());
  }

  /** Its shape, and its first rows and columns to six digits. */
  toString(): string {
    const title = `Matrix ${this.rows}×${this.columns}`;
    if (this.isFreed()) return `${title} (freed)`;
    const corner = this.block(0, 0, Math.min(this.rows, ROWS_SHOWN), Math.min(this.columns, COLUMNS_SHOWN));
    const cells = corner.toRows().map((row) => row.map((value) => String(Number(value.toPrecision(6)))));
    const width = Math.max(...cells.flat().map((cell) => cell.length)) + 2;
    const more = corner.columns < this.columns ? "  ..." : "";
    const lines = cells.map((row) => row.map((cell) => cell.padStart(width)).join("") + more);
    return [title, ...lines, ...(corner.rows < this.rows ? ["  ..."] : [])].join("\n");
  }

  /** @internal What console.log shows. */
  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return this.toString();
  }
}
