// A slot of ALOHA in which every station has a packet.
import type { SlottedAlohaScenario } from "../../../scenario/models/variants.js";
import { slotOutcome } from "../../chains/channel.js";
import type { Exact } from "../../numerics/exact.js";
import { positive } from "../partial-solver.js";

export interface BusySlot {
  /** Packets delivered. */
  throughput: Exact;
  idle: Exact;
  collision: Exact;
}

/** Binomial weights are followed outwards from the largest, which is 1, until they are this small. */
const LEAST_WEIGHT = 1e-300;

/** Averages over the binomial number of senders. The cost grows as its standard deviation. */
export function busySlot({ stations, probability, channel }: SlottedAlohaScenario): BusySlot {
  const sums = { mass: 0, throughput: 0, idle: 0, collision: 0, terms: 0 };
  const count = (senders: number, weight: number): void => {
    const { leaves, allStay, oneCaptured } = slotOutcome(channel, senders);
    sums.terms++;
    sums.mass += weight;
    sums.throughput += weight * senders * leaves;
    sums.idle += senders === 0 ? weight : 0;
    sums.collision += weight * (allStay + oneCaptured);
  };
  const peak = Math.min(Math.floor((stations + 1) * probability), stations);
  const growth = (senders: number): number => (probability * (stations - senders)) / (1 - probability) / (senders + 1);
  count(peak, 1);
  for (let n = peak, weight = 1; n < stations && weight > LEAST_WEIGHT; n++) {
    weight *= growth(n);
    count(n + 1, weight);
  }
  for (let n = peak - 1, weight = 1; n >= 0 && weight > LEAST_WEIGHT; n--) {
    weight /= growth(n);
    count(n, weight);
  }
  const average = (sum: number, isImpossible: boolean): Exact =>
    isImpossible ? { value: 0, error: 0 } : positive(sum / sums.mass, (8 + 4 * sums.terms) * Number.EPSILON);
  const isCertain = probability === 1;
  return {
    throughput: average(sums.throughput, isCertain && sums.throughput === 0),
    idle: average(sums.idle, isCertain),
    collision: average(sums.collision, stations <= channel.reception && channel.errorRate === 0),
  };
}
