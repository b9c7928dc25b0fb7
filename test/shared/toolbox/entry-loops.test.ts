import { expect, test } from "vitest";
import { Matrix, withScratch } from "../../../shared/toolbox/index.js";
import { checkMembers } from "../../../shared/toolbox/members.js";

checkMembers();
const rowsOf = (entry: (i: number, j: number) => number) =>
  Array.from({ length: 20 }, (_, i) => Array.from({ length: 3 }, (_, j) => entry(i, j)));
const view = Matrix.from(25, 5, (i, j) => 100 * j + i).block(2, 1, 20, 3);

test("closures with the same text keep their own variables, on a view", () => {
  for (const factor of [2, 3]) {
    const mapped = view.map((value, i, j) => factor * value + i * j);
    expect(mapped.toRows()).toEqual(rowsOf((i, j) => factor * (100 * (j + 1) + i + 2) + i * j));
  }
});

test("what a callback returns is checked as in a small matrix", () => {
  expect(view.map((value) => (value > 300) as never).sum()).toBe(20);
  expect(() => view.map(() => view as never)).toThrow("must be a number");
  expect(() => Matrix.from(20, 3, () => null as never)).toThrow("must be a number");
});

test("a callback may grow the memory", () => {
  const grown = view.map((value, i) => (i === 9 ? withScratch(() => value + Matrix.zeros(3e6).get(0)) : value));
  expect(grown.toRows()).toEqual(view.toRows());
});

test("a study may write more callbacks than there are copies of the loop", () => {
  for (let k = 0; k < 250; k++) expect(Matrix.from(20, 3, new Function(`return ${k}`) as never).mean()).toBe(k);
});
