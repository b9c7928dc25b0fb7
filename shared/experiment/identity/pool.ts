import type { Work } from "../../messages.js";
import { sha256 } from "./hashing.js";
import { ENGINE_VERSION } from "./versions.js";

/**
 * Names the workers that can run some work: those of its engine; for a custom study, those that allow one; and for
 * one in R or Python, those that have its environment too.
 */
export function poolOf({ engine, bundle, environment }: Pick<Work, "engine" | "bundle" | "environment">): string {
  if (environment) return `engine${engine}-custom-${sha256(environment).slice(0, 16)}`;
  return `engine${engine}-${bundle === "" ? "builtin" : "custom"}`;
}

export function environmentPool(environment: string): string {
  return poolOf({ engine: ENGINE_VERSION, bundle: "any", environment });
}

/** The pools that this release's coordinator always feeds and its workers join. */
export const CLUSTER_POOLS = {
  builtin: poolOf({ engine: ENGINE_VERSION, bundle: "", environment: "" }),
  custom: poolOf({ engine: ENGINE_VERSION, bundle: "any", environment: "" }),
};
