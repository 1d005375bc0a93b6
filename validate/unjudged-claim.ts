// A formula that says nothing at one point of a study: it has no value there, or there is nothing that it could describe.
import { isSteady, type Measure } from "../scenario/measure.js";
import type { Claim, ClaimForm } from "../scenario/point.js";
import type { Verdict } from "../scenario/results.js";
import type { Work } from "./work.js";

export interface UnjudgedClaim {
  /** The verdict, unless the solver and the simulator have a worse one of their own. */
  verdict: Verdict;
  note: string;
  /** Absent for a function in code, of which only the value is known. */
  form?: ClaimForm;
}

/**
 * Undefined if the claim is to be judged. Past the capacity a formula still gives numbers, such as a negative delay, but its
 * author does not claim them. A number that was typed for the scenario is claimed, and so is judged.
 */
export function unjudgedClaim(
  claim: Claim | undefined,
  measure: Measure,
  { solution, simulated }: Work,
): UnjudgedClaim | undefined {
  if (!claim?.isComputed) return undefined;
  const form = Object.values(claim.form ?? {}).some((field) => typeof field === "string") ? claim.form : undefined;
  if (isSteady(measure) && (solution?.stable ?? simulated?.stable) === false)
    return { verdict: "unchecked", note: "the formula is not checked, since there is no steady state", form };
  if (solution?.infinite?.includes(measure.key))
    return { verdict: "unchecked", note: "the formula is not checked, since the exact value is infinite", form };
  if (claim.fault === undefined) return undefined;
  return { verdict: "inconclusive", note: `${claim.fault} here, and so cannot be checked`, form };
}
