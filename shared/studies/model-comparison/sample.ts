// The simulated economy: g_t = μ + κ f_t + v_t and R_t = β f_t + γ (μ + v_t) + u_t, all iid normal.
import { InputError } from "../../errors.js";
import {
  priceBothModels,
  pricingErrorDifference,
  type Weighting,
} from "../../estimators/model-pairs/general-factors.js";
import { fitJointly, modelPair } from "../../estimators/model-pairs/model-pair.js";
import { once } from "../../estimators/once.js";
import { addProductTransposed, Matrix, type Random } from "../../numerics/index.js";
import { requireLagsBelow } from "../common/lags.js";
import {
  type Comparison,
  type GeneralComparison,
  generalComparison,
  isNested,
  type Shape,
  tradedComparison,
} from "./comparison.js";
import calibration from "./figures/calibration.json" with { type: "json" };
import type { Settings } from "./parameters.js";

export interface Design extends Shape {
  kappa: number;
  mu: Matrix;
  /** N × 3: the loadings on f, μ₁ + v₁ and μ₂ + v₂. */
  loadings: Matrix;
  residualSds: Matrix;
  /** The extra loadings over the residuals' sds, laid out as the joint regression's coefficients. */
  standardisedCoefficients: Matrix;
}

interface Shocks {
  /** T × 3: f, μ₁ + v₁ and μ₂ + v₂. */
  factors: Matrix;
  /** T × N: u over its standard deviations. */
  noise: Matrix;
}

const FACTORS = 3;

/** Puts the columns for f, g1 and g2 in the order of `Overlap`, with a constant's column if one is given. */
function arranged(columns: Matrix, { overlap }: Pick<Shape, "overlap">, ...constant: Matrix[]): Matrix {
  if (isNested(overlap)) return Matrix.beside(...constant, columns);
  return Matrix.beside(columns.column(1), ...constant, columns.column(0), columns.column(2));
}

export function prepare({ T, N, version, mu, loadings, kappa, lags, models, general }: Settings): Design {
  if (T <= N + FACTORS) {
    throw new InputError(`T = ${T} is too short for ${N} assets and ${FACTORS} factors. Raise T above ${N + FACTORS}.`);
  }
  requireLagsBelow(T, lags);
  const overlap =
    models === "nested" ? { onlyFirst: 0, common: 1, onlySecond: 2 } : { onlyFirst: 1, common: 1, onlySecond: 1 };
  const assets = calibration.assets[N];
  const gamma = Matrix.fromColumns([assets["loading-1"], assets["loading-2"]]).scaleColumns(
    Matrix.vector([version === 3 ? 0 : loadings, loadings]),
  );
  const residualSds = Matrix.vector(assets["residual-variance"]).sqrt();
  const none = Matrix.zeros(N);
  const standardised = Matrix.beside(none, gamma.overEach(residualSds));
  return {
    T,
    N,
    overlap,
    lags,
    general,
    kappa,
    mu: Matrix.vector([mu, version === 3 ? 0 : mu]),
    loadings: Matrix.beside(Matrix.vector(assets.beta), gamma),
    residualSds,
    standardisedCoefficients: arranged(standardised, { overlap }, none).transposed(),
  };
}

function drawShocks({ T, N, mu }: Design, random: Random): Shocks {
  const variance = calibration["factor-variance"];
  const factors = random
    .normals(T, FACTORS)
    .scaleColumns(Matrix.vector([variance, variance / 2, variance / 2]).sqrt())
    .shiftColumns(Matrix.stacked(Matrix.vector([calibration["factor-mean"]]), mu));
  return { factors, noise: random.normals(T, N) };
}

/** The series that a researcher would see, with the factors in the order of `Overlap`. */
export function observables(design: Design, { factors, noise }: Shocks): { returns: Matrix; factors: Matrix } {
  const f = factors.column(0);
  return {
    returns: addProductTransposed(noise.scaleColumns(design.residualSds), factors, design.loadings),
    factors: arranged(Matrix.beside(f, factors.columnRange(1).plus(f, design.kappa)), design),
  };
}

/** With excess-return factors no statistic depends on β, κ or an asset's scale, so the returns are never formed. */
function compareTraded(design: Design, { factors, noise }: Shocks): Comparison {
  const pair = once(() => modelPair(arranged(factors, design, Matrix.ones(design.T)), design.overlap));
  const fit = once(() => fitJointly(pair(), noise, design.standardisedCoefficients));
  return tradedComparison(pair, fit, design.lags);
}

function compareGeneral(design: Design, shocks: Shocks, weighting: Weighting): GeneralComparison {
  const difference = once(() => {
    const { returns, factors } = observables(design, shocks);
    const { first, second } = priceBothModels(returns, factors, design.overlap, weighting);
    return pricingErrorDifference(first, second, design.lags);
  });
  return generalComparison(difference, design);
}

/** It has the tests of nested models wherever `obstacleTo` allows them. */
export type Sample = Shocks & Comparison;

export function draw(design: Design, random: Random): Sample {
  const shocks = drawShocks(design, random);
  const traded = Object.assign(compareTraded(design, shocks), shocks);
  return design.general === "none" ? traded : Object.assign(traded, compareGeneral(design, shocks, design.general));
}
