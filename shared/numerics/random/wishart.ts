// Normal samples and Wishart matrices, by way of their triangular roots.
import { allocate } from "../arena.js";
import { kernels } from "../kernels/instance.js";
import { Matrix, misfit } from "../linear/matrix.js";
import { gram, multiply } from "../linear/products.js";
import type { Random } from "./random.js";

/** A lower triangular A with AA' ~ Wishart(df, I) (Bartlett 1933). LA is then the root of a Wishart(df, LL'). */
export function bartlettTriangle(random: Random, order: number, df: number): Matrix {
  const triangle = Matrix.uninitialised(order, order);
  if (order === 0) return triangle;
  kernels.fillStaircase(triangle.address, order, order - 1, random.normals((order * (order - 1)) / 2).address);
  kernels.fill(triangle.column(order - 1).address, order, 0);
  for (let j = 0; j < order; j++) triangle.set(j, j, Math.sqrt(random.chiSquare(df - j)));
  return triangle;
}

/** (AB)(AB)' for lower triangular A and B, at a third of the work. */
export function squareOfLowerProduct(a: Matrix, b: Matrix): Matrix {
  const order = a.rows;
  if (a.columns !== order || b.rows !== order || b.columns !== order) throw misfit("squareOfLowerProduct", a, b);
  if (order < 8) return gram(multiply(a, b).transposed());
  const out = Matrix.uninitialised(order, order);
  const scratch = allocate(order * order) << 3;
  kernels.squareOfLowerProduct(out.address, a.address, a.stride, b.address, b.stride, order, scratch);
  return out;
}

/**
 * A matrix of standard normals after the rotation of all its rows but the last that makes them triangular (Bartlett 1933),
 * less the rows that this leaves empty. Counting from 0 at the right, column j has j + 1 normals at its foot and, if
 * there is room, the length of all its others above them.
 */
export function triangularNormals(random: Random, rows: number, columns: number): Matrix {
  const kept = Math.min(rows, columns + 1);
  const steps = Math.min(columns, kept - 1);
  const normals = random.normals((steps * (steps + 1)) / 2 + (columns - steps) * kept);
  const out = Matrix.uninitialised(kept, columns);
  kernels.fillStaircase(out.address, kept, columns, normals.address);
  for (let j = 0; j < steps; j++) out.set(kept - 2 - j, columns - 1 - j, Math.sqrt(random.chiSquare(rows - 1 - j)));
  return out;
}
