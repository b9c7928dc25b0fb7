import type { AggregateRegressors } from "../../estimators/clusters/cluster-means.js";
import type { ClusterInstruments } from "../../estimators/clusters/cluster-two-step.js";
import { clusterDots } from "../../estimators/clusters/clusters.js";
import { fitSlope, type SlopeFit, type TwoStepSlope, twoStepSlope } from "../../numerics/fused/slope.js";
import type { Matrix, Random } from "../../numerics/index.js";
import type { Design } from "./design.js";

type AggregateFit = Pick<SlopeFit, "estimate" | "classicalVariance" | "whiteVariance">;

/**
 * One replication, with the fits that several methods share, each made on first use. Every estimator moves one for one
 * with the true coefficients, so the fits are to the errors, and give b - truth.
 */
export class Sample {
  readonly errors: Matrix;
  #ols?: SlopeFit;
  #aggregate?: AggregateFit;
  #twoStep?: TwoStepSlope;
  #instruments?: ClusterInstruments;
  readonly #design: Design;

  constructor(design: Design, random: Random) {
    this.#design = design;
    this.errors = design.panel.timesRoot(random.normals(design.panel.x.rows));
  }

  ols(): SlopeFit {
    const { regressors } = this.#design;
    return (this.#ols ??= fitSlope(regressors, this.errors, regressors.clusters.count));
  }

  /** The aggregate slope is linear in y, so it is that of OLS plus its fit to the cluster means of the OLS residuals. */
  aggregate(means: AggregateRegressors): AggregateFit {
    if (this.#aggregate) return this.#aggregate;
    const { estimate, scores } = this.ols();
    const size = this.errors.rows / scores.rows;
    const ofSums = fitSlope(means, scores.column(0), scores.rows);
    return (this.#aggregate = {
      estimate: estimate + ofSums.estimate / size,
      classicalVariance: ofSums.classicalVariance / (size * size),
      whiteVariance: ofSums.whiteVariance / (size * size),
    });
  }

  /** Keeps the latest, since the methods with the same instruments follow each other. */
  twoStep(instruments: ClusterInstruments): TwoStepSlope {
    if (this.#twoStep === undefined || this.#instruments !== instruments) {
      const { regressors, extra, scoreSlopes } = instruments;
      const extraScores = clusterDots(regressors.clusters, extra, this.ols().residuals);
      this.#twoStep = twoStepSlope(this.ols(), regressors.contrasts.get(1), extraScores, scoreSlopes);
      this.#instruments = instruments;
    }
    return this.#twoStep;
  }
}
