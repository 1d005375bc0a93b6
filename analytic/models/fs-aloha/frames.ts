import { BeyondReachError } from "../../../scenario/errors.js";
import type { ArrivalProcess } from "../../chains/arrivals.js";
import { addScaled, Matrix, maxRowSum, rowSums } from "../../linalg/index.js";
import { Slots } from "./slots.js";

/** The slots that new requests pick from in an idle and in a busy frame, and those of the oldest set. */
export type FrameLayout = Record<"idle" | "busy" | "retry", Slots>;

export const frameLayout = (newSlots: number, retrySlots: number): FrameLayout => ({
  idle: new Slots(newSlots + retrySlots),
  busy: new Slots(newSlots),
  retry: new Slots(retrySlots),
});

/** One member alone never fails, so sets have this size or more. Tables by size start here. */
export const SMALLEST_SET = 2;

/** What the new requests of one frame come to, with the move of the arrival phase. */
export interface NewRequests {
  /** None of them fails: E₀ in a busy frame, F₀ in an idle one. */
  noSet: Matrix;
  /** They form a set: one block for each size, side by side. */
  bySize: Matrix;
  /** The sum of those blocks. */
  anySet: Matrix;
  /** The column of their mean successes. */
  successes: Matrix;
}

/** Everything that one frame can do, for batches up to a cap. Larger batches count as that large. */
export interface Frames {
  arrivals: ArrivalProcess;
  /** The number of set sizes. */
  sizes: number;
  idle: NewRequests;
  busy: NewRequests;
  /** For the head of each size: the probability of each size after a frame, of none left, and of any success at all. */
  shrinks: Matrix;
  clears: Float64Array;
  progress: Float64Array;
  /** Its mean successes in a frame, and its mean frames until it has gone. */
  successes: Float64Array;
  clearingTimes: Float64Array;
  /** The most that any phase gives to batches above the cap. */
  cutOff: number;
}

function newcomers(batches: readonly Matrix[], slots: Slots): NewRequests {
  const phases = batches[0].rows;
  const byFailures = batches.map(() => Matrix.zeros(phases));
  const successes = Matrix.zeros(phases, 1);
  for (const [requests, batch] of batches.entries()) {
    for (const [failed, chance] of slots.failures(requests).entries()) addScaled(byFailures[failed], batch, chance);
    addScaled(successes, rowSums(batch), slots.meanSuccesses(requests));
  }
  const sets = byFailures.slice(SMALLEST_SET);
  const anySet = sets.reduce((sum, block) => addScaled(sum, block), Matrix.zeros(phases));
  return { noSet: byFailures[0], bySize: Matrix.fromBlocks([sets]), anySet, successes };
}

/** Past both of these, sizes × phases and sizes × phases³, every route would build the frames only to refuse its work. */
const MOST = { order: 3000, work: 1e8 };

export function framesOf(arrivals: ArrivalProcess, { idle, busy, retry }: FrameLayout, cap: number): Frames {
  const largest = Math.max(cap, SMALLEST_SET);
  const sizes = largest - SMALLEST_SET + 1;
  // This refuses a cap that is out of reach, before any matrix is built.
  retry.failures(largest);
  if (largest * arrivals.phases > MOST.order && largest * arrivals.phases ** 3 > MOST.work) {
    throw new BeyondReachError(
      `batches of up to ${largest} in ${arrivals.phases} phases would take the solver minutes. ` +
        "Use smaller batches or fewer phases, or simulate the scenario.",
    );
  }
  const batches = arrivals.batchesUpTo(largest);
  const bySize = (value: (size: number) => number): Float64Array =>
    Float64Array.from({ length: sizes }, (_, i) => value(i + SMALLEST_SET));
  return {
    arrivals,
    sizes,
    idle: newcomers(batches, idle),
    busy: newcomers(batches, busy),
    shrinks: Matrix.build(sizes, sizes, (i, j) => retry.failures(i + SMALLEST_SET)[j + SMALLEST_SET] ?? 0),
    clears: bySize((size) => retry.failures(size)[0]),
    progress: bySize((size) => retry.progress(size)),
    successes: bySize((size) => retry.meanSuccesses(size)),
    clearingTimes: bySize((size) => retry.clearingTime(size)),
    cutOff: maxRowSum(arrivals.atLeast(largest + 1)),
  };
}

/** A number for each size of the head, as a column over its sizes and the arrival phases. */
export function overHeads({ sizes, arrivals: { phases } }: Frames, bySize: (index: number) => number): Matrix {
  return Matrix.build(sizes * phases, 1, (i) => bySize(Math.floor(i / phases)));
}

/**
 * A cap above which batches have a probability below `tolerance`, even when weighted by a power of their clearing time.
 * That time grows geometrically with the size, so rare large sets rule the higher moments.
 */
export function capFor(arrivals: ArrivalProcess, retry: Slots, tolerance: number, power: number): number {
  const weight = (size: number): number => {
    const chance = arrivals.tail(size);
    return chance > 0 ? chance * retry.clearingTime(size) ** power : 0;
  };
  if (Number.isFinite(arrivals.largestBatch)) {
    let cap = arrivals.largestBatch;
    while (cap > SMALLEST_SET && weight(cap) < tolerance) cap--;
    return cap;
  }
  let cap = arrivals.likelyBatch(tolerance);
  while (weight(cap + 1) > Math.min(tolerance, 0.8 * weight(cap))) cap++;
  return cap;
}
