import type { FourSplit } from "../../estimators/split-sample/four-split.js";
import { fastFourSplit, type FirstStage, firstStages } from "../../estimators/split-sample/four-split-shortcut.js";
import { once } from "../../estimators/once.js";
import type { SplitPanel } from "../../estimators/split-sample/split-panel.js";
import {
  fastTwoPass,
  shankenCovariance,
  type TwoPass,
  type Unobserved,
} from "../../estimators/split-sample/two-pass-through-origin.js";
import { addProduct, type Matrix, type Random } from "../../numerics/index.js";
import type { Design } from "./design.js";
import { drawCompressedPanel, drawFullPanel } from "./draw-panel.js";

/** One replication, with the work that its methods share. */
export interface Sample {
  panel: SplitPanel;
  unobserved: Unobserved;
  twoPass(): TwoPass;
  shankenCovariance(): Matrix;
  firstStages(): FirstStage[];
  fourSplit(): FourSplit;
}

export function drawSample(design: Design, random: Random): Sample {
  const K = design.factors.length;
  const { means, spread } = design.exposures;
  const exposures = addProduct(means, random.normals(design.assets, spread.rows), spread);
  const draw = design.compressed ? drawCompressedPanel : drawFullPanel;
  const { panel, missingFactorFit } = draw(design, exposures, random);
  const sample: Sample = {
    panel,
    unobserved: {
      betas: exposures.columnRange(0, K),
      loadings: exposures.column(K),
      missingMean: missingFactorFit.get(0, 0),
      missingSlopes: missingFactorFit.columnRange(1),
      exPostPremia: design.premia.plus(panel.factorMeans).minus(design.factorMeans),
    },
    twoPass: once(() => fastTwoPass(panel)),
    shankenCovariance: once(() => shankenCovariance(sample.twoPass(), panel)),
    firstStages: once(() => firstStages(panel)),
    fourSplit: once(() => fastFourSplit(panel, sample.firstStages(), design.proxyMap)),
  };
  return sample;
}
