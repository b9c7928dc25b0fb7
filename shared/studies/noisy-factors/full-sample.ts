import { firstStage } from "../../estimators/instruments/two-stage-least-squares.js";
import { addProductTransposed, gram, Matrix, type Random, withScratch } from "../../numerics/index.js";
import type { Design } from "./parameters.js";

/** One replication's data. The target is the first asset, and its beta is 1. */
export interface Panel {
  /** The target, then its K instruments. */
  returns: Matrix;
  /** W = [x y]: the measured factor and the target. */
  pair: Matrix;
  /** A column of ones, rotated with the periods if they have been. */
  constant: Matrix;
  /** W'QW, where Q removes what the instruments explain. */
  unexplained(): Matrix;
}

export function drawBetas(design: Design, random: Random): Matrix {
  const betas = random.normals(design.K + 1).scaled(design["sigma-beta"], design["beta-mean"]);
  betas.set(0, 0, 1);
  return betas;
}

/** e_it = a_t e_(i-1)t + n_it, in place of the shocks n. */
function chainAcrossAssets(shocks: Matrix, random: Random): void {
  const shares = random.uniforms(shocks.rows).scaled(1, -0.5);
  for (let asset = 1; asset < shocks.columns; asset++) {
    const previous = shocks.column(asset - 1);
    withScratch(() => shocks.setBlock(0, asset, previous.timesEach(shares).plus(shocks.column(asset))));
  }
}

/** The model of eqs. 1 and 2, period by period. */
export function drawFullSample(design: Design, random: Random): Panel {
  const { K, T } = design;
  const trueFactor = random.normals(T).scaled(design["sigma-x"], design["factor-mean"]);
  const factor = trueFactor.plus(random.normals(T), design["sigma-v"]);
  const errors = random.normals(T, K + 1).scaled(design["sigma-e"]);
  if (design.errors === "cross-ar1") chainAcrossAssets(errors, random);
  const returns = addProductTransposed(errors, trueFactor, drawBetas(design, random));
  const pair = Matrix.beside(factor, returns.column(0));
  return {
    returns,
    pair,
    constant: Matrix.ones(T),
    unexplained: () => gram(pair.minus(firstStage(pair, returns.columnRange(1)))),
  };
}
