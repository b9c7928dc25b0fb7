import { expect, test } from "vitest";
import {
  determinant,
  EstimationFailure,
  generalisedEigen,
  gram,
  logDeterminant,
  Matrix,
  multiply,
  qr,
  sandwich,
  svd,
} from "../../../index.js";
import { expectMatrix, randomFor } from "../../support/numerics.js";

const x = randomFor("decompositions").normals(12, 4);

test.each([
  ["tall", x, 4],
  ["wide", x.transposed(), 4],
  ["collinear", Matrix.beside(x.column(0), x.column(0).scaled(2), x), 4],
  ["partly zero", Matrix.beside(Matrix.zeros(12), x), 4],
  ["constant", Matrix.ones(5, 5), 1],
  ["huge", x.scaled(1e200), 4],
  ["tiny", x.scaled(1e-200), 4],
])("the factors of a %s matrix are orthonormal, and give it back", (_, a, rank) => {
  const { u, values, v } = svd(a);
  expectMatrix(multiply(u.scaleColumns(Matrix.vector(values)), v.transposed()), a);
  expect(values.filter((value) => value > 1e-12 * values[0])).toHaveLength(rank);
  const { q, r, rank: found } = qr(a);
  expect(found).toBe(rank);
  expectMatrix(multiply(q, r), a);
  for (const basis of [u, v, q]) expectMatrix(gram(basis), Matrix.identity(basis.columns));
});

test("generalised eigenvectors make both matrices diagonal", () => {
  const [a, b] = [gram(x.rowRange(0, 2)), gram(x)];
  const { values, vectors } = generalisedEigen(a, b);
  expectMatrix(sandwich(vectors, b), Matrix.identity(4));
  expectMatrix(sandwich(vectors, a), Matrix.identity(4).scaleColumns(Matrix.vector(values)));
  expect(() => generalisedEigen(b, a)).toThrow(EstimationFailure);
});

test("singular and missing entries give no plausible number", () => {
  const [missing, swap] = [Matrix.filled(2, 2, NaN), Matrix.from(2, 2, (i, j) => Number(i !== j))];
  expect([Matrix.ones(3, 3), swap, missing].map(determinant)).toEqual([0, -1, NaN]);
  expect([qr(Matrix.zeros(3, 2)).rank, ...svd(Matrix.zeros(3, 2)).values]).toEqual([0, 0, 0]);
  expect(() => logDeterminant(swap)).toThrow("negative");
  expect(() => logDeterminant(gram(x.rowRange(0, 3)))).toThrow("singular");
  for (const decompose of [qr, svd]) expect(() => decompose(missing)).toThrow(EstimationFailure);
});
