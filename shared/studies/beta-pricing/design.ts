// The population that a cell's samples come from.
import { InputError } from "../../errors.js";
import type { CrossSection } from "../../estimators/risk-premia/two-pass.js";
import { addProduct, cholesky, Matrix, solveLower } from "../../numerics/index.js";
import { unknownName } from "../../wording.js";
import type { CellContext } from "../../study/study.js";
import { requireLagsBelow } from "../common/lags.js";
import { type Calibration, CALIBRATIONS } from "./calibration.js";
import characteristicsOfFf25 from "./figures/characteristics-ff25.json" with { type: "json" };
import pricingErrorFigures from "./figures/pricing-errors.json" with { type: "json" };
import { regressorsOf, residualRoot } from "./fits.js";
import type { Settings } from "./parameters.js";
import type { Dimensions } from "./requirements.js";

export interface Population {
  assets: CrossSection;
  /** The portfolios L⁻¹R, where LL' is the residual covariance. */
  portfolios: CrossSection;
}

export interface Design extends Dimensions {
  settings: Settings;
  quantities: string[];
  residualCovariance: Matrix;
  residualRoot: Matrix;
  population: Population;
  /** The same with the `power-of` coefficient at zero. */
  nullPopulation?: Population;
}

/** The built-in asset set that a calibration is of, if any: pricing errors and characteristics exist only for those. */
function assetSetOf({ assets }: Calibration): string {
  return Object.entries(CALIBRATIONS).find(([, byFactors]) => byFactors[1].assets.join() === assets.join())?.[0] ?? "";
}

function pricingErrorsOf({ "pricing-errors": kind }: Settings, calibration: Calibration): Matrix {
  if (kind === "none") return Matrix.zeros(calibration.assets.length);
  const bySet: Record<string, number[] | undefined> = pricingErrorFigures[kind];
  const errors = bySet[assetSetOf(calibration)];
  if (errors) return Matrix.vector(errors);
  throw new InputError(
    `pricing-errors = ${kind} exists only for the assets ${Object.keys(bySet).join(" and ")}. Change one of the two, or exclude the cell.`,
  );
}

function characteristicsOf({ characteristic }: Settings, calibration: Calibration): Matrix {
  if (characteristic === "none") return Matrix.zeros(calibration.assets.length, 0);
  if (assetSetOf(calibration) === "ff25") return Matrix.vector(characteristicsOfFf25[characteristic]);
  throw new InputError(
    `characteristic = ${characteristic} exists only for the assets ff25. Change one of the two, or exclude the cell.`,
  );
}

function premiaFrom(settings: Settings, { factors, "factor-mean": means }: Calibration): number[] {
  const stray = Object.keys(settings["premium-*"]).find((name) => !factors.includes(name));
  if (stray !== undefined) throw unknownName("factor", stray, factors, `premium-${stray}`);
  const { "premium-Mkt-RF": market, "premium-SMB": SMB, "premium-HML": HML } = settings;
  const given = new Map(Object.entries({ "Mkt-RF": market, SMB, HML, ...settings["premium-*"] }));
  return factors.map((name, k) => given.get(name) ?? means[k]);
}

export function prepareDesign(settings: Settings, { note }: CellContext): Design {
  const { T, lags, characteristic, "power-of": powerOf } = settings;
  const calibration = settings.calibration ?? CALIBRATIONS[settings.assets][settings.K];
  if (settings.calibration && (settings.assets !== "ff25" || settings.K !== 1))
    note("The calibration file takes the place of assets and K.");
  requireLagsBelow(T, lags);

  const priced = ["zero-beta", ...calibration.factors];
  if (powerOf !== "none" && !priced.includes(powerOf))
    throw unknownName("coefficient", powerOf, ["none", ...priced], "power-of");
  const coefficients = [settings["zero-beta"], ...premiaFrom(settings, calibration)];
  const regressors = regressorsOf(Matrix.fromRows(calibration.beta), characteristicsOf(settings, calibration));
  const errors = pricingErrorsOf(settings, calibration);
  const residualCovariance = Matrix.fromRows(calibration["residual-covariance"]);
  const root = residualRoot(residualCovariance);
  const covariance = Matrix.fromRows(calibration["factor-covariance"]);

  function populationAt(values: number[]): Population {
    const g = Matrix.vector(values);
    const factors = { means: g.rowRange(1), covariance, root: cholesky(covariance, "the factor covariance") };
    const meanReturns = addProduct(errors, regressors.columnRange(0, priced.length), g);
    return {
      assets: { factors, regressors, meanReturns },
      portfolios: { factors, regressors: solveLower(root, regressors), meanReturns: solveLower(root, meanReturns) },
    };
  }

  const dimensions = { T, N: regressors.rows, K: calibration.factors.length, P: regressors.columns };
  return {
    ...dimensions,
    settings,
    quantities: characteristic === "none" ? priced : [...priced, characteristic],
    residualCovariance,
    residualRoot: root,
    population: populationAt(coefficients),
    nullPopulation: powerOf === "none" ? undefined : populationAt(coefficients.with(priced.indexOf(powerOf), 0)),
  };
}
