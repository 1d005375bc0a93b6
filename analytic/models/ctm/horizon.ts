/** What the arrivals alone say about the marked slots: how many must come, and in what rhythm. */
import { NotCoveredError } from "../../../scenario/errors.js";
import type { ArrivalProcess } from "../../chains/arrivals.js";
import { add, dot, Matrix, maxNorm, multiply, rowTimes, total } from "../../linalg/index.js";
import { type CtmRules, leastColliding, requireRoom } from "./chain.js";
import type { MarkedSlots } from "./recursion.js";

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

/** The fewest successes or collisions in which these packets may leave, if no others join them. */
function fewestMarks({ split, channel }: CtmRules, packets: number, marking: MarkedSlots): number {
  const { reception, capture } = channel;
  // Packets that stay together may be captured one by one, but for the last.
  if (marking === "success") return capture > 0 ? Math.min(packets, 1) : Math.ceil(packets / reception);
  // A collision adds at most Q − 1 groups that each take as many as the reception, and may capture one packet more.
  return Math.ceil(Math.max(packets - reception, 0) / (reception * (split.length - 1) + Number(capture > 0)));
}

export function horizonOf(
  process: ArrivalProcess,
  start: CtmRules & { initialCollision: number },
  marking: MarkedSlots,
): Horizon {
  if (marking === "all") return ENDLESS;
  const { largestBatch, chances } = process;
  const { initialCollision, channel } = start;
  const occursUpTo = (most: number): boolean => {
    for (let size = 0; size <= Math.min(most, largestBatch); size++) if (maxNorm(chances(size)) > 0) return true;
    return false;
  };
  const fewest = fewestMarks(start, initialCollision, marking);
  const marked = marking === "success" ? 1 : leastColliding(start);
  if (largestBatch >= marked && diesOut(process, marked)) {
    // The initial packets see the fewest marks if no others join them.
    if (maySettleBelow(process, initialCollision > 0 ? 1 : marked) && (initialCollision === 0 || process.load === 0)) {
      return exactly(fewest);
    }
    throw new NotCoveredError(
      `the ${marking === "success" ? "arrivals" : "collisions"} eventually stop, and the solver cannot tell how many occur with probability 1`,
    );
  }
  if (marking === "success") {
    if (largestBatch === 0) return exactly(fewest);
    return !Number.isFinite(largestBatch) || occursUpTo(channel.reception) ? ENDLESS : exactly(0);
  }
  if (largestBatch >= marked) return ENDLESS;
  if (initialCollision === 0) return exactly(0);
  // If every batch fills the reception, the initial packets are never all gone.
  if (!occursUpTo(channel.reception - 1)) return { ...ENDLESS, ends: true };
  // The search is cubic in the phases, so it waits for the check that the least chain would fit.
  requireRoom(process, start, 2);
  return mayStaySilent(process) ? exactly(fewest) : { sure: fewest, possible: Number.POSITIVE_INFINITY, ends: true };
}

const greatestCommonDivisor = (a: number, b: number): number =>
  b === 0 ? Math.abs(a) : greatestCommonDivisor(b, a % b);

/** A longer period is left for the inversion to find, since few of its roots of unity may matter. */
const LONGEST_PERIOD = 24;

/**
 * The greatest number that divides the marks of every cycle of phases: its slots, or the successes that its batches need.
 * The transients ripple with this period. Those in slots do not if the first phase is stationary.
 */
export function arrivalPeriod(process: ArrivalProcess, { channel }: CtmRules, marking: MarkedSlots): number {
  const { phases, largestBatch, batch, initial, stationary } = process;
  const isSmooth = marking === "collision" || (marking === "all" && initial === stationary);
  if (isSmooth || !Number.isFinite(largestBatch)) return 1;
  const marksTo = new Map([[0, 0]]);
  let period = 0;
  for (const [from, marksBefore] of marksTo) {
    for (let size = 0; size <= largestBatch; size++) {
      for (let to = 0; to < phases; to++) {
        if (batch(size).get(from, to) === 0) continue;
        const marks = marksBefore + (marking === "all" ? 1 : Math.ceil(size / channel.reception));
        if (!marksTo.has(to)) marksTo.set(to, marks);
        period = greatestCommonDivisor(period, marks - (marksTo.get(to) as number));
      }
    }
  }
  return period >= 1 && period <= LONGEST_PERIOD ? period : 1;
}
