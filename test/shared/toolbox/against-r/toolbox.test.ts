import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import * as toolbox from "../../../../index.js";
import { expectMatrix, randomFor } from "../../../support/numerics.js";

type Laws = Record<string, { points: number[]; cdf: number[] }>;
type Tables = Record<string, number[][]>;
const reference: { inputs: Tables; expressions: Tables; p: number[]; laws: Laws; draws: Laws } = JSON.parse(
  readFileSync(new URL("reference.json", import.meta.url), "utf8"),
);
const { Matrix, chiSquare } = toolbox;

/** Each input is a view of a larger matrix, so that its columns are not adjacent. */
function evaluate(code: string) {
  const inputs = Object.entries(reference.inputs).map(([name, rows]) => [
    name,
    Matrix.fromRows([rows[0].map(() => NaN), ...rows]).rowRange(1),
  ]);
  const scope = { ...toolbox, ...Object.fromEntries(inputs), random: randomFor(code) };
  return new Function(...Object.keys(scope), `return ${code}`)(...Object.values(scope));
}

test.each(Object.entries(reference.expressions))("%s is R's", (code, expected) => {
  const found = evaluate(code);
  expectMatrix(found instanceof Matrix ? found : Matrix.vector([found].flat()), Matrix.fromRows(expected));
});

test.each(Object.entries(reference.laws))("%s has R's cdf and quantiles", (code, { points, cdf }) => {
  const law = evaluate(code);
  reference.p.forEach((p, i) => {
    expect(law.cdf(points[i]) / cdf[i]).toBeCloseTo(1, 10);
    expect(law.quantile(p) / points[i]).toBeCloseTo(1, 10);
  });
  if (points[0] > 0) points.forEach((x, i) => expect(law.pValue(x)).toBeCloseTo(1 - cdf[i], 7));
  const least = points[0] < 0 ? -Infinity : 0;
  expect([0, 1, NaN].map(law.quantile)).toEqual([least, Infinity, NaN]);
  expect([-Infinity, Infinity, NaN].map(law.cdf)).toEqual([0, 1, NaN]);
});

test.each(Object.entries(reference.draws))("random.%s has R's distribution, singly and in bulk", (call, law) => {
  const count = 100_000;
  const bulk = call.replace("(", "s(").replace(")", call.includes("()") ? `${count})` : `, ${count})`);
  for (const code of [`Matrix.from(${count}, 1, () => random.${call})`, `random.${bulk}`]) {
    const expected = [...law.cdf, 1].map((p, i) => count * (p - (law.cdf[i - 1] ?? 0)));
    const found = expected.map(() => 0);
    const ends = [...law.points, Infinity];
    for (const value of evaluate(code).toArray()) found[ends.findIndex((end) => value <= end)]++;
    const pearson = found.reduce((sum, seen, i) => sum + (seen - expected[i]) ** 2 / expected[i], 0);
    expect(chiSquare(law.points.length).pValue(pearson)).toBeGreaterThan(1e-4);
  }
});
