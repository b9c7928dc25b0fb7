// A user's returns, factors and characteristics, as `estimate` and `bootstrap` take them.
import type { Columns, DataSource, NamedRows } from "../../data/source.js";
import { InputError } from "../../errors.js";
import { type FirstPass, firstPass } from "../../estimators/first-pass.js";
import { betasOf } from "../../estimators/risk-premia/two-pass.js";
import { Matrix } from "../../numerics/index.js";
import { didYouMean } from "../../wording.js";
import { refuseCollinear } from "../common/collinearity.js";
import { lagsParameter, requireLagsBelow, whatNeedsConsecutiveDates } from "../common/lags.js";
import { file, optional, type ValuesOf } from "../../study/parameters.js";
import { EXAMPLE_FILES, refuseCollinearAssets, refuseUnfitFactors } from "../common/returns-data.js";
import { type Moments, observedMoments } from "./fits.js";
import { type Dimensions, identified, invertibleResiduals } from "./requirements.js";

export const dataOptions = {
  lags: lagsParameter("Newey-West lags of gmm1 and gmm2"),
  characteristics: optional(
    file({
      description: "a table with each asset's name, then a column for each extra regressor",
      read: (path, source) => source.namedRows(path),
    }),
  ),
};

export const EXAMPLE = `${EXAMPLE_FILES} --use Mkt-RF,SMB,HML`;

export interface PricingData {
  returns: Columns;
  factors: Columns;
  /** In the order of the assets. */
  characteristics: Columns;
  lags: number;
}

function byAsset({ rowNames, names, values }: NamedRows, assets: readonly string[]): Columns {
  const folded = rowNames.map((name) => name.toLowerCase());
  const rows = assets.map((asset) => {
    const row = rowNames.includes(asset) ? rowNames.indexOf(asset) : folded.indexOf(asset.toLowerCase());
    if (row >= 0) return row;
    throw new InputError(
      `--characteristics has no row for the asset "${asset}".${didYouMean(asset, rowNames)} Add one, or leave the asset out with --assets.`,
    );
  });
  return { names, values: values.map((column) => rows.map((row) => column[row])) };
}

export async function loadData(
  { lags, characteristics }: ValuesOf<typeof dataOptions>,
  source: DataSource,
  usesBlocks?: boolean,
): Promise<PricingData> {
  const { dates, returns, factors } = await source.returns({
    needsConsecutiveDates: whatNeedsConsecutiveDates(lags, usesBlocks),
  });
  requireLagsBelow(dates.length, lags);
  const repeated = characteristics?.names.find((name) => name === "zero-beta" || factors.names.includes(name));
  if (repeated)
    throw new InputError(`The characteristic ${repeated} has the name of another coefficient. Rename its column.`);
  return {
    returns,
    factors,
    lags,
    characteristics: characteristics ? byAsset(characteristics, returns.names) : { names: [], values: [] },
  };
}

export interface Observed {
  dimensions: Dimensions;
  quantities: string[];
  returns: Matrix;
  factors: Matrix;
  characteristics: Matrix;
  timeSeries: FirstPass;
  moments: Moments;
}

export function observe(data: PricingData): Observed {
  const quantities = ["zero-beta", ...data.factors.names, ...data.characteristics.names];
  const [returns, factors] = [Matrix.fromColumns(data.returns.values), Matrix.fromColumns(data.factors.values)];
  const dimensions = { T: returns.rows, N: returns.columns, K: factors.columns, P: quantities.length };
  refuseUnfitFactors(data.factors);
  // In a shorter sample, only the methods that do not mind collinear returns are run.
  if (!invertibleResiduals(dimensions)) refuseCollinearAssets(data.returns, data.factors);
  const characteristics = Matrix.from(
    dimensions.N,
    data.characteristics.names.length,
    (asset, j) => data.characteristics.values[j][asset],
  );
  const timeSeries = firstPass(returns, factors);
  const moments = observedMoments(timeSeries, characteristics, data.lags);
  if (!identified(dimensions)) {
    const names = [...data.factors.names.map((name) => `The beta on ${name}`), ...data.characteristics.names];
    refuseCollinear(
      Matrix.beside(betasOf(moments.assets), characteristics),
      names,
      "Leave that factor or characteristic out, or use other assets.",
    );
  }
  return { dimensions, quantities, returns, factors, characteristics, timeSeries, moments };
}
