import { BeyondReachError } from "../../../scenario/errors.js";
import type { DiscreteService } from "../../../scenario/service.js";
import { dot, Matrix, rowSums } from "../../linalg/index.js";
import { visits } from "../../linalg/visits.js";

/**
 * A discrete phase-type distribution: a service starts in a phase drawn from `start` (β), moves by `moves` (T) and ends
 * by `ends`.
 */
export interface DiscretePhaseType {
  /** A row. */
  start: Matrix;
  moves: Matrix;
  /** A column. */
  ends: Matrix;
  /** The slots that every service takes, if it is known to be constant. */
  constant?: number;
}

/** The most phases, of service and arrivals together, that the solver's dense blocks may have. */
const MAX_PHASES = 1500;

/** Stages in a row, each left with the same probability in every slot. */
function stages(count: number, mean: number): DiscretePhaseType {
  const [leave, stay] = [count / mean, (mean - count) / mean];
  return {
    start: Matrix.build(1, count, (_, j) => (j === 0 ? 1 : 0)),
    moves: Matrix.build(count, count, (i, j) => (j === i ? stay : j === i + 1 ? leave : 0)),
    ends: Matrix.build(count, 1, (i) => (i === count - 1 ? leave : 0)),
    ...(stay === 0 && { constant: count }),
  };
}

function phasesOf(service: DiscreteService): number {
  if (service.type === "phase-type") return service.initial.length;
  if (service.type === "negative-binomial") return service.phases;
  return service.type === "geometric" ? 1 : service.mean;
}

export function serviceOf(service: DiscreteService, arrivalPhases: number): DiscretePhaseType {
  const phases = phasesOf(service);
  if (phases * arrivalPhases > MAX_PHASES) {
    throw new BeyondReachError(
      `${phases} service phases × ${arrivalPhases} arrival phases exceed the solver's limit of ${MAX_PHASES}. ` +
        "Use longer slots, or simulate the scenario.",
    );
  }
  if (service.type !== "phase-type") return stages(phases, service.mean);
  const moves = Matrix.from(service.transitions);
  // A row that is meant to sum to 1 may miss it by a rounding.
  const ends = rowSums(moves).re.map((sum) => (1 - sum > 2 * Number.EPSILON ? 1 - sum : 0));
  return { start: Matrix.row(service.initial), moves, ends: Matrix.column(ends) };
}

/** This much is added to each probability of an end, so that a phase that is never entered, and never left, spoils no sum. */
export const LEAK = 1e-100;

/** From each phase, the mean slots that the rest of a service spends in each. */
export const slotsInPhases = ({ moves, ends }: DiscretePhaseType): Matrix =>
  visits(moves, Matrix.column(ends.re.map((chance) => chance + LEAK)));

export const meanOf = (service: DiscretePhaseType): number => dot(service.start.re, rowSums(slotsInPhases(service)).re);

export const meanService = (service: DiscreteService): number =>
  service.type === "phase-type" ? meanOf(serviceOf(service, 1)) : service.mean;
