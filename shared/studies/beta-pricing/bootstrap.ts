// mcgrid's own bootstrap, which the paper does not have: whole months are resampled from returns that obey the null.
import { InputError } from "../../errors.js";
import { describeResampling, hasMoreDistinctRows, resampleRows, type Resampling } from "../../estimators/resampling.js";
import { betasOf, pricingErrors } from "../../estimators/risk-premia/two-pass.js";
import { addProduct, EstimationFailure, type Matrix } from "../../numerics/index.js";
import { defineBootstrap } from "../../study/define-study.js";
import { ifFeasible } from "../common/left-out.js";
import { COEFFICIENT_MEASURES } from "../../study/methods/bootstrap.js";
import type { Methods } from "../../study/methods/types.js";
import { P_VALUE_RULE, resamplingFrom, resamplingOptions } from "../../study/resampling-options.js";
import { dataOptions, EXAMPLE, loadData, observe, type Observed, type PricingData } from "./data.js";
import { type EstimatorName, ESTIMATORS } from "./estimators.js";
import { type Fits, fitsOf, type Moments, observedMoments } from "./fits.js";
import { weighted } from "./requirements.js";
import { type SpecificationTest, TESTS } from "./specification-tests.js";

const DEFAULT_BLOCK_LENGTH = 6;
const BOOTSTRAPPED: EstimatorName[] = ["ols", "wls", "gls", "ml", "gmm2"];
/** Plain ML has no variance. */
const ML_MEASURES = COEFFICIENT_MEASURES.filter((measure) => measure !== "bootstrap-se");

type ByNull<Value> = Record<SpecificationTest["null"], Value>;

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

/** Their residual covariance is singular, which rounding error can hide from its factorisation. */
function tooFewMonths(): never {
  throw new EstimationFailure("the draw has no more than N + K different periods");
}

function methods({ dimensions, quantities, fits }: BootstrapDesign): Methods<ByNull<Fits>> {
  const all: Methods<ByNull<Fits>> = {};
  for (const name of BOOTSTRAPPED) {
    const { compute } = ESTIMATORS[name];
    all[name] = {
      kind: "bootstrap-coefficients",
      quantities,
      observed: compute(fits),
      centre: fits.gls().estimate,
      compute: (draw) => compute(draw.linear),
      measures: name === "ml" ? ML_MEASURES : undefined,
    };
  }
  for (const [name, test] of Object.entries(TESTS)) {
    all[name] = ifFeasible(test.requires(dimensions), () => ({
      kind: "bootstrap-test",
      observed: test.statistic(fits, dimensions),
      compute: (draw) => test.statistic(draw[test.null], dimensions),
    }));
  }
  return all;
}

export const bootstrap = defineBootstrap({
  input: "returns",
  options: { ...dataOptions, ...resamplingOptions(String(DEFAULT_BLOCK_LENGTH)) },
  example: `${EXAMPLE} --resample stationary --reps 2000`,
  async load(options, { source, note }) {
    const data = await loadData(options, source, options.resample !== "iid");
    const resampling = resamplingFrom(options, data.factors.values[0].length, DEFAULT_BLOCK_LENGTH);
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
  draw({ returns, factors, characteristics, lags, resampling, errors }, random): ByNull<Fits> {
    const months = resampleRows(random, returns.rows, resampling);
    const moments = observedMoments(returns.pickRows(months), factors.pickRows(months), characteristics, lags);
    if (!hasMoreDistinctRows(months, returns.columns + factors.columns)) moments.portfolioRoot = tooFewMonths;
    return { linear: fitsWithout(errors.linear, moments), "zero-alphas": fitsWithout(errors["zero-alphas"], moments) };
  },
  methods,
});
