import { ConvergenceError } from "../../../scenario/errors.js";
import type { Measure } from "../../../scenario/measure.js";
import { Matrix } from "../../linalg/index.js";
import { type DiscreteDistribution, fromPmf } from "../../numerics/discrete-distribution.js";
import type { Exact } from "../../numerics/exact.js";
import { withRelativeError } from "../../numerics/exact.js";
import { once } from "../../numerics/once.js";
import { statisticOf } from "../../numerics/statistics.js";
import type { ReportProgress } from "../../numerics/work.js";
import { delayDistribution } from "./delay.js";
import { backlog, levelDistribution, stackDepth } from "./levels.js";
import { meanInSlot, SLOTS } from "./recursion.js";
import { type CtmSteadyState, WORST_ERROR } from "./steady-state.js";

type Quantities = Record<string, () => Exact | DiscreteDistribution>;
export type SteadyMeasures = (measure: Measure) => Exact;

function measuresOf(quantities: Quantities): SteadyMeasures {
  return (measure) => {
    const answer = quantities[measure.quantity]();
    return "mean" in answer ? statisticOf(answer, measure) : answer;
  };
}

const exactly = (value: number): Exact => withRelativeError(value, 4 * Number.EPSILON);

/** Where no batch exceeds 1, every packet succeeds at once. */
export function withoutCollisions(load: number): SteadyMeasures {
  const answer = measuresOf({
    throughput: () => exactly(load),
    idle: () => ({ value: Math.max(1 - load, 0), error: exactly(load).error }),
    collision: () => exactly(0),
    drift: () => exactly(1),
    transmissions: () => exactly(1),
    firstAttempt: () => exactly(1),
    delay: () => fromPmf([0, 1]),
    backlog: () => fromPmf([1]),
    stackDepth: () => fromPmf([1]),
  });
  const isPerPacket = (quantity: string): boolean => ["delay", "transmissions", "firstAttempt"].includes(quantity);
  return (measure) => ({
    ...answer(measure),
    ...(load === 0 && isPerPacket(measure.quantity) && { note: "no packets arrive; this is for a packet on its own" }),
  });
}

export function steadyMeasures(state: CtmSteadyState, progress: ReportProgress): SteadyMeasures {
  const { chain } = state;
  const { load } = state.process;
  const perSlot = (ofCount: (senders: number) => number | boolean): number => state.average(meanInSlot(chain, ofCount));
  const firstAttempt = (): Exact => {
    const alone = meanInSlot(chain, SLOTS.success).re.fill(0, chain.phases);
    return state.withError(state.average(Matrix.column(alone)) / load, 1);
  };
  const transmissions = (): Exact => state.withError(perSlot((senders) => senders) / load);
  const backlogDistribution = once(() => levelDistribution(state, backlog));
  /** By Little's law. */
  const meanDelay = (): Exact => {
    const [sending, waiting] = [transmissions(), backlogDistribution().mean()];
    return { value: sending.value + waiting.value / load, error: sending.error + waiting.error / load };
  };
  const answer = measuresOf({
    throughput: () => exactly(load),
    idle: () => state.withError(perSlot(SLOTS.idle)),
    collision: () => state.withError(perSlot(SLOTS.collision), load),
    drift: () => state.withError(state.drift),
    transmissions,
    firstAttempt,
    delay: once(() => delayDistribution(state, meanDelay, progress)),
    backlog: backlogDistribution,
    stackDepth: once(() => levelDistribution(state, stackDepth)),
  });
  return (measure) => {
    if (measure.quantity === "throughput" || state.hasDigits) return answer(measure);
    throw new ConvergenceError("the steady state", {
      error: state.roundingError,
      tolerance: WORST_ERROR,
      advice: "The load is within rounding of the capacity, or the phases change too slowly; try a lower load.",
    });
  };
}
