import fc from "fast-check";
import {
  CholeskyDecomposition,
  EigenvalueDecomposition,
  inverse,
  Matrix as Reference,
  solve as referenceSolve,
} from "ml-matrix";
import { describe, expect, test } from "vitest";
import { heap } from "../../../../shared/numerics/arena.js";
import * as n from "../../../../shared/numerics/index.js";
import { expectMatrix, randomFor } from "../../../support/numerics.js";

const { Matrix } = n;
const random = randomFor("kernels");
const reference = (matrix: n.Matrix) => new Reference(matrix.toRows());
/** A view at an odd offset in a larger matrix, so that a kernel that reads past an edge meets a NaN. */
function awkward(rows: number, columns: number) {
  const view = Matrix.filled(rows + 3, columns + 2, NaN).block(1, 1, rows, columns);
  view.setBlock(0, 0, random.normals(rows, columns));
  return view;
}
const size = fc.oneof(fc.integer({ min: 1, max: 19 }), fc.constantFrom(25, 31, 48, 63, 64, 65, 131));
const small = fc.integer({ min: 1, max: 26 });
const forShapes = (check: (a: number, b: number, c: number) => void, first = size) =>
  fc.assert(
    fc.property(first, small, small, (a, b, c) => n.withScratch(() => check(a, b, c))),
    { numRuns: 60 },
  );

describe("against ml-matrix, on awkward shapes", () => {
  test("cross-products", () =>
    forShapes((rows, p, q) => {
      const [a, b, c] = [awkward(rows, p), awkward(rows, q), awkward(rows, p)];
      expectMatrix(n.crossProduct(a, b, 0.5), reference(a).transpose().mmul(reference(b)).mul(0.5));
      expectMatrix(n.gram(a), reference(a).transpose().mmul(reference(a)));
      const weighted = a.timesEach(b.column(0));
      expectMatrix(n.symmetricCrossProduct(a, weighted), reference(a).transpose().mmul(reference(weighted)));
      expectMatrix(n.columnDots(a, c), Reference.columnVector(reference(a).transpose().mmul(reference(c)).diag()));
      expect(n.dot(a.column(0), b.column(0))).toBeCloseTo(reference(a.column(0)).dot(reference(b.column(0))), 11);
    }));

  test.each([4, 26])("products of up to %i terms", (most) =>
    forShapes((rows, terms, columns) => {
      const inner = 1 + ((terms - 1) % most);
      const [a, b, c, bT] = [
        awkward(rows, inner),
        awkward(inner, columns),
        awkward(rows, columns),
        awkward(columns, inner),
      ];
      const [ab, abT] = [reference(a).mmul(reference(b)), reference(a).mmul(reference(bT).transpose())];
      expectMatrix(n.multiply(a, b), ab);
      expectMatrix(n.multiplyTransposed(a, bT), abT);
      expectMatrix(n.addProduct(c, a, b, -1), reference(c).sub(ab));
      expectMatrix(n.addProductTransposed(c, a, bT, 2), reference(c).add(abT.mul(2)));
      const lower = awkward(inner, inner).map((value, i, j) => (j > i ? 0 : value));
      expectMatrix(n.correlate(a, lower), reference(a).mmul(reference(lower).transpose()));
      const [other, symmetric] = [awkward(rows, inner), n.gram(awkward(2, rows))];
      const half = reference(a).mmul(reference(other).transpose()).mul(3);
      expectMatrix(n.addSymmetricProduct(symmetric, a, other, 3), reference(symmetric).add(half).add(half.transpose()));
    }),
  );

  test("the square of a product of triangles, at every order to 50", () => {
    for (let order = 1; order <= 50; order++) {
      const [a, b] = [awkward(order, order), awkward(order, order)];
      for (const lower of [a, b])
        lower.setBlock(
          0,
          0,
          lower.map((value, i, j) => (j > i ? 0 : value)),
        );
      n.withScratch(() => Matrix.filled(2 * order + 2, order, NaN));
      const product = reference(a).mmul(reference(b));
      expectMatrix(n.squareOfLowerProduct(a, b), product.mmul(product.transpose()));
    }
  });

  test("entrywise operations, sums and gathers", () =>
    forShapes((rows, columns, picks) => {
      const [a, b, down, across] = [
        awkward(rows, columns),
        awkward(rows, columns),
        awkward(rows, 1),
        awkward(columns, 1),
      ];
      expectMatrix(a.plus(b, 3), reference(a).add(reference(b).mul(3)));
      expectMatrix(a.minus(down), reference(a).subColumnVector(down.toArray()));
      expectMatrix(a.timesEach(b), reference(a).mul(reference(b)));
      expectMatrix(a.overEach(down), reference(a).divColumnVector(down.toArray()));
      expectMatrix(a.scaled(2, 1), reference(a).mul(2).add(1));
      expectMatrix(a.scaleColumns(across), reference(a).mulRowVector(across.toArray()));
      expectMatrix(a.shiftColumns(across, -1), reference(a).subRowVector(across.toArray()));
      expectMatrix(
        a.shiftColumnsTimesEach(across, down),
        reference(a).addRowVector(across.toArray()).mulColumnVector(down.toArray()),
      );
      expectMatrix(a.timesEach(a).sqrt(), reference(a).abs());
      expectMatrix(a.transposed(), reference(a).transpose());
      expectMatrix(a.diagonal(), Reference.columnVector(reference(a).diag()));
      const squares = a.timesEach(a);
      expectMatrix(squares.diagonalRoots(4), Reference.columnVector(reference(a).abs().mul(2).diag()));
      expectMatrix(a.columnMeans(), Reference.columnVector(reference(a).mean("column")));
      expect(a.sum()).toBeCloseTo(reference(a).sum(), 10);
      const indices = random.integers(rows, picks);
      expectMatrix(a.pickRows(indices), reference(a).subMatrixRow(indices.toArray()));
      expectMatrix(Matrix.stacked(a, b).transposed(), Matrix.beside(a.transposed(), b.transposed()));
    }));

  test("factorisations and solves", () =>
    forShapes(
      (order, sides) => {
        const [x, b] = [awkward(3 * order, order), awkward(order, sides)];
        const a = n.gram(x);
        const root = n.cholesky(a.map((value, i, j) => (j > i ? NaN : value)));
        expectMatrix(root, new CholeskyDecomposition(reference(a)).lowerTriangularMatrix, 1e-10);
        expectMatrix(n.solveLower(root, b), referenceSolve(reference(root), reference(b)), 1e-10);
        expectMatrix(n.solveLowerTransposed(root, b), referenceSolve(reference(root).transpose(), reference(b)), 1e-10);
        expectMatrix(n.solveCholesky(root, b), referenceSolve(reference(a), reference(b)), 1e-10);
        expectMatrix(n.inversePositive(a), inverse(reference(a)), 1e-10);
        const x0 = reference(b.column(0));
        expect(n.inverseQuadraticForm(a, b.column(0)) / x0.dot(referenceSolve(reference(a), x0))).toBeCloseTo(1, 10);
        const [square, y] = [awkward(order, order), awkward(3 * order, sides)];
        expectMatrix(n.solve(square, b), referenceSolve(reference(square), reference(b)), 1e-9);
        expectMatrix(n.leastSquares(x, y), referenceSolve(reference(x), reference(y)), 1e-10);
      },
      fc.oneof(small, fc.constant(48)),
    ));

  test("symmetric eigensystems, of any rank and sign", () =>
    forShapes((order, rank) => {
      const a = n.gram(awkward(rank, order)).minus(n.gram(awkward(1, order)));
      const { values, vectors } = n.symmetricEigen(a);
      const expected = new EigenvalueDecomposition(reference(a), { assumeSymmetric: true }).realEigenvalues;
      expectMatrix(Matrix.vector(values), Reference.columnVector(expected.sort((x, y) => x - y)));
      expectMatrix(n.multiplyTransposed(vectors.scaleColumns(Matrix.vector(values)), vectors), a);
      expectMatrix(n.gram(vectors), Matrix.identity(order));
    }, small));
});

test("a singular or non-finite matrix is a failure that names it", () => {
  const x = random.normals(20, 3);
  const singular = n.gram(Matrix.beside(x, x.column(0).plus(x.column(2), 0.3)));
  expect(() => n.cholesky(singular, "the covariance")).toThrow(
    new n.EstimationFailure("the covariance is not positive definite"),
  );
  expect(() => n.solve(singular, Matrix.ones(4))).toThrow(n.EstimationFailure);
  expect(() => n.inversePositive(singular, "X'X")).toThrow("X'X is not positive definite");
  expect(() => n.cholesky(Matrix.filled(2, 2, NaN))).toThrow(n.EstimationFailure);
  expect(() => n.symmetricEigen(Matrix.filled(2, 2, NaN))).toThrow(n.EstimationFailure);
});

test("dependent columns are found by position", () => {
  const x = random.normals(30, 3);
  const found = n.independentColumns(
    Matrix.beside(x.columnRange(0, 2), x.column(0).minus(x.column(1)), Matrix.zeros(30), x.column(2)),
  );
  expect(found).toMatchObject({ independent: [0, 1, 4], dependent: [2, 3] });
  expectMatrix(n.gram(found.basis), Matrix.identity(3));
});

test("shapes that do not conform are refused before any kernel runs", () => {
  const [a, b] = [Matrix.zeros(3, 2), Matrix.zeros(4, 2)];
  expect(() => n.multiply(a, b)).toThrow("the product AB cannot take a 3×2 matrix and a 4×2 matrix");
  const misuses = [
    () => n.crossProduct(a, b),
    () => a.plus(b),
    () => a.get(3, 0),
    () => a.get(0.5),
    () => a.set(0, -1, 1),
    () => a.block(2, 0, 2, 1),
    () => a.pickRows(Matrix.vector([3])),
    () => a.pickRows(Matrix.vector([NaN])),
    () => a.pickRows(Matrix.vector([0, 0.5])),
    () => a.pickRows(Matrix.vector([0, 1, -1])),
    () => a.pickRows(Matrix.vector([2 ** 32, 1, 2])),
    () => Matrix.zeros(0).pickRows(Matrix.vector([0])),
    () => n.inversePositive(a),
    () => n.solveLower(Matrix.identity(3), b),
    () => Matrix.zeros(-1),
    () => Matrix.fromRows([[1], [1, 2]]),
    () => n.cholesky(a),
  ];
  for (const misuse of misuses) expect(misuse).toThrow(TypeError);
});

test("empty matrices give empty sums", () => {
  expect(n.multiply(Matrix.zeros(9, 0), Matrix.zeros(0, 2)).toArray()).toEqual(new Array(18).fill(0));
  expect(n.gram(Matrix.zeros(0, 2)).toArray()).toEqual([0, 0, 0, 0]);
});

test("matrices keep their values when the memory grows, and an impossible size is refused", () => {
  const before = Matrix.vector([1, 2, 3]);
  const capacity = heap.numbers.length;
  n.withScratch(() => expect(Matrix.ones(capacity).sum()).toBe(capacity));
  expect(heap.numbers.length).toBeGreaterThan(capacity);
  expect(before.toArray()).toEqual([1, 2, 3]);
  expect(() => Matrix.zeros(100_000, 100_000)).toThrow("more than 2 GiB");
});

test("the elementary functions agree with Math to rounding", () => {
  for (const x of [1e-300, 1e-9, 0.3, 1.0001, 17, 700]) {
    expect(n.log(x) / Math.log(x)).toBeCloseTo(1, 14);
    expect(n.log1p(x) / Math.log1p(x)).toBeCloseTo(1, 14);
    expect(n.exp(-x) / Math.exp(-x)).toBeCloseTo(1, 14);
    expect(n.pow(x, 0.37) / x ** 0.37).toBeCloseTo(1, 14);
  }
});
