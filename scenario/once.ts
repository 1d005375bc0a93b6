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

/** Computes the value for each key when it is first needed, and keeps it. */
export function memoize<Key, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const known = new Map<Key, Value>();
  return (key) => {
    const value = known.get(key) ?? compute(key);
    known.set(key, value);
    return value;
  };
}
