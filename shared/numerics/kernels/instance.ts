// This thread's instance of the kernels in assembly/, where each one is documented.
import { RunError } from "../../errors.js";
import { kernelsBase64 } from "./generated/binary.js";
import type { Signatures } from "./generated/signatures.js";
import { loadAddon } from "./native.js";

interface Kernels extends Signatures {
  memory: { buffer: ArrayBuffer; grow(pages: number): number };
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
