import * as bare from "../numerics/index.js";
import { checked } from "./checked.js";
import { count, finite, labels, listOf, matrix, numbers, optional, probability, sample, type Kind } from "./kinds.js";

const periods: Kind = (value) =>
  typeof value === "number" && value < 0
    ? `must be 0 or more, not ${value}. For a lead, use x.rowRange(${-value}), and lag the other series.`
    : count(value);
const matrices = listOf(matrix);
const lagged = { x: matrix, periods: optional(periods), start: optional(numbers) };

export const sequence = checked("sequence", bare.sequence, { from: finite, to: finite, step: optional(finite) });
export const cumulativeSums = checked("cumulativeSums", bare.cumulativeSums, { x: matrix });
export const lag = checked("lag", bare.lag, lagged);
export const difference = checked("difference", bare.difference, lagged);
export const aligned = checked("aligned", bare.aligned, { series: matrix }, { repeats: true });
export const arFilter = checked("arFilter", bare.arFilter, {
  shocks: matrix,
  coefficients: (value) => (Array.isArray(value) && value[0] instanceof bare.Matrix ? matrices : numbers)(value),
  start: optional(numbers),
});

export const groupSums = checked("groupSums", bare.groupSums, { x: matrix, labels });
export const groupMeans = checked("groupMeans", bare.groupMeans, { x: matrix, labels });
export const expandGroups = checked("expandGroups", bare.expandGroups, { values: matrix, labels });

const probabilities = listOf(probability);

export const sorted = checked("sorted", bare.sorted, {
  x: (value) => (value instanceof bare.Matrix ? matrix : sample)(value),
});
export const order = checked("order", bare.order, { x: sample });
export const quantile = checked("quantile", bare.quantile, {
  x: sample,
  probability: (value) => (typeof value === "object" ? probabilities : probability)(value),
});
