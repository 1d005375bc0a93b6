// What a result says of an estimate, and of why it falls short.
import type { ExactResult } from "../analytic/solve.js";
import type { Estimate } from "../runs/statistics/estimate.js";
import { WORK_LIMIT } from "../runs/statistics/result.js";
import { COMMANDS, type Command } from "../scenario/commands.js";
import { formatNumber } from "../scenario/errors.js";
import { isSteady, type Measure } from "../scenario/measure.js";
import type { Plan } from "../scenario/plan.js";
import type { MeasureResult, Reason, ScenarioResult } from "../scenario/results.js";
import { joinNotes } from "./fields.js";
import type { Work } from "./work.js";

export function stoppedBy(
  { settings }: Plan,
  { simulated, partial, isFromEarlierRelease }: Work,
): ScenarioResult["stoppedBy"] {
  if (!simulated?.unfinished || partial) return undefined;
  return settings.maxTime !== undefined || isFromEarlierRelease ? "time" : "work";
}

function limitInWords({ settings: { maxTime } }: Plan, { isFromEarlierRelease }: Work): string {
  if (maxTime !== undefined) return `in ${maxTime} s`;
  return isFromEarlierRelease
    ? "in the time allowed"
    : `within the default work limit (as much as ${WORK_LIMIT.toExponential().replace("+", "")} slots of CTM; set --max-time to run longer)`;
}

export function simulatedFields(
  key: string,
  estimate: Estimate,
  plan: Plan,
  work: Work,
  command: Command,
): MeasureResult {
  const { slots, precision } = plan.settings;
  const fixedWork = slots !== undefined;
  const undecided = !COMMANDS[command].judges || undefined;
  const outOfReach = (what: string): string =>
    work.partial ? "the run was interrupted" : `${what} is out of reach ${limitInWords(plan, work)}`;
  if (estimate.value === null) {
    const fellShort = estimate.effort > 0;
    return {
      estimate: null,
      undecided: fellShort ? undecided : undefined,
      note:
        fellShort && !fixedWork && (work.partial || work.simulated?.unfinished)
          ? `${outOfReach("simulation")}: ${estimate.note}`
          : estimate.note,
    };
  }
  const { value, low, high, standardError, reliable, precise, sparse, tailCurve } = estimate;
  const found = { estimate: value, low, high, standardError, unsettled: !reliable || undefined, tailCurve };
  const other = work.simulated?.otherRegime?.[key];
  if (other) {
    const otherRegime = other.value === null ? undefined : { estimate: other.value, low: other.low, high: other.high };
    const note = `${estimate.doubt}; ${work.simulated?.otherStart} the value is ${other.value === null ? "not observed" : `about ${formatNumber(other.value, 3)}`}`;
    return { ...found, otherRegime, undecided: work.simulated?.stable === false ? undefined : undecided, note };
  }
  const usualDoubt = sparse
    ? "few events were observed, so the interval is widened"
    : reliable
      ? undefined
      : "the run is too short for a reliable interval";
  const fellShort = !precise && !fixedWork;
  return {
    ...found,
    undecided: fellShort ? undecided : undefined,
    note: joinNotes(
      estimate.estimator === "splitting" ? "estimated by splitting" : undefined,
      estimate.note,
      fellShort && estimate.effort !== 0
        ? outOfReach(estimate.doubt ? "a reliable interval" : `precision ${precision}`)
        : undefined,
      precise ? undefined : (estimate.doubt ?? usualDoubt),
    ),
  };
}

export function reasonFor(
  measure: Measure,
  exact: ExactResult | undefined,
  { settings }: Plan,
  work: Work,
  command: Command,
): Reason | undefined {
  const { solution, simulated, partial } = work;
  if (isSteady(measure) && (solution?.stable ?? simulated?.stable) === false) return "unstable";
  if (simulated?.otherRegime?.[measure.key]) return "two-regimes";
  const estimate = simulated?.estimates[measure.key];
  const fixedWork = settings.slots !== undefined;
  const fellShort =
    estimate?.value === null ? estimate.effort > 0 : estimate && !estimate.precise && !(fixedWork && estimate.reliable);
  if (partial && (fellShort || (!estimate && (!exact || COMMANDS[command].simulates)))) return "interrupted";
  if (exact?.undecided || (fellShort && !fixedWork)) return "out-of-reach";
  if (fellShort) return "too-short";
  return exact?.exact === null || estimate?.value === null ? "unavailable" : undefined;
}
