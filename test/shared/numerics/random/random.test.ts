import seedrandom from "seedrandom";
import { describe, expect, test } from "vitest";
import { GENERATORS } from "../../../../shared/numerics/random/generators.js";
import { kernels } from "../../../../shared/numerics/kernels/instance.js";
import {
  bartlettTriangle,
  chiSquare,
  dot,
  Matrix,
  multiplyTransposed,
  standardNormal,
  studentT,
  withScratch,
} from "../../../../shared/numerics/index.js";
import { KeyedRandom } from "../../../../shared/numerics/random/random.js";
import { randomFor } from "../../../support/numerics.js";

/** No test here fails by chance more often than this. */
const LEVEL = 1e-5;

function expectCounts(counts: ArrayLike<number>, expected: number[]) {
  const statistic = expected.reduce((sum, mean, bin) => sum + (counts[bin] - mean) ** 2 / mean, 0);
  expect(chiSquare(expected.length - 1).pValue(statistic)).toBeGreaterThan(LEVEL);
}

/** Pearson's test, on bins of equal probability and on narrower ones in both tails. */
function expectDistribution(draws: number[], upperTail: (x: number) => number) {
  const tails = [1e-3, 3e-3, 1e-2];
  const edges = [
    0,
    ...tails,
    ...Array.from({ length: 19 }, (_, i) => (i + 1) / 20),
    ...tails.map((p) => 1 - p).reverse(),
    1,
  ];
  const counts = new Array(edges.length - 1).fill(0);
  for (const p of draws.map(upperTail)) counts[edges.findIndex((edge) => edge >= p && edge > 0) - 1]++;
  expectCounts(
    counts,
    counts.map((_, bin) => draws.length * (edges[bin + 1] - edges[bin])),
  );
}

const twoSided = (pValue: (x: number) => number) => (x: number) => (x > 0 ? pValue(x) / 2 : 1 - pValue(x) / 2);

test("xoshiro256++ gives the outputs of Blackman and Vigna's C program from the state 1, 2, 3, 4", () => {
  const known = [
    41943041n,
    58720359n,
    3588806011781223n,
    3591011842654386n,
    9228616714210784205n,
    9973669472204895162n,
    14011001112246962877n,
    12406186145184390807n,
    15849039046786891736n,
    10450023813501588000n,
  ];
  const { address } = Matrix.zeros(17);
  new BigUint64Array(kernels.memory.buffer, address, 4).set([1n, 2n, 3n, 4n]);
  expect(known.map(() => kernels.uniform(address))).toEqual(known.map((word) => Number((word >> 11n) | 1n) / 2 ** 53));
});

test("each vector lane gives the scalar generator's normals, until one needs a second word", () => {
  const states = [0, 1].map((lane) =>
    BigUint64Array.from([1, 2, 3, 4], (word) => 0x9e3779b97f4a7c15n * BigInt(word + 4 * lane)),
  );
  const [stream, oneWordEach, draws] = [Matrix.zeros(17), Matrix.zeros(17), Matrix.zeros(400)];
  const [words, pacer] = [stream, oneWordEach].map(
    ({ address }) => new BigUint64Array(kernels.memory.buffer, address, 12),
  );
  states.forEach((state, lane) => state.forEach((word, i) => (words[4 + 2 * i + lane] = word)));
  words.set(states[0]);
  kernels.fillNormal(stream.address, draws.address, 400);
  let compared = 0;
  states.forEach((state, lane) => {
    words.set(state);
    pacer.set(state);
    for (let at = lane; at < 400; at += 2, compared++) {
      const expected = kernels.normal(stream.address);
      kernels.uniform(oneWordEach.address);
      if (words[0] !== pacer[0]) break;
      expect(draws.get(at)).toBe(expected);
    }
  });
  expect(compared).toBeGreaterThan(20);
});

test("the second generator's bits are seedrandom's", () => {
  const random = new KeyedRandom(new Uint8Array(32), "seedrandom");
  random.startReplication(11);
  const source = seedrandom(`${"0".repeat(64)}:11\0`);
  const word = (BigInt(source.int32() >>> 0) << 32n) | BigInt(source.int32() >>> 0);
  expect(random.uniform()).toBe(Number((word >> 11n) | 1n) / 2 ** 53);
});

describe.each(GENERATORS)("%s", (generator) => {
  const DRAWS = 30_000;

  test("a replication's draws depend on its key and its index alone", () => {
    const [a, b] = [randomFor("key", generator), randomFor("key", generator)];
    a.normals(17);
    for (const random of [a, b]) random.startReplication(3_999_999_999);
    expect(a.normals(3000).toArray()).toEqual(b.normals(3000).toArray());
    expect(a.integers(7, 50).toArray()).toEqual(b.integers(7, 50).toArray());
    expect(a.uniforms(9).toArray()).toEqual(Array.from({ length: 9 }, () => b.uniform()));
    expect(randomFor("key 2", generator).uniform()).not.toBe(randomFor("key", generator).uniform());
  });

  test("normals, uniforms and Student's t have their distributions", () => {
    const random = randomFor("continuous", generator);
    expectDistribution(random.normals(DRAWS).toArray(), twoSided(standardNormal.pValue));
    expectDistribution(
      Array.from({ length: DRAWS }, () => random.normal()),
      twoSided(standardNormal.pValue),
    );
    expectDistribution(random.uniforms(DRAWS).toArray(), (x) => x);
    expectDistribution(
      Array.from({ length: DRAWS }, () => random.studentT(3)),
      twoSided(studentT(3).pValue),
    );
  });

  test.each([0.4, 1, 2, 8, 357.5])("chi-squares with %s df have their distribution", (df) => {
    expectDistribution(randomFor(`chi ${df}`, generator).chiSquares(df, DRAWS).toArray(), chiSquare(df).pValue);
  });

  test("integers and signs are even, also where a plain multiply would favour some", () => {
    const random = randomFor("discrete", generator);
    const tally = (draws: number[], bins: number) =>
      draws.reduce((counts, bin) => (counts[bin]++, counts), new Array(bins).fill(0));
    expectCounts(tally(random.integers(7, DRAWS).toArray(), 7), new Array(7).fill(DRAWS / 7));
    expectCounts(
      tally(
        random
          .integers(3 * 2 ** 29, DRAWS)
          .toArray()
          .map((x) => x % 3),
        3,
      ),
      new Array(3).fill(DRAWS / 3),
    );
    expectCounts(
      tally(
        Array.from({ length: DRAWS }, () => random.integer(3 * 2 ** 29) % 3),
        3,
      ),
      new Array(3).fill(DRAWS / 3),
    );
    const signs = random.signs(DRAWS, 2).toRows();
    expectCounts(
      tally(
        signs.map(([a, b]) => a + 1 + (b + 1) / 2),
        4,
      ),
      new Array(4).fill(DRAWS / 4),
    );
  });

  test("integers that are drawn together are independent", () => {
    const draws = randomFor("together", generator).integers(3, 5, DRAWS).transposed().toRows();
    const counts = new Array(3 ** 5).fill(0);
    for (const digits of draws) counts[parseInt(digits.join(""), 3)]++;
    expectCounts(counts, new Array(3 ** 5).fill(DRAWS / 3 ** 5));
  });

  test("neighbouring streams are uncorrelated, at every position and in their squares", () => {
    const streams = generator === "xoshiro" ? 100_000 : 5000;
    const random = randomFor("neighbours", generator);
    const draws = Matrix.zeros(streams, 4);
    for (let stream = 0; stream < streams; stream++) {
      random.startReplication(stream);
      // Both vector lanes, then the scalar generator twice.
      [...random.normals(3).toArray(), random.normal()].forEach((value, position) =>
        draws.set(stream, position, value),
      );
    }
    const bound = standardNormal.criticalValue(LEVEL / 100);
    for (const series of [draws, draws.timesEach(draws).scaled(Math.SQRT1_2, -Math.SQRT1_2)]) {
      for (const gap of [0, 1, 2, 64]) {
        for (let pair = 0; pair < 16; pair++) {
          if (gap === 0 && pair % 5 === 0) continue;
          const sum = dot(series.column(pair % 4).rowRange(gap), series.column(pair >> 2).rowRange(0, streams - gap));
          expect(Math.abs(sum) / Math.sqrt(streams)).toBeLessThan(bound);
        }
      }
    }
  });
});

test("the ziggurat is right in its wedges and far into both tails", () => {
  const [batches, batch, perUnit, reach] = [400, 100_000, 8, 4.75];
  const bins = 2 * reach * perUnit + 2;
  const counts = new Float64Array(bins);
  const random = randomFor("tails");
  for (let round = 0; round < batches; round++) {
    withScratch(() => {
      const { address } = random.normals(batch);
      const values = new Float64Array(kernels.memory.buffer, address, batch);
      for (let i = 0; i < batch; i++)
        counts[Math.max(0, Math.min(bins - 1, Math.floor((values[i] + reach) * perUnit) + 1))]++;
    });
  }
  const above = (bin: number) =>
    bin === 0 ? 1 : bin === bins ? 0 : twoSided(standardNormal.pValue)((bin - 1) / perUnit - reach);
  const expected = Array.from(counts, (_, bin) => batches * batch * (above(bin) - above(bin + 1)));
  expectCounts(counts, expected);
  // Beyond 4 on either side, where the tail's own sampler takes over.
  const sum = (values: number[]) => values.reduce((a, b) => a + b);
  const outer = (values: number[]) => [...values.slice(0, 7), sum(values.slice(7, -7)), ...values.slice(-7)];
  expectCounts(outer([...counts]), outer(expected));
});

test("Bartlett's triangle gives a Wishart's means and variances", () => {
  const [df, draws] = [7, 20_000];
  const random = randomFor("wishart");
  const entries = Array.from({ length: draws }, () =>
    withScratch(() => {
      const triangle = bartlettTriangle(random, 3, df);
      return multiplyTransposed(triangle, triangle).minus(Matrix.identity(3).scaled(df)).toArray();
    }),
  );
  const deviations = Matrix.fromRows(entries);
  for (let entry = 0; entry < 9; entry++) {
    const variance = entry % 4 === 0 ? 2 * df : df;
    expect(Math.abs(deviations.columnMeans().get(entry))).toBeLessThan(4.5 * Math.sqrt(variance / draws));
    expect(dot(deviations.column(entry), deviations.column(entry)) / draws / variance).toBeCloseTo(1, 1);
  }
});

test("impossible arguments are refused instead of looping", () => {
  const random = randomFor("arguments");
  for (const misuse of [
    () => random.integer(0),
    () => random.integer(2.5),
    () => random.gamma(NaN),
    () => random.chiSquare(-1),
    () => random.normals(1.5),
  ]) {
    expect(misuse).toThrow(TypeError);
  }
});
