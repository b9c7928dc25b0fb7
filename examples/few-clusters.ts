// Tests of a slope with few clusters: Cameron, Gelbach and Miller (2008), Tables 2 and 3 of the working paper.
// Both x and u have a part that is common to the cluster, so the classical standard error is far too small.
// prettier-ignore
import {
  clusterBootstrap, covarianceOf, defineStudy, Matrix, ols, type Outcome, parameter, withIntercept,
} from "mcgrid";

const [SIZE, SLOPE, quantities] = [30, 1, ["slope"]];

export default defineStudy({
  name: "few-clusters",
  title: "Cluster-robust and bootstrap tests with few clusters",
  parameters: {
    G: parameter.integer({ default: 10, min: 3, description: "clusters of 30 observations" }),
    errors: ["homoskedastic", "heteroskedastic"],
    B: parameter.integer({ default: 399, min: 19, description: "bootstrap draws" }),
  },
  view: { measures: ["rejection"] },
  prepare: (cell) => ({ ...cell, clusters: Matrix.from(cell.G * SIZE, 1, (i) => Math.floor(i / SIZE)) }),

  replicate({ G, errors, B, clusters }, random) {
    const [common, own] = [() => random.normals(G).pickRows(clusters), () => random.normals(clusters.rows)];
    const x = common().plus(own());
    const u = common().plus(errors === "homoskedastic" ? own() : own().timesEach(x).scaled(3));
    const [y, regressors] = [x.scaled(SLOPE).plus(u), withIntercept(x)];
    const fit = ols(y, regressors);

    const slope = { estimate: fit.estimate.get(1), truth: SLOPE, nullValue: SLOPE, quantities };
    const tTest = (covariance: Matrix): Outcome => ({ se: Math.sqrt(covariance.get(1, 1)), ...slope });
    const bootstrapT = (scheme: "pairs" | "rademacher"): Outcome => {
      const options = { coefficient: 1, nullValue: SLOPE, clusters, scheme, draws: B, tail: "equal-tailed" } as const;
      return { pValue: clusterBootstrap(random.fork(scheme), y, regressors, options).pValue, quantities };
    };
    return {
      iid: () => tTest(covarianceOf(fit)),
      cluster: () => tTest(covarianceOf(fit, { type: "CR1", clusters })),
      cr3: () => tTest(covarianceOf(fit, { type: "CR3", clusters })),
      "pairs-t": () => bootstrapT("pairs"),
      "wild-t": () => bootstrapT("rademacher"),
    };
  },
});
