// This thread's instance of the kernels in assembly/, where each one is documented.
import { RunError } from "../../errors.js";
import { kernelsBase64 } from "./generated/binary.js";
import { loadAddon } from "./native.js";

type Flag = 0 | 1;
type Kernel<Result = void> = (...addressesAndSizes: number[]) => Result;

interface Kernels {
  memory: { buffer: ArrayBuffer; grow(pages: number): number };
  firstFreeAddress(): number;
  nativeRequest(): number;
  useNative(wanted: Flag): void;
  crossProduct: Kernel;
  symmetrise: Kernel;
  multiply: Kernel;
  squareOfLowerProduct: Kernel;
  cholesky: Kernel<Flag>;
  solveTriangles: Kernel;
  inverseForm: Kernel<Flag>;
  solveSquare: Kernel<Flag>;
  eliminate: Kernel<number>;
  orthogonaliseColumns: Kernel<Flag>;
  householder: Kernel<number>;
  reflect: Kernel;
  addScores: Kernel;
  symmetricEigen: Kernel<Flag>;
  wideDots: Kernel;
  wideCombination: Kernel;
  fillStaircase: Kernel;
  pickedProducts: Kernel<Flag>;
  affine: Kernel;
  columnSums: Kernel;
  combine: Kernel;
  copy: Kernel;
  fill: Kernel;
  gatherRows: Kernel<Flag>;
  gatherTransposed: Kernel<Flag>;
  groupDots: Kernel;
  mixGroups: Kernel;
  regressColumns: Kernel<Flag>;
  residualSquares: Kernel<number>;
  fitSlope: Kernel;
  twoStepSlope: Kernel<Flag>;
  hadamard: Kernel;
  shiftAndScale: Kernel;
  squareRoot: Kernel;
  exponential: Kernel;
  largest: Kernel<number>;
  diagonalRoots: Kernel;
  numberLabels: Kernel<number>;
  groupSums: Kernel;
  arFilter: Kernel;
  cumulativeSums: Kernel;
  order: Kernel;
  countValues: Kernel;
  latestFirst: Kernel;
  riskSets: Kernel;
  tilt: Kernel;
  newtonStep: Kernel<number>;
  stationaryBlocks: Kernel;
  columnDots: Kernel;
  normalEquations: Kernel<Flag>;
  seedStream: Kernel;
  copyKey: Kernel;
  stirKey: Kernel;
  normal: Kernel<number>;
  uniform: Kernel<number>;
  integer: Kernel<number>;
  gamma: Kernel<number>;
  binomial: Kernel<number>;
  poisson: Kernel<number>;
  drawBernoulli: Kernel;
  drawBinomial: Kernel;
  drawPoisson: Kernel;
  fillNormal: Kernel;
  fillUniform: Kernel;
  fillInteger: Kernel;
  fillGamma: Kernel;
  fillSign: Kernel;
  log(x: number): number;
  log1p(x: number): number;
  exp(x: number): number;
  pow(x: number, y: number): number;
}

// Node's types leave WebAssembly to the DOM library.
declare const WebAssembly: {
  Module: new (binary: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Kernels };
};

/** Sources of 32 random bits for the streams that do not use the kernels' generator, by the stream's address. */
export const foreignGenerators = new Map<number, () => number>();

const addon = loadAddon();

/** Which kernels take this thread's large calls. Both give the same bits. */
export const KERNELS_IN_USE = addon ? "avx2" : "webassembly";

/** V8 has a quick way into an addon, which it takes only from JavaScript that calls a constant. */
const carryOut = addon?.carryOut;

const host = {
  foreignBits: (stream: number) => foreignGenerators.get(stream)?.(),
  callNative: () => carryOut?.(),
};

function instantiate(): Kernels {
  try {
    return new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(kernelsBase64, "base64")), { host }).exports;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new RunError(
      "mcgrid cannot reserve memory for its matrices. Under ulimit -v, raise the limit or start node with --disable-wasm-trap-handler.",
    );
  }
}

// Copied to a plain object, whose functions V8 calls directly.
export const kernels: Kernels = { ...instantiate() };

export function growMemory(pages: number): void {
  kernels.memory.grow(pages);
  addon?.attach(kernels.memory.buffer, kernels.nativeRequest());
}

growMemory(0);
kernels.useNative(addon ? 1 : 0);
