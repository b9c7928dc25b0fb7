import { cpSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import fc from "fast-check";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { heap } from "../../../../shared/numerics/arena.js";
import { addScores } from "../../../../shared/numerics/fused/scores.js";
import { fitSlope } from "../../../../shared/numerics/fused/slope.js";
import * as n from "../../../../shared/numerics/index.js";
import { KERNELS_IN_USE, kernels } from "../../../../shared/numerics/kernels/instance.js";
import { type Addon, loadAddon } from "../../../../shared/numerics/kernels/native.js";
import { mcgrid, resultOf, ROOT, scratchFolder } from "../../../support/cli.js";
import { randomFor } from "../../../support/numerics.js";
import { NotObtainable } from "../../../support/pinned-package.js";
import { neutralEnvironment } from "../../../support/program.js";
import { needs } from "../../../support/tools.js";

/** The kernels that the addon has run, so that no test compares WebAssembly with itself. */
const ran = vi.hoisted((): number[] => []);
const [KERNEL, DONE, SIZES] = vi.hoisted(() => [4, 5, 6]);
const KERNELS = [
  "crossProduct",
  "multiply",
  "wideDots",
  "wideCombination",
  "fillFromCores",
  "shiftAndScale",
  "addScores",
  "groupDots",
  "mixGroups",
  "fitSlope",
] as const;
type KernelName = (typeof KERNELS)[number];

vi.mock("../../../../shared/numerics/kernels/native.js", async (original) => {
  const { loadAddon } = await original<{ loadAddon: () => Addon | undefined }>();
  const watched = ({ attach, carryOut }: Addon): Addon => {
    let request: Int32Array;
    return {
      attach(memory, address) {
        request = new Int32Array(memory, address);
        attach(memory, address);
      },
      carryOut() {
        carryOut();
        if (request[DONE]) ran.push(request[KERNEL]);
      },
    };
  };
  return { loadAddon: () => [loadAddon()].map((addon) => addon && watched(addon))[0] };
});

beforeEach((context) =>
  needs(context, () => {
    if (KERNELS_IN_USE !== "avx2")
      throw new NotObtainable("the native kernels need Linux, AVX2, cc and Node's headers");
  }),
);

const { Matrix } = n;
const between = (min: number, max: number) => fc.integer({ min, max });
const SPECIAL = [NaN, Infinity, -Infinity, 0, -0, Number.MIN_VALUE, -Number.MAX_VALUE];
const contents = fc.record({
  seed: fc.nat(),
  offset: between(0, 3),
  // Zero leaves zeros of both signs, and the tiny factor makes products subnormal.
  factor: fc.constantFrom(1, 1, 1, 0, 1e-160),
  special: fc.array(fc.tuple(fc.nat(), fc.nat(), fc.constantFrom(...SPECIAL)), { maxLength: 3 }),
});
type Contents = typeof contents extends fc.Arbitrary<infer Value> ? Value : never;

/** A view among NaNs, which a kernel that reads past an edge would meet. */
function view(rows: number, columns: number, { seed, offset, factor, special }: Contents) {
  const matrix = Matrix.filled(rows + offset + 1, columns + 2, NaN).block(offset, 1, rows, columns);
  matrix.setBlock(
    0,
    0,
    randomFor(seed)
      .normals(rows, columns)
      .timesEach(Matrix.filled(rows, columns, factor)),
  );
  for (const [i, j, value] of special) matrix.set(i % rows, j % columns, value);
  return matrix;
}

/** Zeros must have the same sign. Any NaN equals any other, since WebAssembly leaves their bits open. */
function expectSameBits(kernel: KernelName, compute: () => n.Matrix) {
  ran.length = 0;
  kernels.useNative(0);
  const portable = compute().toArray();
  expect(ran).toEqual([]);
  kernels.useNative(1);
  const native = compute().toArray();
  expect(ran).toContain(KERNELS.indexOf(kernel));
  expect(portable.findIndex((value, i) => !Object.is(value, native[i]))).toBe(-1);
}

function holds<Values>(values: fc.Arbitrary<Values>, check: (values: Values) => void) {
  fc.assert(
    fc.property(values, (each) => n.withScratch(() => check(each))),
    { numRuns: 150 },
  );
}

/** A length with which `others` make enough work for the addon. */
const enough = (others: number, extra: number) => Math.max(16, Math.ceil(1024 / others)) + extra;

describe("the native kernels give WebAssembly's bits", () => {
  const scales = fc.constantFrom(1, -1, 1 / 3, 0);

  // Some pass the 480 rows that a cross-product takes at once, by one row or more.
  const extraRows = fc.oneof(between(0, 40), between(455, 470), between(900, 960));

  test("in cross-products", () =>
    holds(
      fc.tuple(between(1, 30), between(1, 30), extraRows, contents, contents, scales),
      ([p, q, extra, x, y, scale]) => {
        const rows = enough(p * q, extra);
        const [a, b] = [view(rows, p, x), view(rows, q, y)];
        expectSameBits("crossProduct", () => n.crossProduct(a, b, scale));
      },
    ));

  test("in symmetric cross-products", () =>
    holds(fc.tuple(between(1, 30), extraRows, contents, contents, scales), ([p, extra, x, y, scale]) => {
      const rows = enough((p * p) / 2, extra);
      const [a, b] = [view(rows, p, x), view(rows, p, y)];
      expectSameBits("crossProduct", () => n.gram(a, scale));
      expectSameBits("crossProduct", () => n.symmetricCrossProduct(a, b, scale));
    }));

  test("in products", () =>
    holds(
      fc.tuple(between(1, 12), between(1, 9), between(0, 80), contents, contents, scales),
      ([inner, q, extra, x, y, scale]) => {
        const rows = enough(inner * Math.min(inner, q), extra);
        const [a, base] = [view(rows, inner, x), view(rows, q, y)];
        const [b, transposed, square] = [view(inner, q, y), view(q, inner, y), view(inner, inner, y)];
        expectSameBits("multiply", () => n.multiply(a, b, scale));
        expectSameBits("multiply", () => n.addProductTransposed(base, a, transposed, scale));
        expectSameBits("multiply", () => n.correlate(a, square));
      },
    ));

  test("in shifted and scaled columns", () =>
    holds(fc.tuple(between(1, 70), between(0, 9), contents, contents), ([columns, extra, x, y]) => {
      const a = view(enough(columns, extra), columns, x);
      const [shifts, factors] = [view(columns, 1, y), view(a.rows, 1, y)];
      expectSameBits("shiftAndScale", () => a.shiftColumnsTimesEach(shifts, factors));
    }));

  test("in scores", () =>
    holds(
      fc.tuple(between(1, 7), between(1, 7), between(1, 5), between(0, 20), contents, contents),
      ([p, q, k, extra, x, y]) => {
        const rows = enough(q * k, extra);
        const parts = [
          view(rows, k, y),
          view(rows, 1, y),
          view(rows, p, x),
          view(p, 1, y),
          view(rows, q, x),
          view(q, k, y),
        ] as const;
        expectSameBits("addScores", () => addScores(...parts));
      },
    ));

  test("in work within groups", () =>
    holds(
      fc.tuple(between(1, 9), between(1, 3), between(0, 20), contents, contents),
      ([size, columns, extra, x, y]) => {
        const count = enough(size, extra);
        const [a, weights, scales] = [view(count * size, columns, x), view(count * size, 1, y), view(count, 1, y)];
        expectSameBits("groupDots", () => n.groupDots([{ count, size }], a, weights));
        expectSameBits("mixGroups", () => n.mixGroups(a, scales, 0.7, 0.3));
        expectSameBits("fitSlope", () => {
          const { residuals, scores, ...numbers } = fitSlope(
            { weights, bread: Matrix.vector([3]) },
            a.column(0),
            count,
          );
          return Matrix.stacked(residuals, scores.reshaped(3 * count), Matrix.vector(Object.values(numbers)));
        });
      },
    ));

  test("in passes over a wide matrix", () =>
    holds(fc.tuple(between(4, 70), between(3, 20), contents, contents), ([rows, extra, x, y]) => {
      const a = view(rows, enough(rows, extra), x);
      const [left, right] = [view(rows, 1, y), view(a.columns, 1, y)];
      expectSameBits("wideDots", () => n.sumsOfSquares(a));
      expectSameBits("wideDots", () => n.wideCrossProduct(a, left));
      expectSameBits("wideCombination", () => n.wideProduct(a, right));
    }));

  test("in normal draws, and in the draws that follow them", () =>
    holds(fc.tuple(fc.nat(), between(128, 10_000)), ([seed, count]) =>
      expectSameBits("fillFromCores", () => {
        const random = randomFor(seed);
        return Matrix.stacked(random.normals(count), random.normals(7), random.uniforms(3)).transposed();
      }),
    ));

  test("after the memory has grown", () => {
    const a = randomFor(1).normals(300, 9);
    expectSameBits("crossProduct", () => n.gram(a));
    const size = heap.numbers.length;
    Matrix.zeros(size, 1);
    expect(heap.numbers.length).toBeGreaterThan(size);
    expectSameBits("crossProduct", () => n.gram(a));
  });
});

test("the addon does nothing when an argument reaches outside the memory", () => {
  const addon = loadAddon()!;
  const numbers = new Float64Array(2048);
  const request = new Int32Array(numbers.buffer, 0, 22);
  addon.attach(numbers.buffer, 0);
  const isDone = (name: KernelName, sizes: number[]): boolean => {
    numbers.fill(2);
    request.set([KERNELS.indexOf(name), 0], KERNEL);
    request.set(sizes, SIZES);
    addon.carryOut();
    return request[DONE] === 1;
  };
  // A negative number stands for the address of the last so many numbers, with which the argument just fits.
  const calls: Record<KernelName, number[]> = {
    crossProduct: [3, 4, 2, 0, -8, -12, 24, -6, 24],
    multiply: [16, 2, 3, 0, -48, -48, 128, -32, 128, -6, 8, 16],
    wideDots: [3, 4, -4, -12, 24, -3],
    wideCombination: [4, 3, -4, -12, 32, -3],
    fillFromCores: [1, -8, -1025, -4, -3],
    shiftAndScale: [4, 2, -8, -8, 32, -2, -4],
    addScores: [16, 2, 3, 4, -32, -32, 128, -16, -48, 128, -3, -64, 128, -8, 32],
    groupDots: [4, 8, 2, -8, 32, -16, 64, -8],
    mixGroups: [8, 2, -16, -16, -8],
    fitSlope: [4, 3, -3, -12, -8, -12, -12],
  };
  for (const name of KERNELS) {
    const sizes = calls[name].map((size) => (size < 0 ? numbers.byteLength + 8 * size : size));
    expect(isDone(name, sizes), name).toBe(true);
    for (const place of calls[name].flatMap((size, i) => (size < 0 ? i : []))) {
      for (const address of [sizes[place] + 8, -8]) {
        expect(isDone(name, sizes.with(place, address)), `${name}, argument ${place}`).toBe(false);
        expect(numbers.subarray(11).every((value) => value === 2)).toBe(true);
      }
    }
  }
});

describe("a command", () => {
  const RUN = "run beta-pricing --reps 64";
  const OFF = { env: { MCGRID_NATIVE: "false" } };

  test("says which kernels it had, and merges parts from both into the rows of either", async () => {
    const folder = scratchFolder();
    const whole = await resultOf(`${RUN} --threads 2`);
    await mcgrid(`${RUN} --part 1/2 --out ${folder}/1`, OFF);
    await mcgrid(`${RUN} --part 2/2 --out ${folder}/2`);
    const [first, second] = await Promise.all([1, 2].map((part) => resultOf(`report ${folder}/${part}`)));
    expect([whole, first, second].map(({ provenance }) => provenance.kernels)).toEqual(["avx2", "webassembly", "avx2"]);
    expect((await resultOf(`merge ${folder}/1 ${folder}/2 --out ${folder}/whole`)).rows).toEqual(whole.rows);
    expect((await mcgrid(`${RUN} --part 1/2 --out ${folder}/1`)).status).toBe(0);
  });

  test("runs on WebAssembly, without a word, if the addon does not load", () => {
    const folder = scratchFolder();
    for (const name of ["dist", "package.json"])
      cpSync(join(ROOT, name), join(folder, name), { recursive: true, filter: (path) => !path.endsWith("dist/types") });
    symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"));
    for (const name of readdirSync(join(folder, "dist/native")))
      writeFileSync(join(folder, "dist/native", name), "text");
    const args = [join(folder, "dist/mcgrid.js"), ...`${RUN} --format json`.split(" ")];
    const { stdout, stderr } = spawnSync(process.execPath, args, { encoding: "utf8", env: neutralEnvironment() });
    expect(stderr).toMatch(/^64 replications in .*\n$/);
    expect(JSON.parse(stdout).provenance.kernels).toBe("webassembly");
  });
});
