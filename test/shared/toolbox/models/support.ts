import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { covarianceOf, Matrix, withIntercept } from "../../../../shared/toolbox/index.js";

const read = (name: string) => JSON.parse(readFileSync(join(import.meta.dirname, "fixtures", name), "utf8"));

export const R = read("r.json");
export const survival = read("hazards.json");
export const statsmodelsProbit = read("probit.json");

export const columns = (...names: string[]) => Matrix.fromColumns(names.map((name) => R.data[name]));
export const y = columns("y");
export const x = withIntercept(columns("x", "w"));
export const z = withIntercept(columns("z1", "z2", "z3", "w"));
export const firm: number[] = R.data.firm;

/** Every entry agrees to this many digits of the largest. */
export function expectDigits(actual: Matrix | ArrayLike<number>, expected: Matrix | number[], digits = 9) {
  const [ours, theirs] = [actual, expected].map((it) => (it instanceof Matrix ? it.toArray() : Array.from(it)));
  expect(ours).toHaveLength(theirs.length);
  const gap = Math.max(...ours.map((value, i) => Math.abs(value - theirs[i])));
  expect(gap / Math.max(...theirs.map(Math.abs))).toBeLessThan(10 ** -digits);
}

/** The covariance that the reference files call `name`, such as "CR1 two-way". */
export function covarianceNamed(fit: Parameters<typeof covarianceOf>[0], name: string) {
  const [type, ways] = name.split(" ") as ["CR1", string?];
  if (type.startsWith("CR")) return covarianceOf(fit, { type, clusters: ways ? [firm, columns("year")] : firm });
  return covarianceOf(fit, name === "newey-west" ? { type, lags: 3 } : { type });
}
