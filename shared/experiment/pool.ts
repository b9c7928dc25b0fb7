import type { Work } from "../messages.js";

/** Names the workers that can run some work: those of its engine, and for a custom study, those that allow one. */
export function poolOf({ engine, bundle }: Pick<Work, "engine" | "bundle">): string {
  return `engine${engine}-${bundle === "" ? "builtin" : "custom"}`;
}
