// A method that the sample does not allow is left out with the reason, and the others still run.
import { EstimationFailure } from "../../numerics/index.js";
import type { EstimateRow, Note } from "../../study/study.js";
import { infeasibilityNotes } from "../../study/methods/compile.js";
import type { Method } from "../../study/methods/types.js";

/** Why a method cannot run, if it cannot. */
export type Obstacle = string | false | undefined;

/** Text is the reason that there is no value. */
export type OrReason<Value> = Value | string;

export function orReason<Value>(compute: () => OrReason<Value>): OrReason<Value> {
  try {
    return compute();
  } catch (error) {
    if (error instanceof EstimationFailure) return error.message;
    throw error;
  }
}

/** For a simulation or a bootstrap. */
export function ifFeasible<Sample>(obstacle: Obstacle, method: () => Method<Sample>): Method<Sample> {
  return obstacle ? { kind: "infeasible", reason: obstacle } : method();
}

/** What `estimate` leaves out on a user's data. */
export class LeftOut {
  readonly #reasons = new Map<string, string>();

  add(method: string, reason: string): void {
    this.#reasons.set(method, reason);
  }

  reasonFor(method: string): string | undefined {
    return this.#reasons.get(method);
  }

  /** A method's rows, or none if it has an obstacle or fails. */
  attempt(method: string, obstacle: Obstacle, rows: () => OrReason<EstimateRow[]>): EstimateRow[] {
    const outcome = obstacle || orReason(rows);
    if (typeof outcome !== "string") return outcome;
    this.add(method, outcome);
    return [];
  }

  report(note: Note): void {
    for (const text of infeasibilityNotes(this.#reasons)) note(text);
  }
}
