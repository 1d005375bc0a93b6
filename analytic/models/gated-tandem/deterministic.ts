// Under deterministic service queue 1's times have atoms and kinks, which defeat inversion. Their tails are finite
// sums instead, over the size of the batch in service when a customer arrives and the customers who will go first.

import { BeyondReachError } from "../../../scenario/errors.js";
import { total } from "../../linalg/index.js";
import { tailSums } from "../../numerics/discrete-distribution.js";
import type { Exact } from "../../numerics/exact.js";
import { poissonTerms } from "../../numerics/special.js";
import type { FirstQueueTime } from "./gate.js";
import { roundingAt } from "./tandem.js";
import type { UnboundedGate } from "./unbounded-gate.js";

/** The sums cost the square of this. */
const LARGEST_BATCH = 5000;

const poissonPmf = (mean: number): Float64Array => poissonTerms(mean, Math.ceil(mean + 10 * Math.sqrt(mean)) + 25);

/** P(N > k) for a Poisson N. */
const poissonTails = (mean: number): Float64Array => tailSums(poissonPmf(mean));

/** Σ weights[k]·(the part of a stretch of this length in which an arrival, with k services to follow it, outlasts x). */
function lateSpan(weights: Float64Array, length: number, x: number): number {
  let sum = 0;
  for (let k = Math.max(Math.ceil(x - length), 0); k < weights.length; k++) {
    sum += weights[k] * Math.min(length + k - x, length);
  }
  return sum;
}

/** The mean time in a gate period during which an arrival would wait longer than x in order of arrival. */
function lateInOrder(sizes: Float64Array, load: number, x: number): number {
  const whole = Math.floor(x);
  let sum = 0;
  for (let size = 1; size < sizes.length; size++) {
    // With more than x services ahead, any moment of the stretch is too late.
    sum += sizes[size] * total(poissonTails(load * size).subarray(whole + 1));
    // Otherwise what counts is the stretch plus the services ahead, which here make whole + size.
    const tails = poissonTails(load * (size - (x - whole)));
    for (let ahead = Math.min(whole, tails.length - 1); ahead >= 0 && whole + size - ahead < sizes.length; ahead--) {
      sum += sizes[whole + size - ahead] * tails[ahead];
    }
  }
  return sum / load;
}

function lateTime(gate: UnboundedGate, time: "waiting1" | "sojourn1", x: number): number {
  const { load, order } = gate.tandem;
  if (gate.negligibleFrom > LARGEST_BATCH) {
    throw new BeyondReachError(
      `under deterministic service the distribution of ${time} needs batches of up to ${gate.negligibleFrom} here, and the ` +
        `solver handles ${LARGEST_BATCH}; ask for the mean and sd, or try a lower load`,
    );
  }
  const sizes = gate.chances().slice();
  sizes.set([0, sizes[0] + sizes[1]]);
  if (time === "waiting1" && order === "fcfs") return lateInOrder(sizes, load, x);
  const late =
    time === "sojourn1"
      ? (size: number) => lateSpan(poissonPmf(load * size), size, x - 1)
      : (size: number) => lateSpan(poissonTails(load * size), size, x) / (load * size);
  return total(sizes.map((chance, size) => (size === 0 ? 0 : chance * late(size))));
}

/** P(X > x), for x > 0. */
export function deterministicTail(gate: UnboundedGate, time: FirstQueueTime): (x: number) => Exact {
  const { load } = gate.tandem;
  return (x) => {
    if (time !== "waiting1" && x < 1) return { value: 1, error: 0 };
    if (time === "gatePeriod") {
      const long = gate.gateCount().tail(Math.floor(x));
      const idle = gate.emptyProbability() * Math.exp(-load * (x - 1));
      return { value: long.value + idle, error: long.error + idle * (roundingAt(load) + load * x * Number.EPSILON) };
    }
    const period = gate.periodMoments().mean.value;
    const value = lateTime(gate, time, x) / period;
    // A time beyond x needs a batch of about x/2 or more, now or next.
    const noise = (gate.errorFrom(Math.max(x / 2 - 1, 1)) * gate.negligibleFrom) / period;
    return { value, error: value * roundingAt(load) + noise };
  };
}
