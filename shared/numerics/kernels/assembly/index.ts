// AssemblyScript. Matrices are column-major; addresses and strides are in bytes. Nothing here allocates, and nothing
// fuses a multiply with an add, so every processor gives the same bits. Callers check shapes.
// V8 moves what is constant out of a loop only if the test comes last, so hot loops that have such work are do-while.
export { crossProduct } from "./cross-product";
export { symmetrise } from "./symmetry";
export { multiply } from "./multiply";
export { squareOfLowerProduct } from "./triangular";
export { cholesky, inverseForm, solveSquare, solveTriangles } from "./solve";
export { fillStaircase, wideCombination, wideDots } from "./wide";
export { addScores } from "./scores";
export { symmetricEigen } from "./eigen";
export { gatherRows, gatherTransposed } from "./gather";
export { pickedProducts } from "./picked-rows";
export {
  affine,
  columnSums,
  combine,
  copy,
  diagonalRoots,
  fill,
  hadamard,
  shiftAndScale,
  squareRoot,
} from "./elementwise";
export { groupDots, mixGroups } from "./groups";
export { regressColumns, residualSquares } from "./regress";
export { seedStream } from "./xoshiro";
export { fillNormal, normal } from "./ziggurat";
export { fillGamma, fillInteger, fillSign, fillUniform, gamma, integer, uniform } from "./draws";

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
