// The compressed draw against the full one, by two-sample Kolmogorov-Smirnov tests of every number that is recorded.
import { expect, test } from "vitest";
import { withDefaults } from "../../../../shared/experiment/spec/settings.js";
import { Matrix, withScratch } from "../../../../shared/numerics/index.js";
import { paperCalibration } from "../../../../shared/studies/weak-factors/calibration.js";
import { prepareDesign } from "../../../../shared/studies/weak-factors/design.js";
import { methodsOf } from "../../../../shared/studies/weak-factors/methods.js";
import { parameters, type Settings } from "../../../../shared/studies/weak-factors/parameters.js";
import { drawSample } from "../../../../shared/studies/weak-factors/sample.js";
import { randomFor } from "../../../support/numerics.js";

const DRAWS = 4000;
/** For each of about 110 comparisons, so that chance alone fails one seed in a thousand. */
const LEVEL = 1e-5;

function seriesOf(settings: object, panel: Settings["panel"]) {
  const context = { fixedRandom: randomFor as never, wants: () => true, note() {} };
  const design = prepareDesign(withDefaults(parameters, { ...settings, panel }) as Settings, context);
  expect(design.compressed).toBe(panel === "compressed");
  const methods = Object.entries(methodsOf(design));
  const random = randomFor(panel);
  const series: Record<string, number[]> = {};
  function record(name: string, values: unknown) {
    const numbers = values instanceof Matrix ? values.toArray() : [values as number];
    numbers.forEach((value, k) => (series[`${name} ${k}`] ??= []).push(value));
  }
  for (let draw = 0; draw < DRAWS; draw++) {
    withScratch(() => {
      const sample = drawSample(design, random);
      for (const [name, method] of methods) {
        if (method.kind === "statistic") record(name, method.compute(sample));
        if (method.kind !== "estimator") continue;
        const { estimate, se } = method.compute(sample);
        record(name, estimate);
        record(`${name} se`, se);
      }
      // Fixed weights expose the residual covariance without the betas' noise on top.
      record(
        "residual covariance",
        sample.panel.residualCovarianceOf(Matrix.identity(design.assets).columnRange(0, 3)).column(0),
      );
    });
  }
  return series;
}

function largestGap(first: number[], second: number[]) {
  const [a, b] = [first, second].map((values) => new Float64Array(values).sort());
  let gap = 0;
  for (let i = 0, j = 0; i < DRAWS && j < DRAWS; gap = Math.max(gap, Math.abs(i - j))) {
    if (a[i] <= b[j]) i++;
    else j++;
  }
  return gap / DRAWS;
}

// In short blocks, one degree of freedom too many or too few shows.
const short = { ...paperCalibration, T: 23 };

test.each([
  ["the paper's design", {}],
  ["the shortest blocks", { calibration: short, inflation: 0.5, "loading-noise": "yes", premia: "factor-means" }],
  ["lags", { calibration: short, m: 2, lags: 3, moments: "centred", proxy: "1:0:0/0:1:1" }],
])("both draws give the same distributions: %s", { timeout: 120_000 }, (_, settings) => {
  const [compressed, full] = [seriesOf(settings, "compressed"), seriesOf(settings, "full")];
  const critical = Math.sqrt(Math.log(2 / LEVEL) / DRAWS);
  expect(Object.keys(full)).toHaveLength(36);
  expect(Object.keys(full).filter((name) => largestGap(compressed[name], full[name]) > critical)).toEqual([]);
});
