// Two ALOHA stations. Every mean follows from how often no station has a packet, and how often just one has.
import { BeyondReachError } from "../../../scenario/errors.js";
import type { SlottedAlohaScenario } from "../../../scenario/models/variants.js";
import { memoize, once } from "../../../scenario/once.js";
import type { ArrivalProcess } from "../../chains/arrivals.js";
import { slotOutcome } from "../../chains/channel.js";
import { addMultiple, dot, maxNorm, maxRowSum, rowSums, rowTimes, total } from "../../linalg/index.js";
import type { Exact } from "../../numerics/exact.js";
import type { GatedMeans } from "../gated-access.js";
import { type Occupancy, occupancy, pairWork } from "./pair-chain.js";
import { batchesOf, deviations, factorialMoment } from "./traffic.js";

/** For the largest chain. */
const MOST_WORK = 2e9;
const GROWTH = 1.4;
const TOLERANCE = 1e-9;
const LAST_RESORT = 1e-3;
const ROUNDING = 256 * Number.EPSILON;

interface Truncated extends Occupancy {
  /** The packets per slot that the cap turns away. */
  lost: number;
}

/** Gives a number that is read from the steady state. `noise` is the rounding in it. */
type Refine = (read: (state: Occupancy) => number, noise: number) => Exact;

/**
 * Raises the cap until a reading settles. The error is taken to fall no slower than the traffic that the cap turns away,
 * so a reading that stands still while that stays large is not trusted.
 */
function refiner(stateAt: (cap: number) => Truncated, caps: readonly number[], load: number): Refine {
  return (read, noise) => {
    let best = { value: 0, error: Number.POSITIVE_INFINITY };
    let expected = Number.POSITIVE_INFINITY;
    for (let i = 1; i < caps.length && !(best.error <= TOLERANCE * best.value + 8 * noise); i++) {
      const [coarse, fine] = [stateAt(caps[i - 1]), stateAt(caps[i])];
      const [value, change] = [read(fine), Math.abs(read(fine) - read(coarse))];
      const shrinking = coarse.lost < ROUNDING * load ? 0 : Math.min(Math.max(fine.lost / coarse.lost, 0), 1);
      // A change can be small by chance, so the one before counts too.
      best = { value, error: (2 * Math.max(change, expected)) / (1 - shrinking) + noise };
      expected = change * shrinking;
    }
    if (best.error <= LAST_RESORT * best.value + 8 * noise) return best;
    throw new BeyondReachError("at this load and with these arrivals, the two queues grow too long for the solver");
  };
}

/** `capacity` is what two busy stations deliver, and is above the load, which is above 0. */
export function pairMeans(scenario: SlottedAlohaScenario, process: ArrivalProcess, capacity: number): GatedMeans {
  const { probability, channel } = scenario;
  const { load, stationary } = process;
  const alone = probability * (1 - channel.errorRate);
  const spare = capacity - load;
  const rounding = (ROUNDING * Math.max(capacity, alone)) / spare;
  const batches = once(() => batchesOf(process));

  /** The cap spoils the scale of these probabilities long before their ratios. The scale that carries the load is known. */
  const stateAt = memoize((cap: number): Truncated => {
    const { none, one } = occupancy(scenario, batches(), cap);
    const unused = capacity * total(none) + (capacity - alone) * total(one);
    const scaled = (shares: Float64Array): Float64Array => shares.map((share) => (share * spare) / unused);
    return { none: scaled(none), one: scaled(one), lost: unused - spare };
  });
  const refine: Refine = (read, noise) => {
    const caps: number[] = [];
    const first = Math.max(batches().length, 8);
    for (let cap = first; pairWork(cap, batches()) <= MOST_WORK; cap = Math.ceil(cap * GROWTH)) caps.push(cap);
    return refiner(stateAt, caps.length < 3 ? [] : caps, load)(read, noise);
  };
  /** The mean of something that is 0 in a slot in which no station has a packet. */
  const perSlot = (ifOne: number, ifBoth: number): Exact =>
    refine(
      ({ one }) => ifOne * total(one) + (ifBoth * (load - alone * total(one))) / capacity,
      (rounding * load * Math.max(ifOne, ifBoth)) / Math.min(capacity, alone),
    );

  /**
   * If at most one packet leaves in a slot, the squares of the queues' sum n and of their difference have no drift just if
   *   (μ − λ) E n = μλ/s + E A(A − 1)/2 − r·f + (πF − rD) Z f.
   * μ and s are what two busy stations deliver and what one does, F is Σ k D_k, f its row sums, Z the phase's deviation
   * matrix, and r the departures by phase.
   */
  const delay = (): Exact => {
    const [arriving, pairs] = [1, 2].map((order) => factorialMoment(batches(), order));
    const [means, fundamental] = [rowSums(arriving).re, deviations(process)];
    const constant = (capacity * load) / alone + total(rowTimes(stationary, pairs)) / 2;
    const given = (leaving: Float64Array): number => {
      const net = addMultiple(rowTimes(stationary, arriving), rowTimes(leaving, process.transitions), -1);
      return 1 / 2 + (constant - dot(leaving, means) + dot(rowTimes(net, fundamental), means)) / spare / load;
    };
    const noise = (rounding * (constant + (load + capacity * maxRowSum(fundamental)) * maxNorm(means))) / spare / load;
    if (process.phases === 1) return { value: given(Float64Array.of(load)), error: noise + ROUNDING };
    return refine(
      ({ none, one }) => given(stationary.map((share, i) => capacity * (share - none[i] - one[i]) + alone * one[i])),
      noise,
    );
  };

  const [silent, together] = [1 - probability, slotOutcome(channel, 2)];
  const errs = probability * channel.errorRate;
  return {
    idle() {
      const { value, error } = perSlot(probability, probability * (1 + silent));
      return { value: 1 - value, error: error + Number.EPSILON };
    },
    collision: () => perSlot(errs, 2 * silent * errs + probability ** 2 * (together.allStay + together.oneCaptured)),
    transmissions() {
      const { value, error } = perSlot(probability, 2 * probability);
      return { value: value / load, error: error / load };
    },
    ...(channel.reception === 1 && { delay }),
  };
}
