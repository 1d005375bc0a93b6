/** Computes a value when it is first needed, and keeps it, or its failure, for later calls. */
export function once<Value>(compute: () => Value): () => Value {
  let outcome: { value: Value } | { failure: unknown } | undefined;
  return () => {
    try {
      outcome ??= { value: compute() };
    } catch (failure) {
      outcome = { failure };
    }
    if ("failure" in outcome) throw outcome.failure;
    return outcome.value;
  };
}
