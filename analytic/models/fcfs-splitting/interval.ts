// One collision resolution interval of Gallager's algorithm, for a window that holds a Poisson number of packets.
// Let z count its N slots and w the share F of the window that it settles. At depth i ≥ 1 a half is the share f = 2⁻ⁱ
// of the window, and is empty with probability a and holds one packet with probability b. Then
//   V_1 = z,   V_{i+1} = V_i (z + a z w^f + b z² w^f),   E z^N w^F = P(no collision) z w + Σ V_i b² z² w^(2f).
import { poissonOutcomes } from "../../numerics/senders.js";

/** Each depth is about half as likely as the one before, once a half holds under one packet on average. */
export const depthsFor = (packets: number): number => 56 + Math.ceil(Math.log2(1 + packets));

/** A weight, and its products with a variable and with the variable's square. */
export type Moments = [number, number, number];

/** Adds `weight` times the moments of a sum of `from` and an independent term with this mean and variance. */
export function addShifted(sum: Moments, from: Moments, weight: number, mean: number, variance = 0): Moments {
  sum[0] += weight * from[0];
  sum[1] += weight * (from[1] + mean * from[0]);
  sum[2] += weight * (from[2] + 2 * mean * from[1] + (mean * mean + variance) * from[0]);
  return sum;
}

/** Means over one interval. */
export interface Totals {
  idle: number;
  collisions: number;
  transmissions: number;
  /** Over its packets: the time from the packet's arrival to the end of its slot, less the lag of the window's start. */
  packets: Moments;
}

export const slotsOf = ({ idle, collisions, packets }: Totals): number => idle + collisions + packets[0];

export function intervalTotals(rate: number, width: number): Totals {
  const contenders = rate * width;
  const first = poissonOutcomes(contenders);
  let reaching: Moments = [1, 1, 1];
  const packets = addShifted([0, 0, 0], reaching, first.one, -width / 2, width ** 2 / 12);
  const totals = { idle: first.none, collisions: first.several, transmissions: contenders, packets };
  for (let depth = 1, half = width / 2; depth <= depthsFor(contenders); depth++, half /= 2) {
    const { none, one, several } = poissonOutcomes(rate * half);
    const some = one + several;
    totals.idle += reaching[0] * none * several;
    totals.collisions += reaching[0] * (1 + one) * several;
    totals.transmissions += reaching[0] * rate * half * (one + some * (1 + none));
    addShifted(packets, reaching, one * some, 1 - half / 2, half ** 2 / 12);
    addShifted(packets, reaching, one * one, 2 - (3 * half) / 2, half ** 2 / 12);
    const deeper = addShifted([0, 0, 0], reaching, 1, 1);
    reaching = addShifted(addShifted(deeper, reaching, none, 1 - half), reaching, one, 2 - half);
  }
  return totals;
}

/** For each number of slots that an interval takes from V_depth on: its weight, and that times the share that it settles. */
function endingsFrom(contenders: number, depth: number): { weights: Float64Array; shares: Float64Array } {
  const length = 2 * depthsFor(contenders) + 3;
  const [weights, shares, reaching, settled] = Array.from({ length: 4 }, () => new Float64Array(length));
  reaching[0] = 1;
  for (let more = 0; depth + more <= depthsFor(contenders); more++) {
    const share = 2 ** -(depth + more);
    const { none, one } = poissonOutcomes(contenders * share);
    for (let slots = 2 * more; slots >= more; slots--) {
      const [weight, before] = [reaching[slots], settled[slots]];
      weights[slots + 2] += weight * one * one;
      shares[slots + 2] += (before + 2 * share * weight) * one * one;
      reaching[slots + 2] += one * weight;
      settled[slots + 2] += one * (before + share * weight);
      reaching[slots + 1] = (1 + none) * weight;
      settled[slots + 1] = (1 + none) * before + none * share * weight;
    }
  }
  return { weights, shares };
}

const NEGLIGIBLE = 1e-18;

/**
 * Calls `visit` with each value of N and F and its probability. What the depths past `exactDepths` add to F is replaced
 * by its mean given their slots, which moves the variance by about 8^−exactDepths.
 */
export function forEachOutcome(
  contenders: number,
  exactDepths: number,
  visit: (slots: number, share: number, chance: number) => void,
): void {
  const first = poissonOutcomes(contenders);
  visit(1, 1, first.none + first.one);
  // V_depth: entry k·stride + j has settled k halves of the depth before, with j successes on the way.
  const stride = exactDepths + 1;
  let reaching = new Float64Array(stride).fill(1, 0, 1);
  for (let depth = 1; depth <= exactDepths; depth++) {
    const { none, one } = poissonOutcomes(contenders / 2 ** depth);
    const deeper = new Float64Array(2 * reaching.length);
    const parts = reaching.length / stride;
    for (let k = 0; k < parts; k++) {
      for (let j = 0; j < depth; j++) {
        const weight = reaching[k * stride + j];
        if (weight === 0) continue;
        visit(depth + j + 2, (k + 1) / parts, weight * one * one);
        deeper[2 * k * stride + j] = weight;
        deeper[(2 * k + 1) * stride + j] += none * weight;
        deeper[(2 * k + 1) * stride + j + 1] += one * weight;
      }
    }
    reaching = deeper;
  }
  const { weights, shares } = endingsFrom(contenders, stride);
  const parts = reaching.length / stride;
  for (let at = 0; at < reaching.length; at++) {
    const [slots, share] = [stride + (at % stride), Math.floor(at / stride) / parts];
    for (let more = 2; more < weights.length && reaching[at] * weights[more] > NEGLIGIBLE; more++) {
      visit(slots + more, share + shares[more] / weights[more], reaching[at] * weights[more]);
    }
  }
}
