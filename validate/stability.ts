// The verdicts on whether a scenario has a steady state.
import type { Point } from "../scenario/point.js";
import type { ScenarioResult, Verdict } from "../scenario/results.js";
import { joinNotes, withoutUndefined } from "./fields.js";
import type { Work } from "./work.js";

type Stability = ScenarioResult["stability"];

const inWords = (stable: boolean): string => (stable ? "stable" : "unstable");

/** A growing backlog refutes a solver. A settled one does not: an unstable protocol can run smoothly for very long. */
export function judgeStabilityClash(solverFindsStable: boolean): { verdict: Verdict; note: string } {
  if (solverFindsStable) return { verdict: "disagree", note: "only the simulation finds the scenario unstable" };
  const note =
    "the solver finds it unstable but the simulation looked stable: one is wrong, or the backlog takes very long to start growing";
  return { verdict: "inconclusive", note };
}

/** Undefined where nothing is claimed and the solver and the simulator do not differ. */
export function judgeStability(
  claim: Point["stabilityClaim"],
  { solution, simulated, second, partial }: Work,
): Stability {
  const [exact, observed] = [solution?.stable, simulated?.stable];
  const said = claim && withoutUndefined({ claim: claim.stable, erratum: claim.erratum });
  if (exact !== undefined && observed !== undefined && exact !== observed) {
    // A claim is judged on the exact side alone where the run cannot refute that.
    if (exact || !said) return { ...said, ...judgeStabilityClash(exact) };
  }
  const stable = exact ?? observed;
  const hasTwoRegimes = observed === undefined && simulated?.otherRegime !== undefined;
  if (hasTwoRegimes && (exact || (exact === undefined && said)))
    return {
      ...said,
      verdict: "inconclusive",
      note: "the simulation has two regimes, and cannot tell which of them holds in the long run",
    };
  if (!said) return undefined;
  if (stable === undefined) {
    const note = "neither the solver nor the simulator could tell";
    return { ...said, verdict: partial || second ? "inconclusive" : "unchecked", note };
  }
  const isRight = stable === said.claim;
  if (said.erratum === undefined && isRight) {
    const overload = exact === undefined && stable ? simulated?.overload : undefined;
    const note =
      overload && `it recovered from an overload of ${Math.round(overload)} packets; a larger one was not tried`;
    return withoutUndefined({ ...said, verdict: "agree", note: note || undefined });
  }
  const note = isRight ? "it is marked as an erratum, but is right" : `the scenario is ${inWords(stable)}`;
  return { ...said, verdict: said.erratum === undefined || isRight ? "disagree" : "erratum", note };
}

/** Compares a scenario's stability with the baseline's. Undefined where either is unknown, or both are stable. */
export function compareStability({ stable, stability }: ScenarioResult, earlier: boolean | undefined): Stability {
  if (stable === undefined || earlier === undefined || (stable && earlier)) return undefined;
  const changed = stable !== earlier;
  return withoutUndefined({
    ...stability,
    verdict: changed ? "disagree" : (stability?.verdict ?? "agree"),
    note: joinNotes(changed ? `the baseline found it ${inWords(earlier)}` : undefined, stability?.note),
  });
}
