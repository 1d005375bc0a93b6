import { expect } from "vitest";

/** Expects a solver's result to miss the truth by no more than its stated error, and that error to be useful. */
export function expectWithinError({ exact, exactError, note }, truth, largestError, label = "") {
  expect(exact, `${label}: ${note}`).toBeTypeOf("number");
  const [value, slack] = typeof truth === "number" ? [truth, 4e-16 * Math.abs(truth)] : [truth.exact, truth.exactError];
  expect(Math.abs(exact - value), `${label}: ${exact} against ${value}`).toBeLessThanOrEqual(exactError + slack);
  expect(exactError, `${label}: the stated error`).toBeLessThanOrEqual(largestError * Math.max(Math.abs(value), 1));
}
