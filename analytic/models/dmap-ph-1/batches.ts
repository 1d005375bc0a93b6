import { BeyondReachError, formatCount } from "../../../scenario/errors.js";
import type { ArrivalProcess } from "../../chains/arrivals.js";
import { add, addMultiple, type Matrix } from "../../linalg/index.js";

/** The batches that the solver works with: a finite list, in which the largest size stands for all larger ones too. */
export interface Batches {
  /** By size, from 0 to `largest`: the probability of that batch and of each move of the arrivals' phase. */
  matrices: Matrix[];
  /** The same for that size or more. */
  atLeast: Matrix[];
  largest: number;
  /** By the free places, from 0 to `largest`: the mean number in a batch who find none, for each phase. */
  excess: Float64Array[];
  /** What the cutting of rare batches can change in the probability of any event, per slot or per customer. */
  misplaced: number;
}

/** A batch that is cut is taken to be felt for at most this many slots, which is also the largest n of `@n`. */
const MEMORY = 1e12;
/** The most numbers that the blocks of all sizes may hold, for a chain with the phases of arrivals and service. */
const MAX_ENTRIES = 1e7;

/** Cuts the batches where at most `cutoff` is misplaced, or at the buffer, beyond which only the loss tells them apart. */
export function batchesOf(arrivals: ArrivalProcess, servicePhases: number, buffer: number, cutoff: number): Batches {
  const weight = MEMORY / Math.min(arrivals.load || 1, 1);
  const likely = Math.max(arrivals.likelyBatch(Math.max(cutoff / weight, 1e-300)), 1);
  const largest = Math.min(likely, buffer);
  const phases = arrivals.phases * servicePhases;
  if (largest * phases * phases > MAX_ENTRIES) {
    throw new BeyondReachError(
      `batches of up to ${formatCount(largest, "", "")} with ${formatCount(phases, "phase")} of arrivals and service ` +
        "are too many for the solver. Use fewer phases or a smaller buffer, or simulate the scenario.",
    );
  }
  const matrices = arrivals.batchesUpTo(largest);
  const atLeast = [...matrices];
  for (let size = largest - 1; size >= 0; size--) atLeast[size] = add(matrices[size], atLeast[size + 1]);

  // E(batch − room)⁺ is the sum of P(batch > k) over k ≥ room. Both sums run from the far end.
  const excess: Float64Array[] = [];
  const [beyond, sum] = [new Float64Array(arrivals.phases), new Float64Array(arrivals.phases)];
  for (let room = likely; room >= 0; room--) {
    addMultiple(sum, addMultiple(beyond, arrivals.chances(room + 1)));
    if (room <= largest) excess.push(sum.slice());
  }
  return { matrices, atLeast, largest, excess: excess.reverse(), misplaced: weight * arrivals.tail(likely + 1) };
}
