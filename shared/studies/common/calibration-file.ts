import type { DataSource } from "../../data/source.js";
import { InputError } from "../../errors.js";
import { inverseIfPositive, Matrix, withScratch } from "../../numerics/index.js";

/** Reads the fields of a file written by `mcgrid calibrate`, refusing one that is missing or of the wrong shape. */
interface CalibrationFile {
  names(field: string): string[];
  number(field: string): number;
  vector(field: string, length: number): number[];
  /** As rows. */
  matrix(field: string, rows: number, columns: number): number[][];
  /** Also checks that it is symmetric and positive definite. */
  covariance(field: string, order: number): number[][];
  /** For a study's own checks. `requirement` completes "it must be". */
  refuse(field: string, requirement: string): never;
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

function isPositiveDefinite(rows: number[][]): boolean {
  return withScratch(() => inverseIfPositive(Matrix.fromRows(rows)) !== undefined);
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
  function refuse(field: string, requirement: string): never {
    const fault = content?.[field] === undefined ? "is missing" : `must be ${requirement}`;
    throw new InputError(`${path}: "${field}" ${fault}. Write the file with: mcgrid calibrate ${study} ... --out FILE`);
  }
  function read<Value>(field: string, shape: string, fits: (value: unknown) => boolean): Value {
    const value = content?.[field];
    return fits(value) ? (value as Value) : refuse(field, shape);
  }
  return {
    names: (field) => read(field, "a list of different names", isNames),
    number: (field) => read(field, "a number", Number.isFinite),
    vector: (field, length) => read(field, `a list of ${length} numbers`, (value) => isVector(value, length)),
    matrix: (field, rows, columns) =>
      read(field, `${rows} rows of ${columns} numbers`, (value) => isMatrix(value, rows, columns)),
    covariance(field, order) {
      const shape = `a ${order} × ${order} covariance matrix`;
      const rows = read<number[][]>(field, shape, (value) => isMatrix(value, order, order) && isSymmetric(value));
      return isPositiveDefinite(rows) ? rows : refuse(field, "positive definite");
    },
    refuse,
  };
}
