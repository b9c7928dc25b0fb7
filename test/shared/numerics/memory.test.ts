// A row must not depend on what ran before it on its thread, and so on nothing that the kernels' memory held.
import { assert, expect, test } from "vitest";
import { allocate, arenaMark, heap } from "../../../shared/numerics/arena.js";
import * as n from "../../../shared/numerics/index.js";
import { pickedProducts, pickTransposed } from "../../../shared/numerics/fused/picked-products.js";
import type { Random } from "../../../shared/numerics/random/random.js";
import { randomFor } from "../../support/numerics.js";

const { Matrix } = n;
type Place = (values: n.Matrix) => n.Matrix;
/** Makes the operands, and returns the call to be watched. */
type Case = (place: Place, random: Random, rows: number, p: number, q: number) => () => n.Matrix[];

const ROOM = 80_000;

function lowerTriangle(random: Random, order: number) {
  return random.normals(order, order).map((value, i, j) => (j > i ? 0 : i === j ? 9 + value : value));
}

const LONG: Record<string, Case> = {
  "cross-products"(place, random, rows, p, q) {
    const [a, b, c] = [p, q, p].map((columns) => place(random.normals(rows, columns)));
    return () => [n.crossProduct(a, b), n.symmetricCrossProduct(a, c), n.gram(a)];
  },
  products(place, random, rows, p, q) {
    const [a, b, c] = [random.normals(rows, p), random.normals(p, q), random.normals(rows, q)].map(place);
    const lower = place(lowerTriangle(random, p));
    return () => [n.correlate(a, lower), n.addProduct(c, a, b, -1), n.multiply(a, b)];
  },
  "entrywise operations"(place, random, rows, p) {
    const [a, across, down] = [random.normals(rows, p), random.normals(p), random.normals(rows)].map(place);
    return () => [a.plus(down), a.timesEach(down), a.overEach(down), a.shiftColumnsTimesEach(across, down)];
  },
  gathers(place, random, rows, p, q) {
    const a = random.normals(1 + q, p);
    const [plain, transposed, indices] = [a, a.transposed(), random.integers(1 + q, rows)].map(place);
    return () => [plain.pickRows(indices), pickTransposed(transposed, indices)];
  },
  "products of picked rows"(place, random, rows, p, q) {
    const [count, split] = [Math.max(rows, 1), 1 + random.integer(1 + q)];
    // Half the time every row is picked once, so that the picked rows end where the draws do.
    const picks = random.integer(2) ? Matrix.from(count, 1, (t) => count - 1 - t) : random.integers(count, count);
    const [transposed, indices] = [random.normals(p, count), picks].map(place);
    const Z = place(n.Matrix.beside(Matrix.ones(count), random.normals(count, q)));
    const [w, u] = [random.normals(count), random.normals(count)].map(place);
    return () => Object.values(pickedProducts(transposed, indices, { Z, split, constant: 0, w, u }));
  },
};

const SQUARE: Record<string, Case> = {
  triangles(place, random, order, p) {
    const [a, b, c] = [lowerTriangle(random, order), lowerTriangle(random, order), random.normals(order, p)].map(place);
    return () => [n.solveLower(a, c), n.solveCholesky(a, c), n.squareOfLowerProduct(a, b)];
  },
  "symmetric matrices"(place, random, order, p) {
    const square = n.gram(random.normals(3 * order, order));
    const [a, b, c] = [square, random.normals(order, p), random.normals(order, p)].map(place);
    return () => [n.cholesky(a), n.inversePositive(a), n.addSymmetricProduct(a, b, c, 1)];
  },
};

const bytesOf = (start: number, end: number) => Buffer.from(heap.numbers.slice(start, end).buffer);

/** The results' bytes, with `junk` around the operands and in all free memory, and everything moved by `offset`. */
function bytesAmid(junk: number, offset: number, make: Case, shape: [number, number, number]) {
  return n.withScratch(() => {
    const start = allocate(2 * offset);
    const place: Place = (values) => {
      const frame = Matrix.filled(values.rows + 2 * offset, values.columns + offset, junk);
      frame.setBlock(offset, 0, values);
      return frame.block(offset, 0, values.rows, values.columns);
    };
    const call = make(place, randomFor(shape.join()), ...shape);
    const end = arenaMark();
    const operands = bytesOf(start, end);
    // From `end` itself, since a large matrix may start a few words later.
    n.withScratch(() => allocate(ROOM));
    heap.numbers.fill(junk, end, end + ROOM);
    const beyond = bytesOf(end, end + 1024);
    const results = call();

    const top = arenaMark();
    assert(top + 1024 < end + ROOM, "the results outgrew the junk");
    assert(bytesOf(top, top + 1024).equals(beyond), "it wrote beyond its results");
    assert(bytesOf(start, end).equals(operands), "it wrote to its operands");
    return Buffer.concat(results.map((result) => Buffer.from(new Float64Array(result.toArray()).buffer)));
  });
}

const upTo = (most: number) => Array.from({ length: most + 1 }, (_, size) => size);
const WIDTHS = [0, 1, 2, 3, 4, 5, 7, 8, 9];

test.each([
  ...Object.entries(LONG).map(([name, make]) => ({ name, make, sizes: [...upTo(18), 503, 504, 505, 1008, 1009] })),
  ...Object.entries(SQUARE).map(([name, make]) => ({ name, make, sizes: [...upTo(18), 25, 48] })),
])("$name: the same bits at any address, and no write outside their own memory", ({ make, sizes }) => {
  for (const rows of sizes) {
    WIDTHS.forEach((p, position) => {
      const shape: [number, number, number] = [rows, p, WIDTHS[(rows + 2 * position) % WIDTHS.length]];
      const same = bytesAmid(NaN, 1, make, shape).equals(bytesAmid(1e30, 2 * (rows % 3), make, shape));
      expect(same, `shape ${shape.join(" × ")}`).toBe(true);
    });
  }
});
