import * as biasReduced from "../estimators/clusters/bell-mccaffrey.js";
import * as sandwiches from "../estimators/covariance/covariance.js";
import * as wald from "../estimators/covariance/wald.js";
import * as kClasses from "../estimators/instruments/k-class.js";
import * as moments from "../estimators/instruments/linear-gmm.js";
import * as manyInstruments from "../estimators/instruments/olive.js";
import * as generalised from "../estimators/likelihood/generalised-linear.js";
import * as likelihood from "../estimators/likelihood/maximum-likelihood.js";
import * as hazards from "../estimators/likelihood/proportional-hazards.js";
import { TIE_RULES } from "../estimators/likelihood/risk-sets.js";
import * as premia from "../estimators/risk-premia/from-returns.js";
import { Matrix } from "../numerics/index.js";
import { checked } from "./checked.js";
import {
  covarianceFault,
  DEPENDENCE,
  dependenceFault,
  equallyLong,
  fit,
  restrictions,
  testedFit,
  waldFault,
} from "./fits.js";
import {
  callback,
  count,
  kind,
  type Kind,
  labels,
  listOf,
  matrix,
  number,
  numbers,
  oneOf,
  optional,
  options,
  positive,
  square,
  symmetric,
  vector,
} from "./kinds.js";

export const covarianceOf = checked(
  "covarianceOf",
  sandwiches.covarianceOf,
  {
    fit,
    options: optional(
      options({ type: optional(oneOf(sandwiches.COVARIANCE_TYPES)), ...DEPENDENCE, absorbed: optional(count) }),
    ),
  },
  { together: (_fit, settings) => covarianceFault(settings) },
);

export const waldTest = checked(
  "waldTest",
  wald.waldTest,
  {
    fit: testedFit,
    restrictions,
    options: optional(options({ covariance: optional(square), nullValue: optional(numbers), df: optional(positive) })),
  },
  { together: waldFault },
);

export const bellMcCaffreyDf = checked("bellMcCaffreyDf", biasReduced.bellMcCaffreyDf, {
  x: matrix,
  options: optional(options({ clusters: optional(labels) })),
});

const INSTRUMENTED = { y: vector, x: matrix, instruments: matrix };
const namedK = oneOf(kClasses.K_CLASS_MEMBERS.filter((name) => name !== "b2sls-printed"));
const k: Kind = (value) =>
  typeof value === "number" ? undefined : namedK(value)?.replace("one of", "a number or one of");

export const kClass = checked(
  "kClass",
  kClasses.kClass,
  { ...INSTRUMENTED, options: options({ k }) },
  { together: equallyLong },
);

export const olive = checked("olive", manyInstruments.olive, INSTRUMENTED, { together: equallyLong });

const steps = kind("1 or 2", (value) => value === 1 || value === 2);

export const gmm = checked(
  "gmm",
  moments.gmm,
  {
    ...INSTRUMENTED,
    options: optional(options({ steps: optional(steps), weight: optional(symmetric), ...DEPENDENCE })),
  },
  {
    together: (y, x, instruments, settings) =>
      settings?.weight && settings.weight.rows !== instruments.columns
        ? `weight needs a row and a column for each of the ${instruments.columns} instruments, and has ${settings.weight.rows}.`
        : (equallyLong(y, x, instruments) ?? dependenceFault(settings)),
  },
);

export const glm = checked(
  "glm",
  generalised.glm,
  {
    y: vector,
    x: matrix,
    options: options({ family: oneOf(Object.keys(generalised.FAMILIES)), offset: optional(vector) }),
  },
  { together: (y, x, { offset }) => equallyLong(y, x, offset) },
);

export const proportionalHazards = checked(
  "proportionalHazards",
  hazards.proportionalHazards,
  {
    time: vector,
    event: vector,
    x: matrix,
    options: options({ model: oneOf(hazards.HAZARD_MODELS), ties: optional(oneOf(TIE_RULES)) }),
  },
  { together: equallyLong },
);

const numberList = listOf(number);

const startingValues: Kind = (value) =>
  value instanceof Matrix
    ? (vector(value) ?? (value.rows > 0 ? undefined : "is empty."))
    : (numberList(value) ?? ((value as unknown[]).length > 0 ? undefined : "is empty."));

export const maximumLikelihood = checked("maximumLikelihood", likelihood.maximumLikelihood, {
  logLikelihood: callback,
  start: startingValues,
});

export const twoPass = checked(
  "twoPass",
  premia.twoPass,
  { returns: matrix, factors: matrix, options: optional(options({ weighting: optional(oneOf(premia.WEIGHTINGS)) })) },
  { together: (returns, factors) => equallyLong(returns, factors) },
);

export const fourSplit = checked(
  "fourSplit",
  premia.fourSplit,
  { returns: matrix, factors: matrix, options: optional(options({ proxy: optional(matrix), lags: optional(count) })) },
  {
    together: (returns, factors, settings) =>
      settings?.proxy && (settings.proxy.columns !== factors.columns || settings.proxy.rows > factors.columns)
        ? `proxy needs a column for each of the ${factors.columns} factors, and no more rows than that.`
        : equallyLong(returns, factors),
  },
);
