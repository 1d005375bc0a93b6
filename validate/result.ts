import type { Estimate } from "../runs/statistics/estimate.js";
import { isSteady, type Measure } from "../scenario/measure.js";
import type { Plan, StudyPlan } from "../scenario/plan.js";
import {
  type Command,
  type MeasureResult,
  RESULTS_FORMAT,
  type Results,
  type ScenarioResult,
} from "../scenario/results.js";
import { VERSION } from "../scenario/version.js";
import { deviationFrom, judge, judgeStabilityClash, verdictsIn, worstOf } from "./verdict.js";
import type { Work } from "./work.js";

/** As the fields would come back from JSON. */
export function withoutUndefined<Fields extends object>(fields: Fields): Fields {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Fields;
}

export const joinNotes = (...notes: (string | undefined)[]): string | undefined =>
  [...new Set(notes.filter(Boolean))].join("; ") || undefined;

function simulatedFields(estimate: Estimate, { settings }: Plan, work: Work, command: Command): MeasureResult {
  const fixedWork = settings.slots !== undefined;
  const undecided = command === "simulate" || undefined;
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
    note: joinNotes(exact?.note, estimated?.note),
  };
  if (!exact && !estimate && work.partial) found.note = "the run was interrupted before this measure";
  if (command !== "validate" || work.error) return withoutUndefined(found);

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
    precision: plan.settings.precision,
  });
  const reference = exact?.exact ?? claim?.value;
  return withoutUndefined({
    ...found,
    deviation:
      estimate && estimate.value !== null && reference !== undefined ? deviationFrom(reference, estimate) : undefined,
    ...{ claim: claim?.value, claimText: claim?.text, claimTolerance: claim?.tolerance, erratum: claim?.erratum },
    verdict: work.partial && verdict === "unchecked" && !simulated ? "inconclusive" : verdict,
    compared,
    note: joinNotes(note, found.note),
  });
}

function stabilityResult(
  { stabilityClaim }: Plan,
  { solution, simulated, partial }: Work,
): ScenarioResult["stability"] {
  const [exact, observed] = [solution?.stable, simulated?.stable];
  const said = stabilityClaim && withoutUndefined({ claim: stabilityClaim.stable, erratum: stabilityClaim.erratum });
  if (exact !== undefined && observed !== undefined && exact !== observed) {
    // A claim is judged on the exact side alone where the run cannot refute that.
    if (exact || !said) return { ...said, ...judgeStabilityClash(exact) };
  }
  const stable = exact ?? observed;
  if (!said) return undefined;
  if (stable === undefined)
    return { ...said, verdict: partial ? "inconclusive" : "unchecked", note: "neither half could tell" };
  const isRight = stable === said.claim;
  if (said.erratum === undefined && isRight) return { ...said, verdict: "agree" };
  const note = isRight
    ? "it is marked as an erratum, but is right"
    : `the scenario is ${stable ? "stable" : "unstable"}`;
  return { ...said, verdict: said.erratum === undefined || isRight ? "disagree" : "erratum", note };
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
    stability: command === "validate" && !error ? stabilityResult(plan, work) : undefined,
    capacity: solution?.capacity,
    method: command === "simulate" ? undefined : method,
    ...(command !== "solve" && { seed, precision, confidence }),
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
    verdict: command === "validate" ? (worstOf(verdictsIn({ results })) ?? "unchecked") : undefined,
    partial: results.some(({ partial }) => partial) || undefined,
    warnings: warnings.length > 0 ? [...new Set(warnings)] : undefined,
    results,
  });
}
