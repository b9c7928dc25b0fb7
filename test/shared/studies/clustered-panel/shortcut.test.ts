import { expect, test } from "vitest";
import { clusterScores } from "../../../../shared/estimators/clusters/cluster-covariance.js";
import { clusterTwoStep, windmeijerVariance } from "../../../../shared/estimators/clusters/cluster-two-step.js";
import { fitFixed } from "../../../../shared/estimators/clusters/fixed-regressors.js";
import { withDefaults } from "../../../../shared/experiment/spec/settings.js";
import { type Matrix, withScratch } from "../../../../shared/numerics/index.js";
import { KeyedRandom } from "../../../../shared/numerics/random/random.js";
import { prepareDesign } from "../../../../shared/studies/clustered-panel/design.js";
import { parameters, type Settings } from "../../../../shared/studies/clustered-panel/parameters.js";
import { Sample } from "../../../../shared/studies/clustered-panel/sample.js";
import type { CellContext } from "../../../../shared/study/study.js";

const context = {
  fixedRandom: (label: string) => new KeyedRandom(new Uint8Array(32).fill(label.length)),
  wants: () => true,
  note() {},
} as unknown as CellContext;

function expectSame(fast: number, literal: Matrix): void {
  expect(Math.abs(fast / literal.get(0) - 1)).toBeLessThan(1e-9);
}

test.for([
  { N: 25, P: 5, T: 10, heteroskedasticity: 0.2 },
  { N: 7, P: 3, T: 3, degree: 4 },
  { N: 6, P: 2, T: 1, rho: -0.5 },
  { N: 11, P: 1, T: 1, degree: 3 },
  { N: 8, P: 4, T: 2, degree: 5, heteroskedasticity: 1 },
])("the simulation's fits agree with the estimators that real data go through: %j", (settings) => {
  withScratch(() => {
    const design = prepareDesign(withDefaults(parameters, settings) as Settings, context);
    const { regressors, aggregate } = design;
    const sample = new Sample(design, new KeyedRandom(new Uint8Array(32)));
    const fit = fitFixed(regressors, sample.errors);
    const scores = clusterScores(regressors, fit);
    if (typeof aggregate === "string") throw new Error(aggregate);
    const ofMeans = fitFixed(aggregate, aggregate.meansOf(sample.errors));
    for (const part of ["estimate", "classicalVariance", "whiteVariance"] as const) {
      expectSame(sample.ols()[part], fit[part]);
      expectSame(sample.aggregate(aggregate)[part], ofMeans[part]);
    }
    expectSame(sample.ols().clusterVariance, scores.variance);

    const first = { fit, scores };
    for (const instruments of Object.values(design.instruments)) {
      if (typeof instruments === "string") throw new Error(instruments);
      const [fast, literal] = [sample.twoStep(instruments), clusterTwoStep(instruments, first)];
      expectSame(fast.estimate, literal.estimate);
      expectSame(fast.variance, literal.variance);
      expectSame(fast.windmeijerVariance, windmeijerVariance(instruments, first, literal));
    }
  });
});
