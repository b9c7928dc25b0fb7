import type { CellLabel, Panel, View } from "../../result.js";
import type { Grid, Preset } from "../../study/study.js";

const MONTHS = [60, 120, 240, 360, 480, 960];
const ESTIMATORS = ["ols", "wls", "gls", "gmm2", "ml"];
/** The paper gives OLS Fama-MacBeth standard errors, and the others Shanken's. */
const WITH_PRINTED_ERRORS = ["ols-fama-macbeth", "wls", "gls", "gmm2", "ml"];
const FF25 = { assets: "ff25" };
const INDUSTRIES = { assets: "industry48" };
const BOTH = [FF25, INDUSTRIES];

function table(title: string, cells: CellLabel[], view: View, parameters: Grid["parameters"] = {}): Preset {
  const exclude = [{ T: 60, ...INDUSTRIES }];
  return {
    title,
    replications: 10_000,
    parameters,
    cells,
    grid: { T: MONTHS },
    exclude,
    view: { ...view, columns: ["T"] },
  };
}

function estimates(quantity: string): View {
  return {
    methods: ESTIMATORS,
    quantities: [quantity],
    measures: ["mean", "relative-bias", "rmse"],
    rows: ["assets", "measure", "method"],
  };
}

function standardErrors(quantities: string[], methods: string[] = ["ols", ...WITH_PRINTED_ERRORS]): View {
  return {
    methods,
    quantities,
    measures: ["rmse", "asymptotic-se", "mean-se", "se-rmse"],
    rows: ["assets", "quantity", "method", "measure"],
  };
}

const SPECIFICATION_TESTS: View = {
  methods: ["ols-vs-gls", "cst-gls", "gmm2-j", "cst-ml", "lrt-published", "lrt"],
  measures: ["rejection"],
  rows: ["assets", "method"],
};

const T_TEST_PANELS: Panel[] = [
  ["zero-beta", "zero-beta"],
  ["Mkt-RF", "premium-Mkt-RF"],
].flatMap(([quantity, parameter]) => [
  { title: `Size of the test that ${quantity} is 0`, cell: { [parameter]: 0 }, quantity, measure: "rejection" },
  {
    title: `Size-adjusted power of the test that ${quantity} is 0`,
    cell: { "power-of": quantity },
    quantity,
    measure: "size-adjusted-power",
  },
]);

function tTests(title: string, assetSets: CellLabel[]): Preset {
  // For ML, the paper prints as power the plain rejection rate of the default design.
  const designs = [...T_TEST_PANELS.map(({ cell }) => cell), {}];
  const cells = assetSets.flatMap((assets) => designs.map((design) => ({ ...assets, ...design })));
  return table(title, cells, {
    methods: WITH_PRINTED_ERRORS,
    measures: ["rejection", "size-adjusted-power"],
    panels: T_TEST_PANELS,
  });
}

const ONE_FACTOR_ERRORS = standardErrors(["zero-beta", "Mkt-RF"]);
const THREE_FACTOR_ERRORS = standardErrors(["Mkt-RF", "SMB"]);
const ROBUST_ERRORS = standardErrors(
  ["zero-beta", "Mkt-RF"],
  ["ols", "ols-fama-macbeth", "ols-robust", "wls", "wls-robust", "gls", "gls-robust"],
);
const MISPRICED_FF25 = { ...FF25, "pricing-errors": "alphas" };

export const presets: Record<string, Preset> = {
  1: table("estimates of the market premium", BOTH, estimates("Mkt-RF")),
  2: table("estimates of the zero-beta rate", BOTH, estimates("zero-beta")),
  3: table("standard errors, one factor", BOTH, ONE_FACTOR_ERRORS),
  "3a": table("standard errors, one factor, 25 portfolios", [FF25], ONE_FACTOR_ERRORS),
  "3b": table("standard errors, one factor, 48 industries", [INDUSTRIES], ONE_FACTOR_ERRORS),
  4: tTests("size and power of the t-tests", BOTH),
  "4a": tTests("size and power of the t-tests, 25 portfolios", [FF25]),
  "4b": tTests("size and power of the t-tests, 48 industries", [INDUSTRIES]),
  5: table("estimates of the second premium, three factors", BOTH, estimates("SMB"), { K: 3 }),
  6: table("standard errors, three factors", BOTH, THREE_FACTOR_ERRORS, { K: 3 }),
  "6a": table("standard errors, three factors, 25 portfolios", [FF25], THREE_FACTOR_ERRORS, { K: 3 }),
  "6b": table("standard errors, three factors, 48 industries", [INDUSTRIES], THREE_FACTOR_ERRORS, { K: 3 }),
  7: table("size of the specification tests, one factor", BOTH, SPECIFICATION_TESTS),
  8: table("size of the specification tests, three factors", BOTH, SPECIFICATION_TESTS, { K: 3 }),
  9: table("standard errors with pricing errors", [MISPRICED_FF25], ROBUST_ERRORS),
  10: table(
    "power of the specification tests",
    [MISPRICED_FF25, { ...INDUSTRIES, "pricing-errors": "random" }],
    SPECIFICATION_TESTS,
  ),
  11: table("estimates of the market premium, Student-t returns", BOTH, estimates("Mkt-RF"), {
    distribution: "student-t",
  }),
};
