import { RunError } from "../errors.js";

/** An estimator has no answer for this sample. In a simulation this is counted, with its message as the reason. */
export class EstimationFailure extends Error {
  override name = "EstimationFailure";
}

/** A mistake in the calling code, such as matrices that do not conform. It stops the cell instead of being counted. */
export class UsageError extends TypeError {
  override name = "UsageError";
}

/** Whether an error that a method threw is counted against it, or is a mistake in the code. */
export function isEstimatorFailure(error: unknown): error is Error {
  return (
    error instanceof Error &&
    ![TypeError, ReferenceError, SyntaxError, RangeError, RunError].some((kind) => error instanceof kind)
  );
}
