import type { MeasureResult, Results, ScenarioResult } from "./results.js";

// Results from before `reason`, `stableBy` and `unmatched` say these things only in words. No other code reads those words.

function whoFoundStability({ stable, stableBy, capacity, measures, seed }: ScenarioResult): ScenarioResult["stableBy"] {
  if (stableBy || stable === undefined) return stableBy;
  const wasSolved =
    seed === undefined ||
    capacity !== undefined ||
    Object.values(measures).some(({ exact }) => typeof exact === "number");
  return wasSolved ? "solver" : "simulation";
}

function upgradeScenario(stored: ScenarioResult): ScenarioResult {
  const result = stored.stable === undefined ? stored : { ...stored, stableBy: whoFoundStability(stored) };
  if (result.stable !== false) return result;
  const upgrade = (measure: MeasureResult): MeasureResult =>
    !measure.reason && String(measure.note).includes("unstable") ? { ...measure, reason: "unstable" } : measure;
  const measures = Object.entries(result.measures).map(([key, measure]) => [key, upgrade(measure)]);
  return { ...result, measures: Object.fromEntries(measures) };
}

const unmatchedOf = (missing: readonly string[]): Results["unmatched"] =>
  missing.map((text) => ({
    name: text.replace(/^missing from [a-z ]+: /, ""),
    missingFrom: text.startsWith("missing from this run") ? "run" : "baseline",
  }));

/** Adds the fields that the outputs rely on to results that an earlier release stored without them. */
export function upgradeResults(document: Results): Results {
  const { missing, unmatched, results } = document;
  return {
    ...document,
    ...(Array.isArray(missing) && !unmatched && { unmatched: unmatchedOf(missing) }),
    results: results.map(upgradeScenario),
  };
}
