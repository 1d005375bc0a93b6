// What the search for a second regime can find, and what that means for a result.
import type { Measure } from "../../scenario/measure.js";
import type { Profile } from "../../sim/simulator.js";
import type { Estimate } from "../statistics/estimate.js";
import { withoutEstimates } from "../statistics/measures.js";
import type { SimulationResult } from "../statistics/result.js";
import type { Calm } from "./calm.js";

/** What became of the replications that began in overload. */
export type Finding =
  | { kind: "recovered"; overload?: number }
  /** Even those from empty ran away, which the steady-state run may have been too short to see. */
  | { kind: "never calm"; how: string }
  /** Those from empty were calm at first, and have since collapsed to where the overloaded ones are. */
  | { kind: "collapsed"; how: string; estimates: Record<string, Estimate> }
  /** Some have rested in a congested regime for so long that one visit to it would outweigh a whole run from empty. */
  | { kind: "lingering"; how: string; estimates: Record<string, Estimate> }
  /** The user's protocol failed in overload, which it may never meet otherwise. */
  | { kind: "failed"; message: string }
  /** They are apart from the others: for good, or so far. */
  | { kind: "unstable" | "elsewhere" | "growing" | "apart"; how: string; estimates: Record<string, Estimate> };

const STARTS = {
  stream: {
    usual: "from an empty system",
    other: "after an overload",
    apart: "it looks stable when started empty, but does not recover from a period of overload",
    unknown: "it had not yet recovered from a period of overload",
    doubt: "this value holds only from an empty system until the first overload",
  },
  saturated: {
    usual: "in which all stations start at once",
    other: "if the stations start one by one",
    apart: "it reaches a different equilibrium if the stations start one by one",
    unknown: "with the stations starting one by one, it had not yet reached the same equilibrium",
    doubt: "this value holds if all stations start at once",
  },
};
export const startsOf = (profile?: Profile): typeof STARTS.stream =>
  STARTS[profile?.isSaturated ? "saturated" : "stream"];

function doubting(result: SimulationResult, measures: readonly Measure[], doubt: string): SimulationResult {
  const estimates = { ...result.estimates };
  for (const { key } of measures) {
    const estimate = estimates[key];
    if (estimate.value !== null) estimates[key] = { ...estimate, reliable: false, precise: false, doubt };
  }
  return { ...result, estimates, plain: undefined, stable: undefined };
}

/** The steady-state run's result, in the light of the search. */
export function withFinding(
  result: SimulationResult,
  measures: readonly Measure[],
  { finding, finished, calm, profile }: { finding?: Finding; finished?: true; calm?: Calm; profile?: Profile },
): SimulationResult {
  if (result.stable === false) return result;
  // A steady-state run that has outwaited the collapse measures the regime that lasts.
  if (finding?.kind === "collapsed" && (result.warmup ?? Infinity) > (calm?.until ?? 0)) return result;
  if (finding?.kind === "recovered")
    return finding.overload && !profile?.isSaturated ? { ...result, overload: finding.overload } : result;
  if (finding?.kind === "never calm") {
    const note = `unstable: ${finding.how}, after it had seemed stable`;
    const estimates = { ...result.estimates, ...withoutEstimates(measures, note, 0) };
    return result.stable ? { ...result, stable: false, note, estimates } : result;
  }
  if (finding?.kind === "failed")
    return {
      ...result,
      stable: undefined,
      note: `whether it recovers from overload is not known, since the protocol fails in overload: ${finding.message}`,
    };

  // If the runs from empty have never been at rest either, there is one regime, and it is just too slow to prove unstable.
  if (finding?.kind === "growing" && !calm && !result.stable) return result;

  const isApart = finding !== undefined && (finished || finding.kind === "growing");
  const words = startsOf(profile);
  const note = isApart
    ? `${finding.kind === "unstable" ? "unstable" : "two regimes"}: ${words.apart} (${finding.how})`
    : `${words.unknown}${finding ? ` (${finding.how})` : ""}`;
  if (!isApart) return doubting(result, measures, note);
  return {
    ...doubting(result, measures, words.doubt),
    note,
    stable: finding.kind === "unstable" ? false : undefined,
    otherRegime: finding.estimates,
    otherStart: words.other,
  };
}
