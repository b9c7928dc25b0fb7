// The numbers behind the figures, against the rows of the same run and against R.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { sectionOf } from "../../../cli/figures/data/curves.js";
import { type Draws, ordered } from "../../../cli/figures/data/draws.js";
import { cellsToDraw, drawsOf } from "../../../cli/figures/data/recompute-draws.js";
import { NORMAL, referenceNamed, referenceWith } from "../../../cli/figures/data/reference.js";
import { bandwidthOf, density, densityAt } from "../../../cli/figures/kinds/density.js";
import { inLoopOrder } from "../../../cli/figures/kinds/nested-loop.js";
import { pValuesOf, rejectionRates } from "../../../cli/figures/kinds/p-value.js";
import { quantilePoints } from "../../../cli/figures/kinds/qq.js";
import { intervalsOf } from "../../../cli/figures/kinds/zip.js";
import { Recomputation } from "../../../client/replications/recompute.js";
import { planInFolder } from "../../../client/stored-experiment.js";
import type { Result } from "../../../shared/result.js";
import { resultOf } from "../../support/cli.js";
import { needs, outputOf, rWith } from "../../support/tools.js";
import { gridResult } from "../report/fixtures.js";

const rscript = rWith();
const folder = mkdtempSync(join(tmpdir(), "mcgrid-test-"));
let result: Result;
let all: Draws[];
beforeAll(async () => {
  result = await resultOf(["run", "test/cli/figures/fixtures/outcomes.ts", "--reps", "1000", "--out", folder]);
  const plan = await planInFolder(folder);
  const recomputation = new Recomputation(plan, 1);
  all = await drawsOf(recomputation, cellsToDraw(plan, result, 10_000)[0], result, {}).finally(() =>
    recomputation.close(),
  );
});
afterAll(() => rmSync(folder, { recursive: true }));

const drawsFor = (name: string) => all.find(({ method }) => method === name)!;
const rowFor = (name: string, wanted: string) =>
  result.rows.find(({ method, measure }) => method === name && measure === wanted)!;
function drawn<Item>(item: Item | string): Item {
  if (typeof item === "string") throw new Error(item);
  return item;
}
function fromR(code: string, x: number[] = []): number[] {
  const script = `x <- scan("stdin", quiet = TRUE); cat(sprintf("%.17g", { ${code} }))`;
  return outputOf(rscript(), ["-e", script], x.join("\n")).split(" ").map(Number);
}
const closeTo = (values: number[]) => values.map((value) => expect.closeTo(value, 9));

test.each([
  ["normal", "N(0, 1)"],
  ["tabled", "t(5)"],
  ["varying", "t with each sample's df"],
  ["failing", "N(0, 1)"],
  ["wald", "χ²(1)"],
  ["hausman", "χ²(1)"],
  ["left", "N(0, 1)"],
  ["discrete", "uniform"],
])("the p-value plot of %s passes through its rejection rate", (method, name) => {
  const { pValues, reference } = drawn(pValuesOf(drawsFor(method), {}));
  expect(reference.name).toBe(name);
  expect(pValues.length).toBe(rowFor(method, "rejection").n);
  expect(rejectionRates(pValues, [0.05])[0].y).toBeCloseTo(rowFor(method, "rejection").value!, 12);
});

test.each(["normal", "tabled", "varying", "failing", "own"])("the zip of %s opens at its coverage", (method) => {
  const { intervals } = drawn(intervalsOf(drawsFor(method)));
  const opening = intervals.findIndex(({ distance }) => distance > 1);
  expect(opening / intervals.length).toBeCloseTo(rowFor(method, "coverage").value!, 12);
  expect(intervals.map(({ lower, upper }) => lower <= 2 && 2 <= upper)).toEqual(intervals.map((_, i) => i < opening));
});

test("critical values from R are traced to their distributions, and others to none", (context) => {
  needs(context, rscript);
  const values = fromR("c(qchisq(.95, 23), qf(.95, 23, 96), qf(.95, 1, 7), qt(.95, 300), qnorm(.95))");
  const names = values.map((value) => referenceWith(value, "upper", 0.05)?.name);
  expect(names).toEqual(["χ²(23)", "F(23, 96)", "F(1, 7)", "t(300)", "N(0, 1)"]);
  expect(referenceWith(5.99, "upper", 0.05)?.name).toBe("χ²(2)");
  for (const value of [1, 2, 2.5, 15.41]) expect(referenceWith(value, "upper", 0.05)).toBeUndefined();
  expect(pValuesOf(drawsFor("unknown"), {})).toMatch(/--distribution/);

  const references = ["normal", "t:4", "chi2:3", "F:3,20"].map(referenceNamed);
  expect(
    references.flatMap((it) => [it.quantile(0.01), it.quantile(0.8), it.pValue(1.5, "upper"), it.pValue(1.5, "lower")]),
  ).toEqual(
    closeTo(
      fromR(`f <- function(q, p, ...) c(q(c(.01, .8), ...), 1 - p(1.5, ...), p(1.5, ...))
        c(f(qnorm, pnorm), f(qt, pt, 4), f(qchisq, pchisq, 3), f(qf, pf, 3, 20))`),
    ),
  );
});

test("densities and their bands are R's", (context) => {
  needs(context, rscript);
  const { estimate } = drawsFor("cauchy");
  const bandwidth = bandwidthOf(estimate);
  const { y, lower, upper } = densityAt(0.7, estimate, bandwidth, [-Infinity, Infinity]);
  const code =
    "h <- bw.nrd0(x); k <- dnorm(.7, x, h); c(h, mean(k) + c(0, -1, 1) * qnorm(.975) * sd(k) / sqrt(length(k)))";
  expect([bandwidth, y, lower, upper]).toEqual(closeTo(fromR(code, estimate)));
});

test("a density that is reflected at zero keeps all its mass", () => {
  const statistics = drawsFor("wald").statistic.filter((value) => value < 10);
  const heights = Array.from({ length: 300 }, (_, i) => densityAt((i + 0.5) / 20, statistics, 0.3, [0, Infinity]).y);
  expect(heights.reduce((sum, height) => sum + height / 20, 0)).toBeCloseTo(1, 8);
});

test("heavy tails are cut at the outer fences, and the note counts what is beyond them", (context) => {
  needs(context, rscript);
  const { panels, notes } = density([drawsFor("cauchy")], {});
  const code = "f <- quantile(x, c(.25, .75)) + c(-3, 3) * IQR(x); c(f, signif(100 * mean(x < f[1] | x > f[2]), 2))";
  const [from, to, share] = fromR(code, drawsFor("cauchy").estimate);
  expect(panels[0].x.domain).toEqual(closeTo([from, to]));
  expect(notes.at(-1)).toContain(`${share}% for cauchy`);
});

test("statistics, p-values and estimates of different truths do not share a density's axis", () => {
  const methods = ["normal", "failing", "wald", "discrete", "cauchy"];
  const { panels } = density(methods.map(drawsFor), { methods });
  expect(panels.map(({ x }) => x.label)).toEqual(["estimate", "statistic", "p-value", "estimate"]);
});

test("quantiles are R's, and their bands have a binomial probability near 95%", (context) => {
  needs(context, rscript);
  const { estimate } = drawsFor("normal");
  const points = quantilePoints({ sorted: ordered(estimate), reference: NORMAL });
  const p = "p <- pnorm(seq(qnorm(.005), qnorm(.995), length.out = 81))";
  expect([...points.map(({ x }) => x), ...points.map(({ y }) => y)]).toEqual(
    closeTo(fromR(`${p}; c(qnorm(p), quantile(x, p))`, estimate)),
  );
  const ranks = (["lower", "upper"] as const).flatMap((end) =>
    points.map((it) => estimate.filter((value) => value <= it[end]).length),
  );
  const chances = fromR(`${p}; pbinom(x[82:162] - 1, 1000, p) - pbinom(x[1:81] - 1, 1000, p)`, ranks);
  expect(chances.reduce((sum, chance) => sum + chance) / 81).toBeCloseTo(0.95, 2);
  expect(Math.min(...chances)).toBeGreaterThan(0.9);
});

test("a nested loop has every cell once, with the last parameter changing fastest", () => {
  const { groups, parameters } = sectionOf("bias", gridResult(), { along: "N" }, { nested: true });
  const cells = inLoopOrder(groups[0].estimates, parameters);
  const expected = [60, 120, 240].flatMap((T) => [25, 48].map((N) => [-N / T, -N / T / 2]));
  expect(cells.map((cell) => cell.map(({ value }) => value))).toEqual(expected);
  expect(cells[0][0].upper - cells[0][0].value).toBeCloseTo(1.959964 * 0.0123, 7);
});
