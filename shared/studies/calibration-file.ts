import type { DataSource } from "../data/source.js";
import { InputError } from "../errors.js";

/** Reads the fields of a file written by `mcgrid calibrate`, refusing one that is missing or of the wrong shape. */
export interface CalibrationFile {
  names(field: string): string[];
  number(field: string): number;
  vector(field: string, length: number): number[];
  /** As rows. */
  matrix(field: string, rows: number, columns: number): number[][];
  /** Also checks that it is symmetric. */
  covariance(field: string, order: number): number[][];
}

function isVector(value: unknown, length: number): value is number[] {
  return Array.isArray(value) && value.length === length && value.every(Number.isFinite);
}

function isMatrix(value: unknown, rows: number, columns: number): value is number[][] {
  return Array.isArray(value) && value.length === rows && value.every((row) => isVector(row, columns));
}

function isSymmetric(rows: number[][]): boolean {
  return rows.every((row, i) =>
    row.every((entry, j) => Math.abs(entry - rows[j][i]) <= 1e-9 * Math.sqrt(rows[i][i] * rows[j][j])),
  );
}

function isNames(value: unknown): boolean {
  return (
    Array.isArray(value) &&
    value.length > 0 &&
    value.every((name) => typeof name === "string") &&
    new Set(value).size === value.length
  );
}

export async function openCalibration(path: string, source: DataSource, study: string): Promise<CalibrationFile> {
  const content = (await source.json(path)) as Record<string, unknown> | null;
  function read<Value>(field: string, shape: string, fits: (value: unknown) => boolean): Value {
    const value = content?.[field];
    if (fits(value)) return value as Value;
    const fault = value === undefined ? "is missing" : `must be ${shape}`;
    throw new InputError(`${path}: "${field}" ${fault}. Write the file with: mcgrid calibrate ${study} ... --out FILE`);
  }
  return {
    names: (field) => read(field, "a list of different names", isNames),
    number: (field) => read(field, "a number", Number.isFinite),
    vector: (field, length) => read(field, `a list of ${length} numbers`, (value) => isVector(value, length)),
    matrix: (field, rows, columns) =>
      read(field, `${rows} rows of ${columns} numbers`, (value) => isMatrix(value, rows, columns)),
    covariance: (field, order) =>
      read(
        field,
        `a ${order} × ${order} covariance matrix`,
        (value) => isMatrix(value, order, order) && isSymmetric(value),
      ),
  };
}
