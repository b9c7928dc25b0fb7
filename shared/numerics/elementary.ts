// Math.log and its kin differ in the last bit between Node versions and processors. These do not.
import { kernels } from "./kernels/instance.js";

export const log: (x: number) => number = kernels.log;
export const log1p: (x: number) => number = kernels.log1p;
export const exp: (x: number) => number = kernels.exp;
export const pow: (x: number, y: number) => number = kernels.pow;
