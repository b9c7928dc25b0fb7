import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { covarianceOf } from "../../../../shared/estimators/covariance/covariance.js";
import { instrumentalFit } from "../../../../shared/estimators/instruments/instrumental-variables.js";
import {
  instrumentalSlope,
  instrumentProducts,
  kClassProducts,
  pairLimlRoot,
  pairProducts,
} from "../../../../shared/estimators/instruments/one-regressor-shortcut.js";
import {
  fastFactorStructure,
  fastGmmInstrument,
  fastOliveInstrument,
  oliveMoments,
} from "../../../../shared/estimators/instruments/olive-shortcut.js";
import { instrumentedBetas } from "../../../../shared/estimators/instruments/instrumented-betas.js";
import { instrumentedPremia } from "../../../../shared/estimators/instruments/instrumented-premia.js";
import {
  K_CLASS,
  K_CLASS_MEMBERS,
  kClass,
  kClassInstruments,
  limlRoot,
  projectionsOnOthers,
} from "../../../../shared/estimators/instruments/k-class.js";
import {
  factorStructure,
  gmmInstruments,
  impliedCovariance,
} from "../../../../shared/estimators/instruments/olive-gmm.js";
import { jointGmmBetas } from "../../../../shared/estimators/instruments/olive-joint-gmm.js";
import {
  olive,
  oliveInstruments,
  oliveInstrumentsWithConstant,
  otherReturns,
} from "../../../../shared/estimators/instruments/olive.js";
import { centred, ols, withIntercept } from "../../../../shared/estimators/regression.js";
import { twoStageLeastSquares } from "../../../../shared/estimators/instruments/two-stage-least-squares.js";
import {
  addProduct,
  crossProduct,
  EstimationFailure,
  gram,
  inverseQuadraticForm,
  Matrix,
  multiply,
  solve,
} from "../../../../shared/numerics/index.js";
import { KeyedRandom } from "../../../../shared/numerics/random/random.js";

const T = 40;

function panel(seed: number, assets: number, count: number) {
  const random = new KeyedRandom(new Uint8Array(32).fill(seed));
  const truth = random.normals(T, count).scaled(1, 0.5);
  const returns = addProduct(random.normals(T, assets), truth, random.normals(count, assets).scaled(1, 1));
  return {
    returns,
    factors: truth.plus(random.normals(T, count), 0.5),
    y: returns.column(0),
    z: returns.columnRange(1),
  };
}

/** Checks a claim on panels of one to three factors, with `spare` more instruments than factors. */
function forPanels(spare: number, claim: (data: ReturnType<typeof panel>) => void) {
  const property = fc.property(fc.nat(255), fc.integer({ min: 1, max: 3 }), (seed, count) =>
    claim(panel(seed, count + 1 + spare, count)),
  );
  fc.assert(property, { numRuns: 20, seed: 1 });
}

function expectClose(actual: Matrix | number[], expected: Matrix | number[]) {
  const [ours, theirs] = [actual, expected].map((values) => (Array.isArray(values) ? values : values.toArray()));
  expect(ours).toHaveLength(theirs.length);
  ours.forEach((value, i) => expect(Math.abs(value - theirs[i])).toBeLessThan(1e-6 * (1 + Math.abs(theirs[i]))));
}

function expectSameFit(actual: { estimate: Matrix; se: Matrix }, expected: typeof actual) {
  expectClose(actual.estimate, expected.estimate);
  expectClose(actual.se, expected.se);
}

describe("2SLS", () => {
  test("is OLS when the regressors are among the instruments", () => {
    forPanels(2, ({ y, z, factors }) => {
      const fit = twoStageLeastSquares(y, factors, Matrix.beside(z, factors));
      expectClose(fit.estimate, ols(y, factors).estimate);
      expectClose(fit.se, ols(y, factors).se);
    });
  });

  test("is Wald's ratio of differences in means with a binary instrument", () => {
    const [y, x, group] = [
      [1, 3, 8, 12],
      [0, 2, 2, 4],
      [0, 0, 1, 1],
    ].map(Matrix.vector);
    expectClose(twoStageLeastSquares(y, withIntercept(x), withIntercept(group)).estimate, [-2, (10 - 2) / (3 - 1)]);
  });

  test("fails with too few instruments, or repeated ones", () => {
    const { y, z, factors } = panel(1, 3, 2);
    expect(() => twoStageLeastSquares(y, factors, z.column(0))).toThrow("fewer instruments");
    expect(() => twoStageLeastSquares(y, factors, Matrix.beside(z, z))).toThrow(EstimationFailure);
  });
});

describe("when just identified", () => {
  test("LIML, OLIVE and two-step GMM are 2SLS", () => {
    forPanels(0, ({ y, z, returns, factors }) => {
      const projection = projectionsOnOthers(returns, factors)(0);
      expect(limlRoot(projection)).toBeCloseTo(0, 10);
      for (const instruments of [
        kClassInstruments(projection, limlRoot(projection)),
        oliveInstruments(factors, z),
        gmmInstruments(returns, factors)(0),
      ]) {
        expectClose(instrumentalFit(y, factors, instruments).estimate, instrumentalFit(y, factors, z).estimate);
      }
    });
  });

  test("joint GMM is each asset's own instrumental-variables fit", () => {
    const { y, z, returns, factors } = panel(2, 3, 2);
    const alone = instrumentalFit(y, withIntercept(factors), withIntercept(z));
    expectClose(jointGmmBetas(returns, factors).estimates.rowRange(0, 1), alone.estimate);
  });
});

describe("the k-class", () => {
  /** s²GG', in place of the textbook's covariance. */
  const withPapersSe = (fit: ReturnType<typeof kClass>) => ({
    ...fit,
    se: covarianceOf({ weights: fit.weights, residuals: fit.residuals }).diagonal().sqrt(),
  });

  test("is OLS at l = -1 and 2SLS at l = 0", () => {
    forPanels(4, ({ y, z, factors }) => {
      const at = (l: number) => kClass(y, factors, z, { k: l + 1 });
      expectClose(at(-1).estimate, ols(y, factors).estimate);
      expectClose(at(0).estimate, twoStageLeastSquares(y, factors, z).estimate);
      expectClose(at(0).se, twoStageLeastSquares(y, factors, z).se);
    });
  });

  test("LIML's root is the variance ratio e'Pe / e'Qe at its estimate, and the ratio is larger at 2SLS", () => {
    forPanels(4, ({ y, returns, factors }) => {
      const projection = projectionsOnOthers(returns, factors)(0);
      const ratioAt = (l: number) => {
        const { estimate } = instrumentalFit(y, factors, kClassInstruments(projection, l));
        const lengthOf = (part: Matrix) =>
          gram(addProduct(part.column(factors.columns), part.columnRange(0, factors.columns), estimate, -1)).get(0);
        return lengthOf(projection.fitted) / lengthOf(projection.residual);
      };
      const root = limlRoot(projection);
      expect(ratioAt(root)).toBeCloseTo(root, 8);
      expect(ratioAt(0)).toBeGreaterThan(root);
    });
  });

  test.each(K_CLASS_MEMBERS)("%s is the same from one factorisation for all the assets", (member) => {
    forPanels(4, ({ returns, factors }) => {
      const size = { periods: T, instruments: returns.columns - 1, regressors: factors.columns, constants: 0 } as const;
      const projection = projectionsOnOthers(returns, factors)(2);
      const instruments = kClassInstruments(
        projection,
        K_CLASS[member](size, () => limlRoot(projection)),
      );
      const k = member === "b2sls-printed" ? 1 + K_CLASS[member](size) : member;
      const literal = withPapersSe(kClass(returns.column(2), factors, otherReturns(returns, 2), { k }));
      expectSameFit(instrumentalFit(returns.column(2), factors, instruments), literal);
    });
  });

  test("the simulations' shortcut for one regressor agrees with the literal form", () => {
    const { y, z, returns, factors } = panel(3, 8, 1);
    const pair = Matrix.beside(factors, y);
    const projection = projectionsOnOthers(returns, factors)(0);
    const parts = { fitted: pairProducts(gram(projection.fitted)), residual: pairProducts(gram(projection.residual)) };
    const l = pairLimlRoot(parts);
    const literal = withPapersSe(kClass(y, factors, z, { k: "liml" }));
    for (const products of [kClassProducts(parts, l), instrumentProducts(kClassInstruments(projection, l), pair)]) {
      const { estimate, se } = instrumentalSlope(pairProducts(gram(pair)), products, T);
      expectClose([estimate, se], [literal.estimate.get(0), literal.se.get(0)]);
    }
  });
});

describe("OLIVE", () => {
  test("is equations 8 and 10", () => {
    forPanels(5, ({ y, z, factors: x }) => {
      const { estimate, se, residuals } = olive(y, x, z);
      const zx = crossProduct(z, x);
      expectClose(estimate, solve(gram(zx), crossProduct(zx, crossProduct(z, y))));
      const half = solve(gram(zx), multiply(z, zx).transposed()).transposed();
      expectClose(
        se,
        gram(half, gram(residuals).get(0) / (T - x.columns))
          .diagonal()
          .sqrt(),
      );
    });
  });

  test("has the two-step GMM of equation 20", () => {
    forPanels(5, ({ z, returns, factors }) => {
      const structure = factorStructure(returns, factors);
      const v = impliedCovariance(structure, structure.scoreCovariance).block(1, 1, z.columns, z.columns);
      expectClose(gmmInstruments(returns, factors)(0), multiply(z, solve(v, crossProduct(z, factors))));
    });
  });

  test("the simulations' shortcut agrees with the literal form, with more assets than periods", () => {
    forPanels(T + 5, ({ returns, factors: all }) => {
      const factors = all.column(0);
      const moments = oliveMoments(returns, factors);
      const [fast, literal] = [fastFactorStructure(moments, Matrix.ones(T)), factorStructure(returns, factors)];
      expectClose(fast.loadings, literal.loadings);
      expectClose(fast.errorVariances, literal.errorVariances);
      expectClose(Matrix.vector([fast.scoreVariance]), literal.scoreCovariance);
      const y = returns.column(7);
      expectSameFit(
        instrumentalFit(y, factors, fastOliveInstrument(moments, 7)),
        olive(y, factors, otherReturns(returns, 7)),
      );
      expectClose(fastGmmInstrument(moments, fast, 7), gmmInstruments(returns, factors)(7));
    });
  });

  test("takes a constant instrument, and a huge one gives OLIVE on centred data", () => {
    forPanels(5, ({ y, z, factors }) => {
      const fitWith = (instruments: Matrix) => instrumentalFit(y, withIntercept(factors), instruments);
      const literal = olive(y, withIntercept(factors), Matrix.beside(Matrix.filled(T, 1, 3), z));
      expectSameFit(fitWith(oliveInstrumentsWithConstant(factors, z, 3)), literal);
      const limit = fitWith(withIntercept(oliveInstruments(centred(factors), centred(z))));
      expectSameFit(fitWith(oliveInstrumentsWithConstant(factors, z, 1e50)), limit);
    });
  });
});

test("an instrument that is orthogonal to the regressor is a failure, not a number", () => {
  const { y, z, factors } = panel(4, 2, 1);
  expect(() => instrumentalFit(y, factors, ols(z, factors).residuals)).toThrow(EstimationFailure);
});

test("with OLS betas, the correction for estimated betas is Shanken's (1992)", () => {
  forPanels(6, ({ returns, factors }) => {
    const betas = instrumentedBetas(returns, factors, () => withIntercept(factors));
    const { estimate, se, seShanken } = instrumentedPremia(returns, factors, betas, [...Array(factors.columns).keys()]);
    const covariance = gram(centred(factors), 1 / T);
    const c = inverseQuadraticForm(covariance, estimate.rowRange(1));
    // The part of the variance that is not the factors' own grows by 1 + c; here it has divisor T.
    const own = Matrix.stacked(Matrix.zeros(1), covariance.diagonal().scaled(1 / T));
    const variances = se.timesEach(se);
    expectClose(seShanken, variances.plus(variances.scaled((T - 1) / T).minus(own), c).sqrt());
  });
});
