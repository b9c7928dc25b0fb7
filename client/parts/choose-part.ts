import { InputError } from "../../shared/errors.js";
import { blobsOf } from "../../shared/experiment/plan/blobs.js";
import type { Plan } from "../../shared/experiment/plan/plan.js";
import { divide, piecesPerCell } from "../../shared/experiment/plan/shares.js";
import type { Experiment } from "../../shared/messages.js";
import { withCommas } from "../../shared/wording.js";
import type { RunOptions } from "../options.js";

export const MAX_PARTS = 100_000;

function parsePart(text: string): [number: number, count: number] {
  const [number, count] = /^\s*(\d+)\s*\/\s*(\d+)\s*$/.exec(text)?.slice(1).map(Number) ?? [];
  if (number === undefined) throw new InputError(`--part is "${text}". It takes the form K/N: 2/8 is part 2 of 8.`);
  if (count < 1 || count > MAX_PARTS)
    throw new InputError(`--part is ${text}, and the number of parts must be from 1 to ${withCommas(MAX_PARTS)}.`);
  if (number < 1 || number > count) {
    const advice = number === 0 ? " If your scheduler counts from 0, add 1 to its index." : "";
    throw new InputError(`--part is ${text}, and parts are numbered from 1 to ${count}.${advice}`);
  }
  return [number, count];
}

/** Refuses an experiment that cannot have so many parts, and says if they will save less time than one expects. */
export function checkDivision(whole: Experiment, count: number, { onNote }: Pick<RunOptions, "onNote">): void {
  if (piecesPerCell(whole, count) === 1 || !whole.cells.some(({ twoPasses }) => twoPasses)) return;
  onNote?.(
    "This experiment centres its draws on their mean, so every part first repeats the whole centring run, and only " +
      "the rest of the work is divided. One run with many --threads, or with --coordinator, divides both.",
  );
}

/** The part of the plan that the options ask for, or all of it. */
export function chosenPart(plan: Plan, options: Pick<RunOptions, "part" | "onNote">): Plan {
  if (options.part === undefined) return plan;
  const [number, count] = parsePart(options.part);
  if (plan.experiment.part) throw new InputError("This is a part already, and cannot be divided. Leave out --part.");
  checkDivision(plan.experiment, count, options);
  const experiment = divide(plan.experiment, count)(number);
  const needed = blobsOf(experiment);
  return { ...plan, experiment, blobs: new Map([...plan.blobs].filter(([hash]) => needed.has(hash))) };
}
