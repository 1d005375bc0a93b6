/** What the arrivals alone say about the marked slots: how many must come, and in what rhythm. */
import { NotCoveredError } from "../../../scenario/errors.js";
import type { ArrivalProcess } from "../../chains/arrivals.js";
import { add, dot, Matrix, maxNorm, multiply, rowTimes, total } from "../../linalg/index.js";
import { type CtmRules, requireRoom } from "./chain.js";

export type MarkedSlots = "all" | "success" | "collision";

/** How many marked slots a run is sure to hold. The mean time of a mark that may never come is infinite. */
export interface Horizon {
  /** So many are sure to come. */
  sure: number;
  /** More than so many are not. Between the two it depends on which arrivals cannot be avoided. */
  possible: number;
  /** No mark comes once the initial collision is resolved. */
  ends: boolean;
}

const ENDLESS: Horizon = { sure: Number.POSITIVE_INFINITY, possible: Number.POSITIVE_INFINITY, ends: false };
const exactly = (marks: number): Horizon => ({ sure: marks, possible: marks, ends: true });

/** Whether the arrivals may start with any number of empty slots. A silence longer than the phases holds a cycle. */
function mayStaySilent({ initial, phases, batch }: ArrivalProcess): boolean {
  let possible = Matrix.row(initial);
  for (let slot = 0; slot < phases; slot++) {
    possible = Matrix.row(multiply(possible, batch(0)).re.map(Math.sign));
  }
  return total(possible.re) > 0;
}

/** Whether batches of this size or more come only in phases that are left for good. */
function diesOut({ stationary, atLeast }: ArrivalProcess, size: number): boolean {
  return stationary.includes(0) && total(rowTimes(stationary, atLeast(size))) === 0;
}

/** Whether the arrivals may reach their lasting phases with no batch of this size or more. */
function maySettleBelow({ initial, stationary, phases, batchesUpTo }: ArrivalProcess, size: number): boolean {
  const moves = add(Matrix.identity(phases), ...batchesUpTo(size).slice(0, size));
  let possible = initial;
  for (let slot = 0; slot < phases; slot++) possible = rowTimes(possible, moves).map(Math.sign);
  return dot(possible, stationary) > 0;
}

export function horizonOf(
  process: ArrivalProcess,
  start: CtmRules & { initialCollision: number },
  marking: MarkedSlots,
): Horizon {
  const { largestBatch, chances } = process;
  const { split, initialCollision } = start;
  const occurs = (size: number): boolean => maxNorm(chances(size)) > 0;
  if (marking === "all") return ENDLESS;
  // A collision adds at most Q − 1 groups, and the packets must end in a group each.
  const fewest = Math.ceil(Math.max(initialCollision - 1, 0) / (split.length - 1));
  const marked = marking === "success" ? 1 : 2;
  if (largestBatch >= marked && diesOut(process, marked)) {
    // The initial packets see the fewest marks if no others join them.
    if (maySettleBelow(process, initialCollision > 0 ? 1 : marked) && (initialCollision === 0 || process.load === 0)) {
      return exactly(marking === "success" ? initialCollision : fewest);
    }
    throw new NotCoveredError(
      `the ${marking === "success" ? "arrivals" : "collisions"} die out, and the solver cannot tell how many are sure to come`,
    );
  }
  if (marking === "success") {
    if (largestBatch === 0) return exactly(initialCollision);
    return !Number.isFinite(largestBatch) || occurs(0) || occurs(1) ? ENDLESS : exactly(0);
  }
  if (largestBatch > 1) return ENDLESS;
  if (initialCollision === 0) return exactly(0);
  // With a packet in every slot, the initial ones are never all gone.
  if (!occurs(0)) return { ...ENDLESS, ends: true };
  // The search is cubic in the phases, so it waits for the check that the least chain would fit.
  requireRoom(process, start, 2);
  return mayStaySilent(process) ? exactly(fewest) : { sure: fewest, possible: Number.POSITIVE_INFINITY, ends: true };
}

const greatestCommonDivisor = (a: number, b: number): number =>
  b === 0 ? Math.abs(a) : greatestCommonDivisor(b, a % b);

/** A longer period is left for the inversion to find, since few of its roots of unity may matter. */
const LONGEST_PERIOD = 24;

/**
 * The greatest number that divides the marks of every cycle of phases: its slots, or its packets. The transients ripple
 * with this period. Those in slots do not if the first phase is stationary.
 */
export function arrivalPeriod(process: ArrivalProcess, marking: MarkedSlots): number {
  const { phases, largestBatch, batch, initial, stationary } = process;
  const isSmooth = marking === "collision" || (marking === "all" && initial === stationary);
  if (isSmooth || !Number.isFinite(largestBatch)) return 1;
  const marksTo = new Map([[0, 0]]);
  let period = 0;
  for (const [from, marksBefore] of marksTo) {
    for (let size = 0; size <= largestBatch; size++) {
      for (let to = 0; to < phases; to++) {
        if (batch(size).get(from, to) === 0) continue;
        const marks = marksBefore + (marking === "all" ? 1 : size);
        if (!marksTo.has(to)) marksTo.set(to, marks);
        period = greatestCommonDivisor(period, marks - (marksTo.get(to) as number));
      }
    }
  }
  return period >= 1 && period <= LONGEST_PERIOD ? period : 1;
}
