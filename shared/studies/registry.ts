import type { Study } from "../study/study.js";

export interface BuiltInStudy {
  name: string;
  /** The first part of its presets' names. */
  paper: string;
  load(): Promise<{ default: Study }>;
}

export const BUILT_IN_STUDIES: readonly BuiltInStudy[] = [
  { name: "beta-pricing", paper: "shanken-zhou", load: () => import("./beta-pricing/index.js") },
  { name: "weak-factors", paper: "anatolyev-mikusheva", load: () => import("./weak-factors/index.js") },
  { name: "model-comparison", paper: "soderlind", load: () => import("./model-comparison/index.js") },
  { name: "clustered-panel", paper: "froot", load: () => import("./clustered-panel/index.js") },
  { name: "noisy-factors", paper: "meng-hu-bai", load: () => import("./noisy-factors/index.js") },
];
