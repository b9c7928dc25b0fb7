// What a custom study may import from "mcgrid". The package exports all of it, so each name is promised for good.
// A study's types are stripped and never checked, so every function here checks its arguments: see checked.ts.
export { InputError } from "../errors.js";
export { EstimationFailure } from "../numerics/failure.js";
export { Matrix } from "../numerics/linear/matrix.js";
export * from "./definitions.js";
export * from "./distributions.js";
export * from "./estimators.js";
export * from "./linear-algebra.js";
export * from "./memory.js";
export * from "./models.js";
export * from "./resampling.js";
export * from "./series.js";
