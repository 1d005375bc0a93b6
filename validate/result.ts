import type { ExactResult } from "../analytic/solve.js";
import type { Estimate } from "../runs/statistics/estimate.js";
import { COMMANDS, type Command } from "../scenario/commands.js";
import { formatNumber } from "../scenario/errors.js";
import { isSteady, type Measure } from "../scenario/measure.js";
import type { Plan, StudyPlan } from "../scenario/plan.js";
import {
  type MeasureResult,
  RESULTS_FORMAT,
  type Results,
  type ScenarioResult,
  type TraceReading,
  type Verdict,
} from "../scenario/results.js";
import { VERSION } from "../scenario/version.js";
import { decisiveSimulation } from "./confirmation.js";
import { fittingShifts } from "./diagnosis.js";
import { reasonFor, simulatedFields, stoppedBy } from "./estimate-fields.js";
import { joinNotes, withoutUndefined } from "./fields.js";
import { judgeStability } from "./stability.js";
import { unjudgedClaim } from "./unjudged-claim.js";
import { deviationFrom, isRange, judge, runVerdict } from "./verdict.js";
import type { Work } from "./work.js";

/** What became of a first run that disagreed. */
function secondRunNote(verdict: Verdict, first: Estimate): string {
  const firstRun = first.value === null ? "a first run" : `a first run, which gave ${formatNumber(first.value, 5)}`;
  if (verdict === "disagree") return "a second, independent run confirms this";
  const outcome = verdict === "inconclusive" ? "could not tell" : "does not";
  return `${firstRun}${first.value === null ? "" : ","} disagreed; this second, independent run ${outcome}`;
}

/** The simulator cannot tell that it has missed paths, but the solver can. */
const withDoubt = (estimate: Estimate | undefined, restsOnRarePaths = false): Estimate | undefined =>
  restsOnRarePaths && estimate && estimate.value !== null
    ? { ...estimate, reliable: false, precise: false, effort: 0, doubt: "so the interval is not reliable" }
    : estimate;

/** `first` is the estimate of a run that disagreed, where `work` holds that of a second. */
function measureResult(measure: Measure, plan: Plan, work: Work, command: Command, first?: Estimate): MeasureResult {
  const { solution, simulated } = work;
  const exact =
    solution &&
    (solution.measures[measure.key] ?? { exact: null, note: `${plan.reduction?.scenario.model} has no such measure` });
  const { restsOnRarePaths, ...exactFields }: Partial<ExactResult> = exact ?? {};
  const estimate = withDoubt(simulated?.estimates[measure.key], restsOnRarePaths);
  const estimated = estimate && simulatedFields(measure.key, estimate, plan, work, command);
  const found = {
    ...exactFields,
    ...estimated,
    estimator: estimate?.estimator ?? (typeof estimate?.value === "number" ? ("plain" as const) : undefined),
    undecided: exact?.undecided ?? estimated?.undecided,
    reason: reasonFor(measure, exact, plan, work, command),
    note: joinNotes(exact?.note, estimated?.note),
  };
  if (!exact && !estimate && work.partial) found.note = "the run was interrupted before this measure";
  if (!COMMANDS[command].judges || work.error) return withoutUndefined(found);

  const unjudged = unjudgedClaim(plan.claims[measure.key], measure, work);
  const claim = unjudged ? undefined : plan.claims[measure.key];
  const steady = isSteady(measure);
  const unstable = { exact: steady && solution?.stable === false, simulation: steady && simulated?.stable === false };
  const cutShort = work.partial === true || plan.settings.slots !== undefined;
  const { verdict, compared, note } = judge({
    exact,
    estimate,
    claim,
    unstable,
    cutShort,
    isDisputed:
      first !== undefined ||
      simulated?.otherRegime?.[measure.key] !== undefined ||
      (steady && simulated?.stalled === true),
    neverSimulated: work.partial && !simulated,
    precision: plan.settings.precision,
  });
  const reference = exact?.exact ?? (claim && !isRange(claim) ? claim.value : undefined);
  return withoutUndefined({
    ...found,
    deviation:
      estimate && estimate.value !== null && reference !== undefined ? deviationFrom(reference, estimate) : undefined,
    ...{ claim: claim?.value, claimText: claim?.text, claimTolerance: claim?.tolerance, erratum: claim?.erratum },
    ...{ claimLow: claim?.low, claimHigh: claim?.high, claimForm: (unjudged ?? claim)?.form },
    fittingShifts: claim && fittingShifts(claim, found),
    verdict: unjudged && (verdict === "agree" || verdict === "unchecked") ? unjudged.verdict : verdict,
    compared,
    firstEstimate: first?.value,
    note: joinNotes(note, unjudged?.note, first && secondRunNote(verdict, first), found.note),
  });
}

/**
 * Where splitting has fallen short and decides nothing, the plain run's bound may still refute a value or confirm a claimed
 * limit. The result is then the plain one.
 */
function decidedResult(measure: Measure, plan: Plan, work: Work, command: Command, first?: Estimate): MeasureResult {
  const isDecided = ({ verdict, compared }: MeasureResult): boolean =>
    compared?.includes("simulation") === true && verdict !== "unchecked" && verdict !== "inconclusive";
  const result = measureResult(measure, plan, work, command, first);
  const { simulated } = work;
  const plain = simulated?.plain?.[measure.key];
  if (!plain || !result.unsettled || isDecided(result)) return result;
  const asPlain = { ...work, simulated: { ...simulated, estimates: { [measure.key]: plain } } };
  const fallback = measureResult(measure, plan, asPlain, command, first);
  return isDecided(fallback) ? fallback : result;
}

export function scenarioResult(
  plan: Plan,
  done: Work,
  { command, method }: Pick<StudyPlan, "command" | "method">,
): ScenarioResult {
  const { name, source, typed, define, sweep, settings, reduction } = plan;
  const work = { ...done, simulated: decisiveSimulation(done) };
  const { solution, simulated, partial, error } = work;
  const repeated = new Set(done.second?.keys);
  const firstOf = ({ key }: Measure): Estimate | undefined =>
    repeated.has(key) ? done.simulated?.estimates[key] : undefined;
  const limit = stoppedBy(plan, work);
  const { seed, precision, confidence, slots, maxTime, estimator } = settings;
  const limits = (slots ?? maxTime) === undefined ? undefined : withoutUndefined({ slots, maxTime });
  const instability = solution?.instability === undefined ? undefined : `unstable: ${solution.instability}`;
  return withoutUndefined({
    ...{ name, source, scenario: typed, define, sweep },
    stable: solution?.stable ?? simulated?.stable,
    stableBy: solution?.stable !== undefined ? "solver" : simulated?.stable !== undefined ? "simulation" : undefined,
    stability: COMMANDS[command].judges && !error ? judgeStability(plan.stabilityClaim, work) : undefined,
    capacity: solution?.capacity,
    method: COMMANDS[command].solves ? method : undefined,
    ...(COMMANDS[command].simulates && { seed, precision, confidence, estimator, limits }),
    ...{
      slots: simulated?.slots,
      warmup: simulated?.warmup,
      replications: simulated?.replications,
      paths: simulated?.paths,
    },
    ...{ stoppedBy: limit, partial, error },
    note: joinNotes(
      instability,
      simulated?.note,
      limit === "time" ? "the time limit ended this run, so its results depend on the machine's speed" : undefined,
      work.isFromEarlierRelease &&
        "this result is from the journal of an earlier release, which made fewer checks; use a new journal to run it again",
      reduction && `the exact values are those of ${reduction.scenario.model}`,
    ),
    measures: Object.fromEntries(
      plan.measures.map((measure) => [measure.key, decidedResult(measure, plan, work, command, firstOf(measure))]),
    ),
  });
}

/** Adds what was read from the traces of a run, each reading once. */
export function withTraces(results: Results, readings: readonly TraceReading[]): Results {
  const traces = [...new Map(readings.map((reading) => [reading.summary, reading])).values()];
  return traces.length > 0 ? { ...results, traces } : results;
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
