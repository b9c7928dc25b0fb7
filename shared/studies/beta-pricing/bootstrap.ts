// mcgrid's own bootstrap, which the paper does not have: whole months are resampled from returns that obey the null.
import { InputError } from "../../errors.js";
import { firstPass } from "../../estimators/first-pass.js";
import { describeResampling, distinctRows, resampleRows, type Resampling } from "../../estimators/resampling.js";
import { betasOf, pricingErrors } from "../../estimators/risk-premia/two-pass.js";
import { addProduct, EstimationFailure, type Matrix, type Random } from "../../numerics/index.js";
import { defineBootstrap } from "../../study/define-study.js";
import { type Obstacle, orReason } from "../common/left-out.js";
import { COEFFICIENT_MEASURES } from "../../study/methods/bootstrap.js";
import type { Method, Methods } from "../../study/methods/types.js";
import { P_VALUE_RULE, resamplingFrom, resamplingOptions } from "../../study/resampling-options.js";
import { dataOptions, EXAMPLE, loadData, observe, type Observed, type PricingData } from "./data.js";
import { type EstimatorName, ESTIMATORS } from "./estimators.js";
import { type Fits, fitsOf, type Moments, observedMoments } from "./fits.js";
import { type Dimensions, type Requirement, weighted } from "./requirements.js";
import { type SpecificationTest, TESTS } from "./specification-tests.js";

const DEFAULT_BLOCK_LENGTH = 6;
const BOOTSTRAPPED: EstimatorName[] = ["ols", "wls", "gls", "ml", "gmm2"];
/** Plain ML has no variance. */
const ML_MEASURES = COEFFICIENT_MEASURES.filter((measure) => measure !== "bootstrap-se");

type ByNull<Value> = Record<SpecificationTest["null"], Value>;

interface Draw extends ByNull<Fits> {
  /** T counts the different months, since a repeated one adds nothing to a covariance's rank. */
  dimensions: Dimensions;
  fitsAnAssetExactly: boolean;
}

interface BootstrapDesign extends Observed {
  resampling: Resampling;
  lags: number;
  fits: Fits;
  /** What is taken from every month's returns to make each null true. */
  errors: ByNull<Matrix>;
}

function prepare(data: PricingData & { resampling: Resampling }): BootstrapDesign {
  const observed = observe(data);
  const reason = weighted(observed.dimensions);
  if (reason)
    throw new InputError(
      `The bootstrap imposes its null through GLS: ${reason}. Use a longer window, or other --assets.`,
    );
  const fits = fitsOf(observed.moments, "plain");
  const { assets } = fits;
  const errors = {
    linear: pricingErrors(assets, fits.gls().estimate),
    "zero-alphas": addProduct(assets.meanReturns, betasOf(assets), assets.factors.means, -1),
  };
  return { ...observed, resampling: data.resampling, lags: data.lags, fits, errors };
}

/** Taking a constant from each return moves its mean and nothing else, so one first pass serves both nulls. */
function fitsWithout(errors: Matrix, moments: Moments): Fits {
  const assets = { ...moments.assets, meanReturns: moments.assets.meanReturns.minus(errors) };
  return fitsOf({ ...moments, assets, portfolios: assets }, "plain");
}

/** A variance under this share of the data's is what rounding leaves of a series that is constant in the draw. */
const NEGLIGIBLE_VARIANCE = 1e-20;

function hasVanished(drawn: Matrix, observed: Matrix): boolean {
  for (let i = 0; i < drawn.rows; i++) if (!(drawn.get(i, i) > NEGLIGIBLE_VARIANCE * observed.get(i, i))) return true;
  return false;
}

/** Rounding error can hide a singular matrix from its factorisation, so the draws that have one are found by counting. */
function requireRegular(draw: Draw, requires: Requirement, method: string): void {
  if (requires(draw.dimensions))
    throw new EstimationFailure("the draw has too few different periods, which leaves a covariance singular");
  // Only OLS and its equality test divide by no residual variance.
  if (draw.fitsAnAssetExactly && !method.endsWith("ols"))
    throw new EstimationFailure("the factors fit an asset exactly in the draw, which leaves a covariance singular");
}

/** A method that fails on the data is left out, and the others still run. */
function onData(obstacle: Obstacle, method: () => Method<Draw>): Method<Draw> {
  const made = obstacle || orReason(method);
  return typeof made === "string" ? { kind: "infeasible", reason: made } : made;
}

function methods({ dimensions, quantities, fits }: BootstrapDesign): Methods<Draw> {
  const all: Methods<Draw> = {};
  for (const name of BOOTSTRAPPED) {
    const { requires, compute } = ESTIMATORS[name];
    all[name] = onData(requires(dimensions), () => ({
      kind: "bootstrap-coefficients",
      quantities,
      observed: compute(fits),
      centre: ESTIMATORS.gls.compute(fits).estimate,
      compute(draw) {
        requireRegular(draw, requires, name);
        return compute(draw.linear);
      },
      measures: name === "ml" ? ML_MEASURES : undefined,
    }));
  }
  for (const [name, test] of Object.entries(TESTS)) {
    all[name] = onData(test.requires(dimensions), () => ({
      kind: "bootstrap-test",
      observed: test.statistic(fits, dimensions),
      compute(draw) {
        requireRegular(draw, test.requires, name);
        return test.statistic(draw[test.null], dimensions);
      },
    }));
  }
  return all;
}

function draw(design: BootstrapDesign, random: Random): Draw {
  const { returns, factors, characteristics, lags, resampling, errors, dimensions, moments: observed } = design;
  const months = resampleRows(random, returns.rows, resampling);
  const moments = observedMoments(firstPass(returns.pickRows(months), factors.pickRows(months)), characteristics, lags);
  if (hasVanished(moments.assets.factors.covariance, observed.assets.factors.covariance))
    throw new EstimationFailure("a factor is constant in the draw");
  return {
    dimensions: { ...dimensions, T: distinctRows(months) },
    fitsAnAssetExactly: hasVanished(moments.residualCovariance(), observed.residualCovariance()),
    linear: fitsWithout(errors.linear, moments),
    "zero-alphas": fitsWithout(errors["zero-alphas"], moments),
  };
}

export const bootstrap = defineBootstrap({
  input: "returns",
  options: { ...dataOptions, ...resamplingOptions(String(DEFAULT_BLOCK_LENGTH)) },
  example: `${EXAMPLE} --resample stationary --reps 2000`,
  async load(options, { source, note }) {
    const data = await loadData(options, source, options.resample !== "iid");
    const resampling = resamplingFrom(options, data.factors.values[0].length, DEFAULT_BLOCK_LENGTH, note);
    note(
      `This bootstrap is mcgrid's own, not Shanken and Zhou's. Scheme: whole periods, ${describeResampling(resampling)}. Newey-West lags of gmm2: ${data.lags}.`,
    );
    note(
      "Null: returns less their alphas for grs and the equality tests, and less their GLS pricing errors for the rest. A coefficient's p-value tests zero, with quantiles of |t*| centred on GLS.",
    );
    note(P_VALUE_RULE);
    return { data: { ...data, resampling } };
  },
  prepare,
  draw,
  methods,
});
