// Tests and intervals at other levels than a method's own: rejection10, rejection2.5, coverage90.
import { UsageError } from "../../numerics/failure.js";
import type { Tested, Values } from "./types.js";
import { significanceOf } from "./values.js";

/** Removes rounding error, so that 1 - 0.9 equals 0.1. */
export function roundLevel(level: number): number {
  return Number(level.toPrecision(12));
}

/** 0.1 for "rejection10", given "rejection". It is undefined for any other measure. */
export function levelIn(measure: string, stem: "rejection" | "coverage"): number | undefined {
  const digits = new RegExp(`^${stem}(\\d+(\\.\\d+)?)$`).exec(measure)?.[1];
  if (digits === undefined) return undefined;
  const percent = Number(digits);
  if (percent > (stem === "coverage" ? 1 : 0) && percent < 100) return roundLevel(percent / 100);
  throw new UsageError(`the level of ${measure} must be in percent, as in rejection10 and coverage90`);
}

/** The levels of `criticalValues`, in percent, from the smallest. */
export function tabulatedLevels({ criticalValues = {} }: Tested): number[] {
  const isTable = typeof criticalValues === "object" && criticalValues !== null && !Array.isArray(criticalValues);
  const levels = isTable ? Object.keys(criticalValues).map(Number) : [NaN];
  if (levels.every((percent) => percent > 0 && percent < 100)) return levels.sort((a, b) => a - b);
  throw new UsageError("its criticalValues must be by level, in percent, such as { 10: 2.71, 5: 3.84, 1: 6.63 }");
}

/** Whether a test of this size is the method's own. A critical value without a level may be for any. */
export function isOwnLevel({ level, criticalValue }: Tested, size: number): boolean {
  const own = significanceOf(level) ?? (criticalValue === undefined ? 0.05 : NaN);
  return roundLevel(own) === roundLevel(size);
}

/** The critical value that the study gives for a test of this size, or without a size for its own test. */
export function givenCriticalValue(method: Tested, size?: number): Values | undefined {
  const { criticalValue, criticalValues, level } = method;
  if (criticalValue !== undefined && (size === undefined || isOwnLevel(method, size))) return criticalValue;
  const percent = roundLevel(100 * (size ?? significanceOf(level) ?? 0.05));
  return Object.entries(criticalValues ?? {}).find(([key]) => Number(key) === percent)?.[1];
}

export function noCriticalValue(measure: string, size: number, otherRemedy: string): UsageError {
  const percent = roundLevel(100 * size);
  return new UsageError(
    `${measure} needs the critical value at ${percent}%. Give criticalValues: { ${percent}: ... }, or ${otherRemedy}`,
  );
}
