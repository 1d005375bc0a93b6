import { COMMANDS } from "../scenario/commands.js";
import type { StudyPlan } from "../scenario/plan.js";
import type { ScenarioResult } from "../scenario/results.js";
import { disputesIn } from "../validate/confirmation.js";
import { scenarioResult } from "../validate/result.js";
import type { AssignedWork, Assignment, StudyExecutor } from "./executor.js";

/**
 * Does the work, and then a second round for whatever the simulator disagrees on. A run of fixed length is not repeated:
 * the user has set its work, and its shards must merge into the same results. `withBaseline` adds a baseline's verdicts.
 */
export async function runAndConfirm(
  executor: StudyExecutor,
  study: StudyPlan,
  assignments: readonly Assignment[],
  withBaseline = (results: ScenarioResult[]): ScenarioResult[] => results,
): Promise<AssignedWork[]> {
  const done = await executor.run(assignments);
  if (!COMMANDS[study.command].judges) return done;
  const judge = (works: readonly AssignedWork[]): ScenarioResult[] =>
    withBaseline(works.map((work, place) => scenarioResult(assignments[place].plan, work, study)));
  const judged = judge(done);
  if (
    !judged.some(({ measures, stability }) =>
      [stability, ...Object.values(measures)].some((one) => one?.verdict === "disagree"),
    )
  )
    return done;
  const { observationsIn } = await import("../runs/statistics/measures.js");
  const withoutSimulation = judge(done.map((work) => ({ ...work, simulated: undefined })));

  const repeats = assignments.flatMap(({ plan }, place) => {
    const { simulated, isFromEarlierRelease, partial } = done[place];
    const { keys, stability } = disputesIn(judged[place], withoutSimulation[place]);
    if (!simulated || isFromEarlierRelease || plan.settings.slots !== undefined || (keys.length === 0 && !stability))
      return [];
    done[place].second = { keys };
    const disputed = new Set(keys);
    const again: Assignment = {
      plan: {
        ...plan,
        measures: plan.measures.filter(({ key }) => disputed.has(key)),
        stabilityClaim: simulated.stable === undefined ? undefined : { stable: simulated.stable },
        settings: { ...plan.settings, seed: `${plan.settings.seed}, second run` },
      },
      outnumber: Object.fromEntries(keys.map((key) => [key, observationsIn(simulated.totals?.[key] ?? [])])),
    };
    return partial ? [] : { place, keys, again };
  });
  const seconds = await executor.run(repeats.map(({ again }) => again));
  for (const [i, { place, keys }] of repeats.entries()) {
    const { simulated, ...mishaps } = seconds[i];
    done[place] = { ...done[place], ...mishaps, solution: done[place].solution, second: { keys, simulated } };
  }
  return done;
}
