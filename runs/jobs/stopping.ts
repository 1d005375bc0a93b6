import { extent } from "simple-statistics";
import type { Measure } from "../../scenario/measure.js";
import type { Estimate } from "../statistics/estimate.js";
import type { Look, WorkForecast } from "./job.js";

/** The lengths at which a run may stop rise by √2, from `first`. They do not depend on what is asked of the run. */
export const rungLength = (first: number, rung: number): number => Math.ceil(first * 2 ** (rung / 2));

/** How long the replications must be for the easiest of the measures that are not yet in hand, and for all of them. */
export interface Shortfall {
  least: number;
  most: number;
}

const needsWork = (estimate: Estimate): boolean => (estimate.value === null ? estimate.effort > 0 : !estimate.precise);

/** The stopping rule, for replications of the given length. Undefined: the run may stop. */
export function shortfallOf(estimates: Record<string, Estimate>, length: number): Shortfall | undefined {
  const efforts = Object.values(estimates)
    .filter(needsWork)
    .map(({ effort }) => Math.max(1, effort || 2));
  if (efforts.length === 0) return undefined;
  const [least, most] = extent(efforts);
  return { least: least * length, most: most * length };
}

/** How many times its first length a look asks of the job that has these measures. */
export const growthAt = ({ doublings }: Look, measures: readonly Measure[]): number =>
  2 ** measures.reduce((most, { key }) => Math.max(most, doublings[key]), 0);

/** The stopping rule of a run that is told its length. */
export const shortOf = (needed: number, length: number): Shortfall | undefined =>
  length < needed ? { least: needed, most: needed } : undefined;

/** The work ahead of replications that stand at one length and are heading for `target`. */
export function forecastFor(
  shortfall: Shortfall | undefined,
  length: number,
  target: number,
  workUpTo: (length: number) => number,
): WorkForecast {
  const [soonest, latest] = [shortfall?.least, shortfall?.most].map((needed = 0) => workUpTo(Math.max(target, needed)));
  return { done: workUpTo(length), next: workUpTo(target), soonest, latest };
}
