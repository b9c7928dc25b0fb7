import { clusterScores, type ClusterScores } from "../../estimators/clusters/cluster-covariance.js";
import type { AggregateRegressors } from "../../estimators/clusters/cluster-means.js";
import { type ClusterInstruments, clusterTwoStep, firstStep } from "../../estimators/clusters/cluster-two-step.js";
import type { FirstStep, TwoStepFit } from "../../estimators/clusters/cluster-two-step.js";
import { fitFixed, type FixedFit } from "../../estimators/clusters/fixed-regressors.js";
import type { Matrix, Random } from "../../numerics/index.js";
import type { Design } from "./design.js";

/**
 * One replication, with the fits that several methods share, each made on first use. Every estimator moves one for one
 * with the true coefficients, so the fits are to the errors, and give b - truth.
 */
export class Sample {
  readonly errors: Matrix;
  #ols?: FixedFit;
  #scores?: ClusterScores;
  #aggregate?: FixedFit;
  #firstStep?: FirstStep;
  #twoStep?: TwoStepFit;
  #instruments?: ClusterInstruments;
  readonly #design: Design;

  constructor(design: Design, random: Random) {
    this.#design = design;
    this.errors = design.panel.timesRoot(random.normals(design.panel.x.rows));
  }

  ols(): FixedFit {
    return (this.#ols ??= fitFixed(this.#design.regressors, this.errors));
  }

  scores(): ClusterScores {
    return (this.#scores ??= clusterScores(this.#design.regressors, this.ols()));
  }

  aggregate(means: AggregateRegressors): FixedFit {
    return (this.#aggregate ??= fitFixed(means, means.meansOf(this.errors)));
  }

  firstStep(): FirstStep {
    return (this.#firstStep ??= firstStep(this.#design.regressors, this.ols(), this.scores()));
  }

  /** Keeps the latest, since the methods with the same instruments follow each other. */
  twoStep(instruments: ClusterInstruments): TwoStepFit {
    if (this.#twoStep === undefined || this.#instruments !== instruments) {
      this.#twoStep = clusterTwoStep(instruments, this.firstStep());
      this.#instruments = instruments;
    }
    return this.#twoStep;
  }
}
