import type { ExactResult } from "../analytic/solve.js";
import type { Estimate } from "../runs/statistics/estimate.js";
import { COMMANDS, type Command } from "../scenario/commands.js";
import { isSteady, type Measure } from "../scenario/measure.js";
import type { Plan, StudyPlan } from "../scenario/plan.js";
import {
  type MeasureResult,
  RESULTS_FORMAT,
  type Reason,
  type Results,
  type ScenarioResult,
} from "../scenario/results.js";
import { VERSION } from "../scenario/version.js";
import { joinNotes, withoutUndefined } from "./fields.js";
import { judgeStability } from "./stability.js";
import { deviationFrom, judge, runVerdict } from "./verdict.js";
import type { Work } from "./work.js";

function simulatedFields(estimate: Estimate, { settings }: Plan, work: Work, command: Command): MeasureResult {
  const fixedWork = settings.slots !== undefined;
  const undecided = !COMMANDS[command].judges || undefined;
  const cause = work.partial ? "the run was interrupted" : `simulation is out of reach in ${settings.maxTime} s`;
  if (estimate.value === null) {
    const fellShort = estimate.effort > 0;
    return {
      estimate: null,
      undecided: fellShort ? undecided : undefined,
      note: fellShort && !fixedWork ? `${cause}: ${estimate.note}` : estimate.note,
    };
  }
  const { value, low, high, standardError, reliable, precise, sparse } = estimate;
  const doubt = precise
    ? undefined
    : sparse
      ? "few events were seen, so the interval is widened"
      : reliable
        ? undefined
        : "the run is too short for its interval to be trusted";
  const fellShort = !precise && !fixedWork;
  const shortfall = work.partial ? cause : `precision ${settings.precision} is out of reach in ${settings.maxTime} s`;
  return {
    ...{ estimate: value, low, high, standardError },
    unsettled: !reliable || undefined,
    undecided: fellShort ? undecided : undefined,
    note: joinNotes(estimate.note, fellShort ? shortfall : undefined, doubt),
  };
}

function reasonFor(
  measure: Measure,
  exact: ExactResult | undefined,
  { settings }: Plan,
  work: Work,
  command: Command,
): Reason | undefined {
  const { solution, simulated, partial } = work;
  if (isSteady(measure) && (solution?.stable ?? simulated?.stable) === false) return "unstable";
  const estimate = simulated?.estimates[measure.key];
  const fixedWork = settings.slots !== undefined;
  const fellShort =
    estimate?.value === null ? estimate.effort > 0 : estimate && !estimate.precise && !(fixedWork && estimate.reliable);
  if (partial && (fellShort || (!estimate && (!exact || COMMANDS[command].simulates)))) return "interrupted";
  if (exact?.undecided || (fellShort && !fixedWork)) return "out-of-reach";
  if (fellShort) return "too-short";
  return exact?.exact === null || estimate?.value === null ? "unavailable" : undefined;
}

function measureResult(measure: Measure, plan: Plan, work: Work, command: Command): MeasureResult {
  const { solution, simulated } = work;
  const exact =
    solution &&
    (solution.measures[measure.key] ?? { exact: null, note: `${plan.reduction?.scenario.model} has no such measure` });
  const estimate = simulated?.estimates[measure.key];
  const estimated = estimate && simulatedFields(estimate, plan, work, command);
  const found = {
    ...exact,
    ...estimated,
    undecided: exact?.undecided ?? estimated?.undecided,
    reason: reasonFor(measure, exact, plan, work, command),
    note: joinNotes(exact?.note, estimated?.note),
  };
  if (!exact && !estimate && work.partial) found.note = "the run was interrupted before this measure";
  if (!COMMANDS[command].judges || work.error) return withoutUndefined(found);

  const claim = plan.claims[measure.key];
  const steady = isSteady(measure);
  const unstable = { exact: steady && solution?.stable === false, simulation: steady && simulated?.stable === false };
  const cutShort = work.partial === true || plan.settings.slots !== undefined;
  const { verdict, compared, note } = judge({
    exact,
    estimate,
    claim,
    unstable,
    cutShort,
    neverSimulated: work.partial && !simulated,
    precision: plan.settings.precision,
  });
  const reference = exact?.exact ?? claim?.value;
  return withoutUndefined({
    ...found,
    deviation:
      estimate && estimate.value !== null && reference !== undefined ? deviationFrom(reference, estimate) : undefined,
    ...{ claim: claim?.value, claimText: claim?.text, claimTolerance: claim?.tolerance, erratum: claim?.erratum },
    verdict,
    compared,
    note: joinNotes(note, found.note),
  });
}

export function scenarioResult(
  plan: Plan,
  work: Work,
  { command, method }: Pick<StudyPlan, "command" | "method">,
): ScenarioResult {
  const { name, source, typed, sweep, settings, reduction } = plan;
  const { solution, simulated, partial, error } = work;
  const { seed, precision, confidence } = settings;
  const instability = solution?.instability === undefined ? undefined : `unstable: ${solution.instability}`;
  return withoutUndefined({
    ...{ name, source, scenario: typed, sweep },
    stable: solution?.stable ?? simulated?.stable,
    stability: COMMANDS[command].judges && !error ? judgeStability(plan.stabilityClaim, work) : undefined,
    capacity: solution?.capacity,
    method: COMMANDS[command].solves ? method : undefined,
    ...(COMMANDS[command].simulates && { seed, precision, confidence }),
    ...{
      slots: simulated?.slots,
      warmup: simulated?.warmup,
      replications: simulated?.replications,
      paths: simulated?.paths,
    },
    ...{ partial, error },
    note: joinNotes(
      instability,
      simulated?.note,
      reduction && `the exact values are those of ${reduction.scenario.model}`,
    ),
    measures: Object.fromEntries(
      plan.measures.map((measure) => [measure.key, measureResult(measure, plan, work, command)]),
    ),
  });
}

export function resultsDocument(command: Command, results: ScenarioResult[], warnings: readonly string[]): Results {
  return withoutUndefined({
    format: RESULTS_FORMAT,
    version: VERSION,
    command,
    verdict: COMMANDS[command].judges ? runVerdict(results) : undefined,
    partial: results.some(({ partial }) => partial) || undefined,
    warnings: warnings.length > 0 ? [...new Set(warnings)] : undefined,
    results,
  });
}
