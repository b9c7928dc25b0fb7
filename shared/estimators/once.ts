/** Computes on first use. A failure is remembered too, so that every method that needs the value fails for the same reason. */
export function once<Value>(compute: () => Value): () => Value {
  let state: "waiting" | "known" | "failed" = "waiting";
  let outcome: unknown;
  return () => {
    if (state === "waiting") {
      try {
        outcome = compute();
        state = "known";
      } catch (error) {
        outcome = error;
        state = "failed";
      }
    }
    if (state === "failed") throw outcome;
    return outcome as Value;
  };
}
