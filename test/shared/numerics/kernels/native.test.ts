import { cpSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import fc from "fast-check";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { heap } from "../../../../shared/numerics/arena.js";
import * as n from "../../../../shared/numerics/index.js";
import { KERNELS_IN_USE, kernels } from "../../../../shared/numerics/kernels/instance.js";
import { type Addon, loadAddon } from "../../../../shared/numerics/kernels/native.js";
import { mcgrid, resultOf, ROOT, scratchFolder } from "../../../support/cli.js";
import { randomFor } from "../../../support/numerics.js";
import { NotObtainable } from "../../../support/pinned-package.js";
import { neutralEnvironment } from "../../../support/program.js";
import { needs } from "../../../support/tools.js";

/** The calls that the addon has carried out, so that no test compares WebAssembly with itself. */
const done = vi.hoisted(() => ({ calls: 0 }));

vi.mock("../../../../shared/numerics/kernels/native.js", async (original) => {
  const addon = (await original<{ loadAddon(): Addon | undefined }>()).loadAddon();
  const counted =
    (name: keyof Addon): Addon[keyof Addon] =>
    (...args) =>
      addon![name](...args) && ++done.calls > 0;
  const names = ["crossProduct", "wideDots", "wideCombination", "fillFromCores"] as const;
  return { loadAddon: () => addon && Object.fromEntries(names.map((name) => [name, counted(name)])) };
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
function expectSameBits(compute: () => n.Matrix) {
  const before = done.calls;
  kernels.useNative(0);
  const portable = compute().toRows().flat();
  expect(done.calls).toBe(before);
  kernels.useNative(1);
  const native = compute().toRows().flat();
  expect(done.calls).toBeGreaterThan(before);
  expect(portable.findIndex((value, i) => !Object.is(value, native[i]))).toBe(-1);
}

function holds<Values>(values: fc.Arbitrary<Values>, check: (values: Values) => void) {
  fc.assert(
    fc.property(values, (each) => n.withScratch(() => check(each))),
    { numRuns: 150 },
  );
}

/** A length with which `others` make enough work for the addon. */
const enough = (others: number, extra: number) => Math.ceil(8192 / others) + extra;

describe("the native kernels give WebAssembly's bits", () => {
  const scales = fc.constantFrom(1, -1, 1 / 3, 0);

  test("in cross-products", () =>
    holds(
      fc.tuple(between(4, 70), between(2, 70), between(0, 40), contents, contents, scales),
      ([p, q, extra, x, y, scale]) => {
        const rows = enough(p * q, extra);
        const [a, b] = [view(rows, p, x), view(rows, q, y)];
        expectSameBits(() => n.crossProduct(a, b, scale));
      },
    ));

  test("in symmetric cross-products", () =>
    holds(fc.tuple(between(8, 50), between(0, 40), contents, contents, scales), ([p, extra, x, y, scale]) => {
      const rows = enough((p * p) / 2, extra);
      const [a, b] = [view(rows, p, x), view(rows, p, y)];
      expectSameBits(() => n.gram(a, scale));
      expectSameBits(() => n.symmetricCrossProduct(a, b, scale));
    }));

  test("in passes over a wide matrix", () =>
    holds(fc.tuple(between(4, 70), between(3, 20), contents, contents), ([rows, extra, x, y]) => {
      const a = view(rows, enough(rows, extra), x);
      const [left, right] = [view(rows, 2, y), view(a.columns, 2, y)];
      expectSameBits(() => n.sumsOfSquares(a));
      expectSameBits(() => n.wideCrossProduct(a, left));
      expectSameBits(() => n.wideProduct(a, right));
    }));

  test("in normal draws, and in the draws that follow them", () =>
    holds(fc.tuple(fc.nat(), between(1024, 10_000)), ([seed, count]) =>
      expectSameBits(() => {
        const random = randomFor(seed);
        return Matrix.stacked(random.normals(count), random.normals(7), random.uniforms(3)).transposed();
      }),
    ));

  test("after the memory has grown", () => {
    const a = randomFor(1).normals(300, 9);
    expectSameBits(() => n.gram(a));
    const size = heap.numbers.length;
    Matrix.zeros(size, 1);
    expect(heap.numbers.length).toBeGreaterThan(size);
    expectSameBits(() => n.gram(a));
  });
});

test("the addon does nothing when an argument reaches outside the memory", () => {
  const addon = loadAddon()!;
  const numbers = new Float64Array(2048);
  const end = numbers.byteLength;
  // Arguments that just fit, and the places of the addresses among them.
  const calls: [keyof Addon, number[], number[]][] = [
    ["crossProduct", [3, end - 96, 24, 4, end - 48, 24, 2, end - 64, 32, 1, 0], [1, 4, 7]],
    ["wideDots", [3, end - 96, 24, 4, end - 24, end - 32], [1, 4, 5]],
    ["wideCombination", [4, end - 96, 32, 3, end - 24, end - 32], [1, 4, 5]],
    ["fillFromCores", [0, end - 64, end - 8200, end, end - 8], [1, 2, 3, 4]],
  ];
  for (const [name, args, addresses] of calls) {
    expect(addon[name](numbers.buffer, ...args), name).toBe(true);
    numbers.fill(2);
    for (const place of addresses)
      for (const address of [args[place] + 8, -8])
        expect(addon[name](numbers.buffer, ...args.map((it, i) => (i === place ? address : it))), name).toBe(false);
    expect(new Set(numbers)).toEqual(new Set([2]));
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
