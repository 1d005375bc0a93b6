// One run is never enough for a disagreement. Which findings a second run must confirm, and which run then counts.
import type { SimulationResult } from "../runs/statistics/result.js";
import type { ScenarioResult } from "../scenario/results.js";
import type { Work } from "./work.js";

/** The measures that disagree because of the simulation: those that do with it, and do not without. */
export function disputesIn(
  judged: ScenarioResult,
  withoutSimulation: ScenarioResult,
): { keys: string[]; stability: boolean } {
  const isDisputed = (pick: (result: ScenarioResult) => { verdict?: string } | undefined): boolean =>
    pick(judged)?.verdict === "disagree" && pick(withoutSimulation)?.verdict !== "disagree";
  return {
    keys: Object.keys(judged.measures).filter((key) => isDisputed(({ measures }) => measures[key])),
    stability: isDisputed(({ stability }) => stability),
  };
}

/** The second run's estimates take the place of the first's, which were picked for being far out. */
export function decisiveSimulation({ simulated: first, second }: Work): SimulationResult | undefined {
  if (!first || !second) return first;
  const again = second.simulated;
  const unrepeated = { value: null, effort: Infinity, note: "the second run was not made" };
  const estimates = {
    ...first.estimates,
    ...Object.fromEntries(second.keys.map((key) => [key, again?.estimates[key] ?? unrepeated])),
  };
  // The second run looks for the steady state whenever the first has.
  const stable = first.stable === again?.stable ? first.stable : undefined;
  const note =
    first.stable === false && stable !== false ? "a second run did not confirm that it is unstable" : first.note;
  const plain = { ...first.plain };
  for (const key of second.keys) plain[key] = again?.plain?.[key] ?? unrepeated;
  return { ...first, estimates, plain, stable, note, unfinished: first.unfinished ?? again?.unfinished };
}
