// The least-squares fit to a user's panel, which `estimate` and `bootstrap` both start from.
import type { Columns } from "../../data/source.js";
import { InputError } from "../../errors.js";
import {
  type ClusteredRegressors,
  type ClusterScores,
  clusterScores,
  NEGLIGIBLE_VARIANCE,
} from "../../estimators/clusters/cluster-covariance.js";
import { arrangeRows, type Clusters, clustersOf } from "../../estimators/clusters/clusters.js";
import { type Effect, effectOf, furtherLevels, rankOfEffects, sweep } from "../../estimators/clusters/fixed-effects.js";
import { fitFixed, type FixedFit, fixRegressors } from "../../estimators/clusters/fixed-regressors.js";
import { centred, withIntercept } from "../../estimators/regression.js";
import { columnDots, dot, Matrix, withScratch } from "../../numerics/index.js";
import { counted, listed, withCommas } from "../../wording.js";
import { refuseCollinear } from "../common/collinearity.js";
import type { PanelData } from "./data.js";

export const CONSTANT = "constant";
const MAX_FURTHER_LEVELS = 3000;
/** The effects absorb a regressor if they leave under this share of its sum of squares. It is the rule of R's lm. */
const LEAST_SHARE_LEFT = 1e-14;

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

/**
 * Measures a column from an origin near its mean, which it returns, so that a large mean costs no digits. Short decimals
 * are subtracted as decimals: 100000001.349 less 100000000 is then 1.349, and not 1.34900000691.
 */
function subtractOrigin(values: Float64Array): number {
  let sum = values[0];
  let largest = Math.abs(values[0]);
  for (let row = 1; row < values.length; row++) {
    sum += values[row];
    largest = Math.max(largest, Math.abs(values[row]));
  }
  const mean = sum / values.length;
  for (let scale = 1; scale <= 1e22 && largest * scale < 1e15; scale *= 10) {
    let exact = 0;
    while (exact < values.length && Math.round(values[exact] * scale) / scale === values[exact]) exact++;
    if (exact < values.length) continue;
    const origin = Math.round(mean * scale);
    for (let row = 0; row < values.length; row++) values[row] = (Math.round(values[row] * scale) - origin) / scale;
    return origin / scale;
  }
  for (let row = 0; row < values.length; row++) values[row] -= mean;
  return mean;
}

/** The columns, each less its origin, with their rows arranged for `clusters`. */
export function shiftedColumns(clusters: Clusters, { values }: Columns): { origins: number[]; columns: Matrix } {
  const shifted = new Float64Array(values[0]?.length ?? 0);
  const columns = Matrix.uninitialised(shifted.length, values.length);
  const origins = values.map((column, j) => {
    shifted.set(column);
    const origin = subtractOrigin(shifted);
    withScratch(() => columns.setBlock(0, j, arrangeRows(clusters, Matrix.vector(shifted))));
    return origin;
  });
  return { origins, columns };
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
  const lost = data.x.names.filter((_, j) => !(sharesLeft.get(j) > LEAST_SHARE_LEFT));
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

  const [shiftedY, x] = [data.y, data.x].map((columns) => shiftedColumns(clusters, columns));
  const deviations = centred(shiftedY.columns);
  const y = absorbs ? sweep(effects, deviations) : shiftedY.columns;
  const quantities = absorbs ? names : [CONSTANT, ...names];
  const origin = Matrix.zeros(quantities.length);
  const reported = Matrix.identity(quantities.length);
  if (!absorbs) {
    // The constant is the fit where the file's x is zero.
    origin.set(0, 0, shiftedY.origins[0]);
    reported.setBlock(1, 0, Matrix.vector(x.origins).scaled(-1));
  }
  const design = absorbs ? sweptRegressors(data, effects, x.columns) : withIntercept(x.columns);
  const regressors = { ...fixRegressors(design, reported), coefficients, clusters };
  const fit = fitFixed(regressors, y);
  const scores = clusterScores(regressors, fit);
  const totalSquares = dot(deviations, deviations);
  const roundingSquares = 1e-22 * totalSquares + 1e-30 * rows * shiftedY.origins[0] * shiftedY.origins[0];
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
