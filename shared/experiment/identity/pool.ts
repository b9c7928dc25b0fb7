import type { Work } from "../../messages.js";
import { ENGINE_VERSION } from "./versions.js";

/** Names the workers that can run some work: those of its engine, and for a custom study, those that allow one. */
export function poolOf({ engine, bundle }: Pick<Work, "engine" | "bundle">): string {
  return `engine${engine}-${bundle === "" ? "builtin" : "custom"}`;
}

/** The pools that this release's coordinator feeds and its workers join. */
export const CLUSTER_POOLS = {
  builtin: poolOf({ engine: ENGINE_VERSION, bundle: "" }),
  custom: poolOf({ engine: ENGINE_VERSION, bundle: "any" }),
};
