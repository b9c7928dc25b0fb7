// AssemblyScript. Matrices are column-major; addresses and strides are in bytes. Nothing here allocates, and nothing
// fuses a multiply with an add, so every processor gives the same bits. Callers check shapes.
// A kernel that calls native.ts has a twin in ../native, whose order of summing must change with its own.
// V8 moves what is constant out of a loop only if the test comes last, so hot loops that have such work are do-while.
export { crossProduct } from "./linear/cross-product";
export { symmetrise } from "./linear/symmetry";
export { multiply } from "./linear/multiply";
export { squareOfLowerProduct } from "./linear/triangular";
export { cholesky, eliminate, inverseForm, solveSquare, solveTriangles } from "./linear/solve";
export { fillStaircase, wideCombination, wideDots } from "./fused/wide";
export { addScores } from "./fused/scores";
export { orthogonaliseColumns, symmetricEigen } from "./linear/eigen";
export { householder, reflect } from "./linear/householder";
export { gatherRows, gatherTransposed } from "./linear/gather";
export { pickedProducts } from "./fused/picked-rows";
export {
  affine,
  columnSums,
  combine,
  copy,
  diagonalRoots,
  exponential,
  fill,
  hadamard,
  largest,
  shiftAndScale,
  squareRoot,
} from "./linear/elementwise";
export { groupDots, mixGroups } from "./fused/groups";
export { regressColumns, residualSquares } from "./fused/regress";
export { fitSlope, twoStepSlope } from "./fused/slope";
export { columnDots, normalEquations } from "./fused/least-squares";
export { stationaryBlocks } from "./series/blocks";
export { newtonStep, tilt } from "./fused/hazards";
export { latestFirst, riskSets } from "./series/risk-sets";
export { countValues, groupSums, numberLabels } from "./series/groups";
export { arFilter, cumulativeSums } from "./series/filter";
export { order } from "./series/order";
export { binomial, drawBernoulli, drawBinomial, drawPoisson, poisson } from "./random/counts";
export { copyKey, seedStream, stirKey } from "./random/xoshiro";
export { fillNormal, normal } from "./random/ziggurat";
export { fillGamma, fillInteger, fillSign, fillUniform, gamma, integer, uniform } from "./random/draws";
export { nativeRequest, useNative } from "./native";

export function firstFreeAddress(): usize {
  return __heap_base;
}

export function log(x: f64): f64 {
  return Math.log(x);
}

export function log1p(x: f64): f64 {
  return Math.log1p(x);
}

export function exp(x: f64): f64 {
  return Math.exp(x);
}

export function pow(x: f64, y: f64): f64 {
  return Math.pow(x, y);
}
