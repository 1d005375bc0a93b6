import { ConvergenceError } from "../../../scenario/errors.js";
import type { Measure } from "../../../scenario/measure.js";
import { once } from "../../../scenario/once.js";
import { type ArrivalProcess, arrivalProcess } from "../../chains/arrivals.js";
import { dot } from "../../linalg/index.js";
import { type DiscreteDistribution, fromPmf } from "../../numerics/discrete-distribution.js";
import type { Exact } from "../../numerics/exact.js";
import { withRelativeError } from "../../numerics/exact.js";
import { statisticOf } from "../../numerics/statistics.js";
import type { ReportProgress } from "../../numerics/work.js";
import type { CtmRules } from "./chain.js";
import { delayDistribution, firstAttemptShare } from "./delay.js";
import { backlog, levelDistribution, stackDepth } from "./levels.js";
import { meanInSlot, SLOTS, type SlotMean } from "./recursion.js";
import { type CtmSteadyState, solveSteadyState, WORST_ERROR } from "./steady-state.js";

type Quantities = Record<string, () => Exact | DiscreteDistribution>;
export type SteadyMeasures = (measure: Measure) => Exact;

function measuresOf(quantities: Quantities): SteadyMeasures {
  return (measure) => {
    const answer = quantities[measure.quantity]();
    return "mean" in answer ? statisticOf(answer, measure) : answer;
  };
}

const exactly = (value: number): Exact => withRelativeError(value, 4 * Number.EPSILON);

const isPerPacket = (quantity: string): boolean => ["delay", "transmissions", "firstAttempt"].includes(quantity);
const ON_ITS_OWN = "no packets arrive, so this is the value for a single packet";

/** Where there are no errors and no batch exceeds the reception, every packet succeeds at once. */
export function withoutCollisions(process: ArrivalProcess): SteadyMeasures {
  const { load, phases } = process;
  const answer = measuresOf({
    throughput: () => exactly(load),
    idle: () =>
      withRelativeError(load > 0 ? dot(process.stationary, process.chances(0)) : 1, 4 * phases * Number.EPSILON),
    collision: () => exactly(0),
    drift: () => exactly(1),
    transmissions: () => exactly(1),
    firstAttempt: () => exactly(1),
    delay: () => fromPmf([0, 1]),
    backlog: () => fromPmf([1]),
    stackDepth: () => fromPmf([1]),
  });
  return (measure) => ({
    ...answer(measure),
    ...(load === 0 && isPerPacket(measure.quantity) && { note: ON_ITS_OWN }),
  });
}

/** At this load the chance that a packet meets another is far below rounding, however long errors keep it. */
const VANISHING_LOAD = 1e-60;

/** At load 0 every slot is idle, but a packet on its own would still be split after each error. */
export function loneWithErrors(rules: CtmRules, progress: ReportProgress): SteadyMeasures {
  const poisson = (rate: number): ArrivalProcess => arrivalProcess({ type: "poisson", rate });
  const perSlot = withoutCollisions(poisson(0));
  const perPacket = once(() => steadyMeasures(solveSteadyState(poisson(VANISHING_LOAD), rules, progress), progress));
  return (measure) =>
    isPerPacket(measure.quantity) ? { ...perPacket()(measure), note: ON_ITS_OWN } : perSlot(measure);
}

export function steadyMeasures(state: CtmSteadyState, progress: ReportProgress): SteadyMeasures {
  const { chain } = state;
  const { load } = state.process;
  const perSlot = (mean: SlotMean): number => state.average(meanInSlot(chain, mean));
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
    firstAttempt: () => state.withError(firstAttemptShare(state), 1),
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
