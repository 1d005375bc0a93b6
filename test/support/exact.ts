import { solveExactly } from "../../analytic/solve.js";
import { loadStudy } from "../../scenario/loading/load.js";

export async function pointOf(scenario) {
  const { points } = await loadStudy([{ data: scenario }]);
  return points[0];
}

/** Solves a scenario on this thread. */
export async function solution(scenario, measures, method = "best") {
  const point = await pointOf({ ...scenario, measures });
  return solveExactly({ scenario: point.scenario, measures: point.measures, method });
}

/** The exact value of each measure, by its key. */
export async function exactValues(scenario, measures, method = "best") {
  const solved = await solution(scenario, measures, method);
  return Object.fromEntries(Object.entries(solved.measures).map(([key, { exact }]) => [key, exact]));
}
