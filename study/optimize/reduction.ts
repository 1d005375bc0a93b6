// A protocol's `reducesTo` lets the solver do the search. It is only its author's claim, and an edit can leave it stale.
import { formatNumber } from "../../scenario/errors.js";
import type { Plan } from "../../scenario/plan.js";
import type { Work } from "../../validate/work.js";
import { exactValue } from "./observe.js";

export interface ReductionCheck {
  isRefuted: boolean;
  note: string;
}

export const uncheckedReduction = (model: string): ReductionCheck => ({
  isRefuted: false,
  note: `The exact values are those of ${model}, which reducesTo names. That was not checked; contend validate does so.`,
});

/** Compares a simulation of the protocol itself with the exact values that the search has used. Undefined if it cannot tell. */
export function checkReduction(
  { measures, reduction }: Plan,
  { solution, simulated }: Work,
  at: string,
): ReductionCheck | undefined {
  const model = `${reduction?.scenario.model}, which reducesTo names`;
  const refuted = (how: string): ReductionCheck => ({
    isRefuted: true,
    note: `The protocol does not equal ${model}: at ${at}, ${how}. So the search simulated every point.`,
  });
  if (solution?.stable && (simulated?.stable === false || simulated?.otherRegime))
    return refuted(`it ${simulated.stable === false ? "is unstable" : "has two regimes"}`);
  let isChecked = measures.length > 0 || simulated?.stable === true;
  for (const measure of measures) {
    const [exact, estimate] = [exactValue(solution, measure), simulated?.estimates[measure.key]];
    if (exact === undefined || !estimate || estimate.value === null || !estimate.reliable) {
      isChecked = false;
      continue;
    }
    const { exactError = 0 } = solution?.measures[measure.key] ?? {};
    if (exact + exactError < estimate.low || exact - exactError > estimate.high)
      return refuted(`${measure.key} is about ${formatNumber(estimate.value, 4)} and not ${formatNumber(exact, 4)}`);
  }
  const note = `The exact values are those of ${model}. A simulation of the protocol at the best point agrees.`;
  return isChecked ? { isRefuted: false, note } : undefined;
}
