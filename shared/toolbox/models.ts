import * as likelihood from "../estimators/likelihood/maximum-likelihood.js";
import { Matrix } from "../numerics/index.js";
import { checked } from "./checked.js";
import { callback, type Kind, listOf, number, vector } from "./kinds.js";

const numberList = listOf(number);

const startingValues: Kind = (value) =>
  value instanceof Matrix
    ? (vector(value) ?? (value.rows > 0 ? undefined : "is empty."))
    : (numberList(value) ?? ((value as unknown[]).length > 0 ? undefined : "is empty."));

export const maximumLikelihood = checked("maximumLikelihood", likelihood.maximumLikelihood, {
  logLikelihood: callback,
  start: startingValues,
});
