// Which tails and quantiles a plain run leaves to splitting.
import { isPlayed } from "../../scenario/arrivals.js";
import type { Measure } from "../../scenario/measure.js";
import { simulatorOf } from "../../sim/registry.js";
import { LEADS } from "../../sim/splitting/cells.js";
import type { Estimate } from "../statistics/estimate.js";
import { WORK_LIMIT } from "../statistics/result.js";
import type { Request } from "./job.js";

/** The state of a plain job, as far as splitting reads it. */
export interface HandsOver {
  /** The keys of the measures that it has left to splitting. That is decided once. */
  handedOver?: string[];
}

/** The plain work that is done before the decision. What it has not seen by then, it could not measure within its limit. */
const SCOUTING = 2 ** 24;
/** Below this work limit there is no room for a pilot. */
const LEAST_LIMIT = 2 ** 28;
/** Splitting gains nothing on an event that is commoner than this. */
const RARE = 1e-3;

export function canSplit({ scenario }: Pick<Request, "scenario">, { quantity, statistic }: Measure): boolean {
  const isCovered = (statistic === "tail" || statistic === "quantile") && Object.hasOwn(LEADS, quantity);
  return isCovered && simulatorOf(scenario.model).copies === true && !isPlayed(scenario);
}

/** The measures that a plain job is to take. */
export const plainMeasures = (request: Request): readonly Measure[] =>
  request.estimator === "splitting"
    ? request.measures.filter((measure) => !canSplit(request, measure))
    : request.measures;

export const keptMeasures = (measures: readonly Measure[], { handedOver }: HandsOver): readonly Measure[] => {
  const gone = new Set(handedOver);
  return measures.filter(({ key }) => !gone.has(key));
};

const isUnseen = (estimate: Estimate): boolean => estimate.value !== null && estimate.unseen === true;

/**
 * On a rung of a plain run that has done so much work. It gives "scouting" while the run must go on, if only to see whether
 * an event is rare, and undefined while there is nothing to decide.
 */
export function handOver(
  request: Request,
  measures: readonly Measure[],
  estimatesOf: () => Record<string, Estimate>,
  work: number,
): string[] | "scouting" | undefined {
  const { estimator, workLimit = WORK_LIMIT } = request;
  const covered =
    estimator === "auto" && workLimit >= LEAST_LIMIT ? measures.filter((one) => canSplit(request, one)) : [];
  if (covered.length === 0) return undefined;
  const estimates = estimatesOf();
  const isAffordable = ({ effort }: Estimate): boolean => effort * work <= workLimit / 2;
  const outOfReach = covered.filter(({ key, statistic, argument }) => {
    const estimate = estimates[key];
    const chance = statistic === "tail" ? (estimate.value ?? 1) : 1 - argument;
    return isUnseen(estimate) || (chance < RARE && !isAffordable(estimate));
  });
  if (outOfReach.length === 0) return undefined;
  // If the event is impossible, the plain run's bound is the result, so it is made as low as was asked.
  const lacksBound = outOfReach.some(({ key }) => estimates[key].effort > 1 && isAffordable(estimates[key]));
  return work < SCOUTING || lacksBound ? "scouting" : outOfReach.map(({ key }) => key);
}
