import { expect, test } from "vitest";
import { firstPass } from "../../../../shared/estimators/first-pass.js";
import { whitened } from "../../../../shared/estimators/risk-premia/two-pass.js";
import { withDefaults } from "../../../../shared/experiment/spec/settings.js";
import {
  addProductTransposed,
  cholesky,
  correlate,
  gram,
  Matrix,
  withScratch,
} from "../../../../shared/numerics/index.js";
import { prepareDesign } from "../../../../shared/studies/beta-pricing/design.js";
import { drawMoments } from "../../../../shared/studies/beta-pricing/draw.js";
import ff25 from "../../../../shared/studies/beta-pricing/figures/calibration-ff25-K1.json" with { type: "json" };
import { fitsOf, observedMoments } from "../../../../shared/studies/beta-pricing/fits.js";
import { parameters } from "../../../../shared/studies/beta-pricing/parameters.js";
import { expectMatrix, meanOf, randomFor, sdOf } from "../../../support/numerics.js";

const designOf = (settings) => prepareDesign(withDefaults(parameters, settings), { note() {} });

function firstAssets(count: number) {
  const first = (values) => values.slice(0, count);
  const covariance = first(ff25["residual-covariance"]).map(first);
  return { ...ff25, assets: first(ff25.assets), beta: first(ff25.beta), "residual-covariance": covariance };
}

test.each([
  ["three factors and a characteristic", { T: 45, K: 3, characteristic: "log-size" }],
  ["as many assets as coefficients", { T: 13, calibration: firstAssets(2) }],
  ["one asset more", { T: 14, calibration: firstAssets(3) }],
])("with %s, the months have the statistics that were drawn before them", (_, settings) => {
  const design = designOf(settings);
  const moments = drawMoments(design, design.population, randomFor("months"));
  const white = whitened(moments.portfolios, moments.portfolioRoot());
  const { section, regressors, series: shocks, coefficients } = moments.periods!(moments.portfolios, white);
  const series = addProductTransposed(shocks, regressors, coefficients!, -1);

  const joint = gram(Matrix.beside(regressors, series), 1 / design.T);
  const expected = Matrix.zeros(joint.rows, regressors.columns);
  expected.set(0, 0, 1);
  expected.setBlock(1, 1, moments.assets.factors.covariance);
  expectMatrix(joint.columnRange(0, regressors.columns), expected);

  const products = ({ regressors, meanReturns }) => gram(Matrix.beside(regressors, meanReturns));
  const ofAssets = whitened(moments.assets, cholesky(moments.residualCovariance()));
  expectMatrix(products(whitened(section, cholesky(gram(series, 1 / design.T)))), products(ofAssets), 1e-10);
});

// A short sample and a large premium take GMM far from GLS, so that the months matter.
test.each([0, 2])("with %i lags, GMM is distributed as on returns that are simulated month by month", (lags) => {
  const design = designOf({ T: 17, calibration: firstAssets(6), "premium-Mkt-RF": 5, lags });
  const { T, N, population, residualRoot } = design;
  const { factors, regressors } = population.assets;
  const random = randomFor("gmm");
  function byMonths() {
    const series = correlate(random.normals(T), factors.root).shiftColumns(factors.means);
    const noise = correlate(random.normals(T, N), residualRoot).scaled(1, design.settings["zero-beta"]);
    const returns = addProductTransposed(noise, series, regressors.column(1));
    return observedMoments(firstPass(returns, series), Matrix.zeros(N, 0), lags);
  }
  const [expected, found] = [byMonths, () => drawMoments(design, population, random)].map((draw) =>
    Array.from({ length: 10_000 }, () =>
      withScratch(() => {
        const fits = fitsOf(draw(), "plain");
        const [{ estimate, covariance, j }, gls] = [fits.gmm2(), fits.gls()];
        const step = estimate.minus(gls.estimate).toArray();
        const ratios = [
          covariance.get(0, 0) / gls.omega.get(0, 0),
          fits.gmm1Covariance().get(0, 0) / gls.omega.get(0, 0),
        ];
        return [j, ...[...step, ...ratios].map((value) => Math.log(Math.abs(value)))];
      }),
    ),
  );
  for (const k of expected[0].keys()) {
    const [a, b] = [expected, found].map((draws) => draws.map((draw) => draw[k]));
    expect(Math.abs(meanOf(a) - meanOf(b))).toBeLessThan((4.5 * Math.hypot(sdOf(a), sdOf(b))) / Math.sqrt(a.length));
  }
});
