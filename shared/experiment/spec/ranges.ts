// FROM:TO:STEP among the values of a grid's axis.
import { InputError } from "../../errors.js";
import type { Scalar } from "../../result.js";
import { type Parameter, parseNumber } from "../../study/parameters.js";
import { withCommas } from "../../wording.js";
import { MAX_CELLS } from "./limits.js";
import { type Origin, placed } from "./spec.js";

function decimalsOf(value: number): number {
  const [digits, exponent] = value.toExponential().split("e");
  return Math.min(100, Math.max(0, (digits.split(".")[1]?.length ?? 0) - Number(exponent)));
}

/** How many steps lead from one end to the other: a whole number if they land on it, but for rounding. */
function stepsIn(from: number, to: number, step: number): number {
  const steps = Math.abs((to - from) / step);
  return Math.abs(steps - Math.round(steps)) < 1e-9 ? Math.round(steps) : steps;
}

/** The values of a range. Anything else, such as a text parameter's "10:30", stands for itself. */
export function valuesIn(parameter: Parameter, name: string, given: Scalar, origin?: Origin): Scalar[] {
  const parts = String(given).split(":").map(parseNumber);
  const isRange = [2, 3].includes(parts.length) && !parts.includes(undefined) && parameter.parse(given) === undefined;
  if (!isRange) return [given];
  const [from, to, step = 1] = parts as number[];
  const refuse = (problem: string): never => {
    throw new InputError(placed(origin, `${name} = ${given} ${problem}. Write FROM:TO:STEP, as in 50:200:50.`));
  };
  if (step === 0 || (step < 0 && from < to)) refuse(`never gets from ${from} to ${to}`);
  const steps = stepsIn(from, to, step);
  if (steps < 1 && parts.length === 3) refuse("has a step that is longer than the range");
  if (steps < 1 && from !== to) refuse("needs a step below 1");
  // MATLAB, Julia and Stata put the step in the middle.
  if (!Number.isInteger(steps) && parts.length === 3 && step > to && Number.isInteger(stepsIn(from, step, to)))
    refuse("seems to have its step in the middle");
  if (steps >= MAX_CELLS) refuse(`has more than the ${withCommas(MAX_CELLS)} values that a grid can hold`);
  const decimals = Math.max(decimalsOf(from), decimalsOf(step));
  const signedStep = Math.sign(to - from) * Math.abs(step);
  return Array.from({ length: Math.floor(steps) + 1 }, (_, i) => Number((from + i * signedStep).toFixed(decimals)));
}
