import { describe, expect, test } from "vitest";
import { centred, gram, Matrix } from "../../../index.js";
import { resultOf } from "../../support/cli.js";
import { expectMatrix, randomFor } from "../../support/numerics.js";
import { folderWith, planOf, studyWith } from "../../support/studies.js";

test.each([0.6, 1])("multivariate normals have their moments, at a correlation of %d", (rho) => {
  const covariance = Matrix.fromRows([
    [4, 2 * rho],
    [2 * rho, 1],
  ]);
  const count = 100_000;
  const draws = randomFor(rho).multivariateNormals([1, -2], covariance, count);
  // Four standard errors of the least precise entry, as a share of the largest.
  expectMatrix(draws.columnMeans(), Matrix.vector([1, -2]), 4 / Math.sqrt(count));
  expectMatrix(gram(centred(draws), 1 / count), covariance, 4 * Math.sqrt(2 / count));
});

test("a matrix gives each draw its own parameter", () => {
  const random = randomFor(1);
  const p = Matrix.vector([0, 1, NaN]);
  expect(random.bernoullis(p).toArray()).toEqual([0, 1, NaN]);
  expect(random.binomials(50, p, 3, 2).toArray()).toEqual([0, 50, NaN, 0, 50, NaN]);
  expect(random.poissons(p.scaled(1e10)).toArray()).toEqual([0, expect.closeTo(1e10, -6), NaN]);
  expect(p.toArray()).toEqual([0, 1, NaN]);
});

describe.each(["xoshiro", "seedrandom"] as const)("a fork of %s", (generator) => {
  const at = (replication: number, seed = 1) => {
    const random = randomFor(seed, generator);
    random.startReplication(replication);
    return random;
  };

  test("neither depends on other draws nor changes them", () => {
    const busy = at(3);
    const first = busy.normal();
    busy.fork("b").normals(9);
    expect(busy.fork("a").normals(5).toArray()).toEqual(at(3).fork("a").normals(5).toArray());
    const plain = at(3);
    expect([first, busy.normal()]).toEqual([plain.normal(), plain.normal()]);
  });

  test("is uncorrelated with its parent, and with other names, replications and seeds", () => {
    const count = generator === "xoshiro" ? 4000 : 400;
    const draws = Matrix.fromRows(
      Array.from({ length: count }, (_, r) => {
        const random = at(r);
        const forks = ["a", "b", "ab", "", 0].map((name) => random.fork(name));
        const others = [random, random.fork("a").fork("b"), at(r + 1).fork("a"), at(r, 2).fork("a")];
        return [...forks, ...others].map((stream) => stream.normal());
      }),
    );
    expectMatrix(gram(draws, 1 / count), Matrix.identity(9), 4 * Math.sqrt(2 / count));
  });
});

test("a fork's rows are the same whatever the methods and threads", async () => {
  const study = studyWith(`replicate: (_, random) => ({
    a: () => random.normal() + random.fork("a").normal(), b: () => random.fork("b").normals(3).sum() }),`);
  const run = `run ${folderWith({ "mine.ts": study })}/mine.ts --reps 3000`;
  const [all, alone] = await Promise.all([resultOf(`${run} --threads 2`), resultOf(`${run} --methods b --threads 1`)]);
  expect(alone.rows).not.toEqual([]);
  expect(all.rows.filter(({ method }) => method === "b")).toEqual(alone.rows);
});

test.each([
  ['random.fork("boot")', 1],
  ['random.fork("boot").fork(b)', 0],
])("%s in a loop gets %d warnings", async (fork, count) => {
  const loop = `replicate: (_, random) => ({ m: Matrix.from(99, 1, (b) => ${fork}.normal()).mean() }),`;
  const { notes } = await planOf(studyWith(loop));
  expect(notes.filter((note) => note.includes("gives the same draws each time"))).toHaveLength(count);
});
