// Tests of a slope with few clusters: Cameron, Gelbach and Miller (2008), Tables 2 and 3 of the working paper.
// Both x and u have a part that is common to the cluster, so the classical standard error is far too small.
import {
  clusterBootstrap,
  covarianceOf,
  defineStudy,
  Matrix,
  ols,
  type Outcome,
  parameter,
  standardErrors,
  withIntercept,
} from "mcgrid";

const [CLUSTER_SIZE, SLOPE] = [30, 1];

export default defineStudy({
  name: "few-clusters",
  title: "Cluster-robust and bootstrap tests with few clusters",
  parameters: {
    G: parameter.integer({ default: 10, min: 3, description: "clusters of 30 observations" }),
    errors: ["homoskedastic", "heteroskedastic"],
    B: parameter.integer({ default: 399, min: 19, description: "bootstrap draws" }),
  },
  view: { measures: ["rejection"] },
  prepare: (cell) => ({
    ...cell,
    clusters: Matrix.from(cell.G * CLUSTER_SIZE, 1, (i) => Math.floor(i / CLUSTER_SIZE)),
  }),

  replicate({ G, errors, B, clusters }, random) {
    const [common, own] = [() => random.normals(G).pickRows(clusters), () => random.normals(clusters.rows)];
    const x = common().plus(own());
    const u = common().plus(errors === "homoskedastic" ? own() : own().timesEach(x).scaled(3));
    const y = x.scaled(SLOPE).plus(u);
    const regressors = withIntercept(x);
    const fit = ols(y, regressors);

    const [quantities, hypothesis] = [["slope"], { coefficient: 1, nullValue: SLOPE }];
    function tTest(covariance: Matrix): Outcome {
      const [estimate, se] = [fit.estimate.get(1), standardErrors(covariance).get(1)];
      return { estimate, se, truth: SLOPE, nullValue: SLOPE, quantities };
    }
    function bootstrapT(scheme: "pairs" | "rademacher"): Outcome {
      const options = { ...hypothesis, clusters, scheme, draws: B, tail: "equal-tailed" } as const;
      return { pValue: clusterBootstrap(random.fork(scheme), y, regressors, options).pValue, quantities };
    }
    return {
      iid: () => tTest(covarianceOf(fit)),
      cluster: () => tTest(covarianceOf(fit, { type: "CR1", clusters })),
      cr3: () => tTest(covarianceOf(fit, { type: "CR3", clusters })),
      "pairs-t": () => bootstrapT("pairs"),
      "wild-t": () => bootstrapT("rademacher"),
    };
  },
});
