import type { ModelledArrivals } from "../../../scenario/arrivals.js";
import { formatNumber } from "../../../scenario/errors.js";
import { type ArrivalProcess, arrivalProcess } from "../../chains/arrivals.js";
import type { Stability } from "../../chains/questions.js";
import { Matrix } from "../../linalg/index.js";
import { attempt, type Exact } from "../../numerics/exact.js";
import { Budget, type ReportProgress, WORK_LIMIT } from "../../numerics/work.js";
import { findCapacity } from "../capacity.js";
import { type CtmRules, capChain, firstCap, leastColliding, requireRoom } from "./chain.js";
import { steadyStateWork } from "./cost.js";
import { Recursion } from "./recursion.js";
import { type CtmSteadyState, solveSteadyState } from "./steady-state.js";

/** The loads that a search tries, as a rule. */
const LIKELY_TRIALS = 12;
const TOO_MUCH =
  "the search for the capacity would take minutes. Use a smaller reception, smaller batches or fewer phases, or simulate the scenario.";

/**
 * The load at which ρ(K) = 1 (docs/methods/ctm.md). There 1/max (I − K)⁻¹1 falls to 0 about linearly, whereas the
 * drift drops like a step if the reception is large. Each trial starts from the last stable one's cap and
 * solution.
 */
export function ctmCapacity(arrivals: ModelledArrivals, rules: CtmRules, progress: ReportProgress): Exact {
  const { reception, errorRate } = rules.channel;
  let nearest: CtmSteadyState | undefined;
  // On the collision channel, programs rely on every size that `requireRoom` allows.
  const budget = new Budget(reception > 1 ? WORK_LIMIT : Number.POSITIVE_INFINITY, TOO_MUCH);
  let trials = 0;
  const excess = (trial: ModelledArrivals): number => {
    const process = arrivalProcess(trial);
    if (process.largestBatch < leastColliding(rules)) return -1;
    if (process.load >= reception) return 1;
    const cap = Math.max(firstCap(process, rules), nearest?.chain.cap ?? 0);
    requireRoom(process, rules, cap);
    const work = steadyStateWork(cap, process.phases, rules.split.length);
    budget.expect(work * (LIKELY_TRIALS - trials++));
    budget.spend(work);
    const state = solveSteadyState(process, rules, progress, nearest);
    if (state.stable) nearest = state;
    // Past capacity the lengths have further poles, so their sign is no guide there.
    const size = Number.isNaN(state.condition) ? 1 : Math.min(1 / state.condition, 1);
    return state.stable ? -size : size;
  };
  const start = 0.33 * reception * (1 - errorRate);
  const { value, error } = findCapacity(arrivals, { excess, excessError: 0, start, growth: 1.12 });
  // Each retry after an error adds its rounding.
  const rounding = nearest ? (nearest.noise * nearest.chain.cap) / (1 - errorRate) : 0;
  const loadError = nearest ? nearest.lostShare + nearest.loadError + rounding : 0;
  return { value, error: error + 4 * loadError * value };
}

/**
 * Whether the empty system can come to a group that only the cap limits. The recursion subtracts nothing on a channel with
 * capture, so run on zeros and ones it tells which changes of phase, and then which groups, are possible.
 */
export function groupsCanGrow(rules: CtmRules, process: ArrivalProcess): boolean {
  const chain = capChain(process, rules, firstCap(process, rules));
  const { order, phases } = chain;
  const recursion = new Recursion(chain);
  const passages = new Matrix(order, phases);
  for (let isSettled = false; !isSettled; ) {
    const possible = recursion.step(passages).re.map(Math.sign);
    isSettled = possible.every((sign, at) => sign === passages.re[at]);
    passages.re.set(possible);
  }
  const offspring = recursion.offspring(passages);
  const reached = new Set([...process.initial.keys()].filter((phase) => process.initial[phase] > 0));
  for (const group of reached) {
    // The largest group is what a capture leaves of the most senders.
    if (group >= order - 2 * phases) return true;
    for (let next = 0; next < order; next++) {
      const followsEmpty = group < phases && next < phases && passages.get(group, next) > 0;
      if (followsEmpty || offspring.get(group, next) > 0) reached.add(next);
    }
  }
  return false;
}

/** `state` is absent at a load that no slot could carry. The capacity is asked for only if the load may have reached it. */
export function stabilityOf(load: number, state: CtmSteadyState | undefined, capacity: () => Exact): Stability {
  if (state?.stable && state.hasDigits) return { stable: true };
  const found = attempt(capacity);
  const limit = found instanceof Error ? undefined : found;
  if (limit && Math.abs(load - limit.value) <= limit.error) {
    return { stable: false, reason: `the load ${formatNumber(load, 12)} is the capacity, to within rounding` };
  }
  if (state?.stable) return { stable: true };
  if (!limit) {
    return {
      stable: false,
      reason: `at the load ${formatNumber(load, 6)}, collisions come faster than they are resolved`,
    };
  }
  const digits = [6, 9, 12].find((count) => formatNumber(load, count) !== formatNumber(limit.value, count)) ?? 16;
  const [above, below] = [load, limit.value].map((value) => formatNumber(value, digits));
  return { stable: false, reason: `the load ${above} is above the capacity ${below}` };
}
