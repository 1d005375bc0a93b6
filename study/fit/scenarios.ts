// What a fit needs of the scenarios that it is for, and what it gives them.
import type { ModelledArrivals } from "../../scenario/arrivals.js";
import { canonical, scenarioTitle } from "../../scenario/describe.js";
import { errorInWords, POOR_BEYOND, type Shortfall } from "../../scenario/fit.js";
import type { Measure } from "../../scenario/measure.js";
import { findModel } from "../../scenario/models/index.js";
import type { Plan, StudyPlan } from "../../scenario/plan.js";
import type { ScenarioResult } from "../../scenario/results.js";
import { scenarioResult } from "../../validate/result.js";
import type { RunResources } from "../executor.js";
import { workersFor } from "../optimize/workers.js";

const CAPACITY: Measure = { key: "capacity", quantity: "capacity", statistic: "mean", argument: 0 };
/** A rough capacity will do. The fit must not depend on --seed. */
const ROUGHLY = { seed: "1", precision: 0.03, confidence: 0.9, runConfidence: 0.9 };

const withArrivals = (plan: Plan, arrivals: ModelledArrivals): Plan => ({
  ...plan,
  scenario: { ...plan.scenario, arrivals },
});

/**
 * The least capacity of the scenarios under Poisson arrivals, in packets per slot of the trace. It is solved or else
 * simulated. Undefined if none has a capacity above 0.
 */
export async function capacityOf(study: StudyPlan, resources: RunResources, rate: number): Promise<number | undefined> {
  const asked = study.plans
    .filter(({ quantities }) => quantities.capacity?.steady.length > 0)
    .map((plan) => ({ ...withArrivals(plan, { type: "poisson", rate }), measures: [CAPACITY], settings: ROUGHLY }));
  const plans = [...new Map(asked.map((plan) => [canonical(plan.scenario), plan])).values()];
  const { solve, simulate } = workersFor({ ...study, method: "best" }, resources);
  const found = (await solve(plans)).map(({ solution }) => solution?.measures.capacity?.exact);
  const unsolved = [...plans.keys()].filter((place) => typeof found[place] !== "number");
  for (const [i, { simulated }] of (await simulate(unsolved.map((place) => plans[place]))).entries())
    found[unsolved[i]] = simulated?.estimates.capacity?.value;
  const capacities = plans.flatMap(({ scenario }, place) => {
    const capacity = (found[place] ?? 0) * (findModel(scenario.model)?.slotsPerStep?.(scenario) ?? 1);
    return capacity > 0 && Number.isFinite(capacity) ? Number(capacity.toPrecision(3)) : [];
  });
  return capacities.length > 0 ? capacities.reduce((least, one) => Math.min(least, one)) : undefined;
}

/** Each scenario's measures, exact under the fit and simulated on the trace. */
export async function measureBoth(
  study: StudyPlan,
  resources: RunResources,
  arrivals: ModelledArrivals,
): Promise<ScenarioResult[]> {
  const { solve, simulate } = workersFor(study, resources);
  const fitted = study.plans.map((plan) => withArrivals(plan, arrivals));
  const { onProgress } = resources;
  const announce = (): void => onProgress?.({ finished: 0, total: 1, fraction: 0, activity: "solving under the fit" });
  announce();
  // A solver keeps one thread busy, and the simulation takes the others.
  const [solved, simulated] = await Promise.all([
    solve(fitted),
    simulate(study.plans, undefined, onProgress).finally(announce),
  ]);
  return fitted.map((plan, place) =>
    scenarioResult(plan, { ...solved[place], ...simulated[place], solution: solved[place].solution }, study),
  );
}

/** The measure that is furthest from its interval on the trace, if that is far. */
export function doubtOnMeasures(results: readonly ScenarioResult[]): Shortfall[] {
  const misses = results.flatMap((result) =>
    Object.entries(result.measures).flatMap(([key, { exact, estimate, low = 0, high = 0, unsettled }]) => {
      if (typeof exact !== "number" || !estimate || unsettled) return [];
      const miss = Math.max(1 - exact / low, exact / high - 1);
      return miss > POOR_BEYOND ? { result, key, miss, values: { trace: estimate, fit: exact } } : [];
    }),
  );
  if (misses.length === 0) return [];
  const { result, key, values } = misses.reduce((worst, one) => (one.miss > worst.miss ? one : worst));
  const place = results.length > 1 ? ` of ${scenarioTitle(result)}` : "";
  const others =
    misses.length > 1 ? `, the worst of ${misses.length} measures that are over ${100 * POOR_BEYOND}% off` : "";
  return [{ check: "measures", note: `under the fit, ${key}${place} is ${errorInWords(values)}${others}` }];
}
