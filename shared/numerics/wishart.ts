import { Matrix } from "./matrix.js";
import type { Random } from "./random.js";

/** A lower triangular A with AA' ~ Wishart(df, I) (Bartlett 1933). LA is then the root of a Wishart(df, LL'). */
export function bartlettTriangle(random: Random, order: number, df: number): Matrix {
  const triangle = Matrix.zeros(order, order);
  for (let j = 0; j < order; j++) {
    triangle.set(j, j, Math.sqrt(random.chiSquare(df - j)));
    triangle.setBlock(j + 1, j, random.normals(order - j - 1));
  }
  return triangle;
}
