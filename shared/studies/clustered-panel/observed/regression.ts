// The least-squares fit to a user's panel, which `estimate` and `bootstrap` both start from.
import type { Columns } from "../../../data/source.js";
import { InputError } from "../../../errors.js";
import {
  type ClusteredRegressors,
  type ClusterScores,
  clusterScores,
  NEGLIGIBLE_VARIANCE,
} from "../../../estimators/clusters/cluster-covariance.js";
import { arrangeRows, type Clusters, clustersOf } from "../../../estimators/clusters/clusters.js";
import {
  type Effect,
  effectOf,
  furtherLevels,
  rankOfEffects,
  sweep,
} from "../../../estimators/clusters/fixed-effects.js";
import { fitFixed, type FixedFit, fixRegressors, variancesOf } from "../../../estimators/clusters/fixed-regressors.js";
import { centred } from "../../../estimators/regression.js";
import { columnDots, dot, Matrix, withScratch } from "../../../numerics/index.js";
import { counted, listed, withCommas } from "../../../wording.js";
import { refuseCollinear } from "../../common/collinearity.js";
import type { PanelData } from "./data.js";
import { fillShifted } from "./origins.js";

export const CONSTANT = "constant";
const MAX_FURTHER_LEVELS = 3000;
/** The effects absorb a regressor if they leave under this share of its sum of squares. It is the rule of R's lm. */
const MIN_SHARE_LEFT = 1e-14;

export interface PanelRegression {
  /** The reported coefficients: the constant, unless effects are absorbed, then each column of x. */
  quantities: string[];
  /** The position of the first column of x among them. */
  firstSlope: number;
  /** Less its origin, and with the effects swept out. */
  y: Matrix;
  /** Added to an estimate from `y`, it gives the estimate from the file's y. */
  origin: Matrix;
  effects: Effect[];
  regressors: ClusteredRegressors;
  fit: FixedFit;
  scores: ClusterScores;
  /** The sum of squares of the file's y about its mean. */
  totalSquares: number;
  /** The residuals are no more than the rounding error of y. */
  fitsExactly: boolean;
  /** For each quantity, false if its cluster variance is zero but for rounding. */
  testable: boolean[];
}

function effectsOf(clusters: Clusters, { values }: Columns): Effect[] {
  const effects = values.map((levels) => effectOf(arrangeRows(clusters, Matrix.vector(levels)).toArray()));
  if (furtherLevels(effects) <= MAX_FURTHER_LEVELS) return effects;
  throw new InputError(
    `Besides its two largest columns, --absorb has ${withCommas(furtherLevels(effects))} levels, and degrees of ` +
      `freedom can be counted for at most ${withCommas(MAX_FURTHER_LEVELS)}. Absorb fewer columns, or coarser ones.`,
  );
}

/** Refuses a regressor that the effects absorb, alone or with other regressors. */
function sweptRegressors(data: PanelData, effects: readonly Effect[], x: Matrix): Matrix {
  const deviations = centred(x);
  const swept = sweep(effects, deviations);
  const sharesLeft = columnDots(swept, swept).overEach(columnDots(deviations, deviations));
  const lost = data.x.names.filter((_, j) => !(sharesLeft.get(j) > MIN_SHARE_LEFT));
  const theEffects = `fixed effects of ${listed(data.absorbed?.names ?? [])}`;
  if (lost.length > 0) {
    const them = lost.length > 1 ? "them" : "it";
    throw new InputError(
      `The ${theEffects} absorb ${listed(lost)}: no variation is left in ${them} to estimate a coefficient from. ` +
        `Take ${them} out of --x, or change --absorb.`,
    );
  }
  refuseCollinear(swept, data.x.names, `That is so once the ${theEffects} are absorbed. Take it out of --x.`);
  return swept;
}

export function panelRegression(data: PanelData): PanelRegression {
  const clusters = clustersOf(data.sizes);
  const effects = data.absorbed ? effectsOf(clusters, data.absorbed) : [];
  const absorbs = effects.length > 0;
  const { names } = data.x;
  const [rows, coefficients] = [data.y.values[0].length, names.length + (absorbs ? rankOfEffects(effects) : 1)];
  if (rows <= coefficients) {
    throw new InputError(
      `${counted(rows, "row")} cannot fit ${withCommas(coefficients)} coefficients: it takes more rows than ` +
        `coefficients. Give more rows, or fewer columns in --x${absorbs ? " or --absorb, whose effects count" : ""}.`,
    );
  }
  withScratch(() =>
    refuseCollinear(Matrix.fromColumns(data.x.values), names, "Take it out of --x: a constant is always added."),
  );

  const [shiftedY, shiftedX] = [Matrix.uninitialised(rows, 1), Matrix.ones(rows, 1 + names.length)];
  const [yOrigin] = fillShifted(shiftedY, clusters, data.y);
  const xOrigins = fillShifted(shiftedX.columnRange(1), clusters, data.x);
  const y = absorbs ? sweep(effects, centred(shiftedY)) : shiftedY;
  const quantities = absorbs ? names : [CONSTANT, ...names];
  const origin = Matrix.zeros(quantities.length);
  const reported = Matrix.identity(quantities.length);
  if (!absorbs) {
    // The constant is the fit where the file's x is zero.
    origin.set(0, 0, yOrigin);
    reported.setBlock(1, 0, Matrix.vector(xOrigins).scaled(-1));
  }
  const design = absorbs ? sweptRegressors(data, effects, shiftedX.columnRange(1)) : shiftedX;
  const regressors = { ...fixRegressors(design, reported), coefficients, clusters };
  const fit = fitFixed(regressors, y);
  const scores = clusterScores(regressors, fit);
  const totalSquares = withScratch(() => variancesOf(centred(shiftedY)).get(0));
  const roundingSquares = 1e-22 * totalSquares + 1e-30 * rows * yOrigin * yOrigin;
  return {
    quantities,
    firstSlope: quantities.length - names.length,
    y,
    origin,
    effects,
    regressors,
    fit,
    scores,
    totalSquares,
    fitsExactly: dot(fit.residuals, fit.residuals) <= roundingSquares,
    testable: quantities.map((_, j) => scores.variance.get(j) > NEGLIGIBLE_VARIANCE * fit.classicalVariance.get(j)),
  };
}
