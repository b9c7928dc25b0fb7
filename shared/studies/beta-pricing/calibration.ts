import type { DataSource, ReturnsSample } from "../../data/source.js";
import { InputError } from "../../errors.js";
import { firstPass } from "../../estimators/first-pass.js";
import { gram, Matrix } from "../../numerics/index.js";
import { openCalibration } from "../common/calibration-file.js";
import { defineCalibration } from "../../study/define-study.js";
import { EXAMPLE_FILES, refuseCollinearAssets, refuseUnfitFactors } from "../common/returns-data.js";
import ff25K1 from "./figures/calibration-ff25-K1.json" with { type: "json" };
import ff25K3 from "./figures/calibration-ff25-K3.json" with { type: "json" };
import industry48K1 from "./figures/calibration-industry48-K1.json" with { type: "json" };
import industry48K3 from "./figures/calibration-industry48-K3.json" with { type: "json" };
import { invertibleResiduals } from "./requirements.js";

/** The fields of a calibration file that a simulation uses. Covariances have divisor T. */
export interface Calibration {
  assets: string[];
  factors: string[];
  beta: number[][];
  "residual-covariance": number[][];
  "factor-mean": number[];
  "factor-covariance": number[][];
}

/** From Kenneth French's data library, 1964 to 2003, by asset set and number of factors. */
export const CALIBRATIONS: Record<"ff25" | "industry48", Record<1 | 3, Calibration>> = {
  ff25: { 1: ff25K1, 3: ff25K3 },
  industry48: { 1: industry48K1, 3: industry48K3 },
};

export async function readCalibration(path: string, source: DataSource): Promise<Calibration> {
  const file = await openCalibration(path, source, "beta-pricing");
  const [assets, factors] = [file.names("assets"), file.names("factors")];
  return {
    assets,
    factors,
    beta: file.matrix("beta", assets.length, factors.length),
    "residual-covariance": file.covariance("residual-covariance", assets.length),
    "factor-mean": file.vector("factor-mean", factors.length),
    "factor-covariance": file.covariance("factor-covariance", factors.length),
  };
}

function calibrationOf({ dates, returns, factors }: ReturnsSample): object {
  const [T, N, K] = [dates.length, returns.names.length, factors.names.length];
  const tooShort = invertibleResiduals({ T, N, K, P: K + 1 });
  if (tooShort) throw new InputError(`The sample is too short: ${tooShort}. Use a longer window, or fewer --assets.`);
  refuseUnfitFactors(factors);
  refuseCollinearAssets(returns, factors);
  const fit = firstPass(Matrix.fromColumns(returns.values), Matrix.fromColumns(factors.values));
  return {
    from: dates[0],
    to: dates[T - 1],
    T,
    assets: returns.names,
    factors: factors.names,
    alpha: fit.alphas.toArray(),
    beta: fit.betas.toRows(),
    "residual-covariance": gram(fit.residuals, 1 / T).toRows(),
    "factor-mean": fit.factors.means.toArray(),
    "factor-covariance": fit.factors.covariance.toRows(),
  };
}

export const calibrate = defineCalibration({
  input: "returns",
  options: {},
  example: `${EXAMPLE_FILES} --use Mkt-RF --out design.json`,
  load: (_, { source }) => source.returns({ missing: "drop-dates" }),
  compute: calibrationOf,
});
