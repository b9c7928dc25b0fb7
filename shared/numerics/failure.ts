/** An estimator has no answer for this sample. In a simulation this is counted, with its message as the reason. */
export class EstimationFailure extends Error {
  override name = "EstimationFailure";
}

/** A mistake in the calling code, such as matrices that do not conform. It stops the cell instead of being counted. */
export class UsageError extends TypeError {
  override name = "UsageError";
}
