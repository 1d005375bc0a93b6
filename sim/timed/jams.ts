// A burst that is spread over time usually passes with a small backlog. If attempts are not limited, a rare play jams, and
// can last so long that it decides every mean. The figures here are rough, and only say when a run must have met such plays.
import type { BurstArrivals } from "../../scenario/arrivals.js";
import type { RareFeature } from "../features.js";

/** How a protocol serves a large backlog. */
export interface Jamming {
  channels: number;
  /** The mean steps from one transmission of a packet to the next. */
  gap: number;
  /** How long a step then lasts. */
  length: number;
  /** The most deliveries in a step. */
  most?: number;
  /** The mean time for which a packet is held back before it first sends. */
  held?: number;
}

const PARTS = 16;
const MOST_TERMS = 1000;
/** The exponents stay within this, so that a square does not overflow. */
const LARGEST_LOG = 300;

/** The fraction of the packets that first send in each part of the span. The time for which one is held is taken as exponential. */
function sharesOf({ slots, shape: [a, b] }: BurstArrivals, span: number, held: number): number[] {
  const middles = Array.from({ length: 4 * PARTS }, (_, i) => (i + 0.5) / (4 * PARTS));
  const logs = middles.map((x) => (a - 1) * Math.log(x) + (b - 1) * Math.log1p(-x));
  const weights = logs.map((log) => Math.exp(log - Math.max(...logs)));
  const total = weights.reduce((sum, weight) => sum + weight);
  const shares = new Array<number>(PARTS).fill(0);
  for (const [i, x] of middles.entries()) shares[Math.floor((PARTS * x * slots) / span)] += weights[i] / total;
  let waiting = 0;
  return shares.map((share) => {
    const passing = (waiting + share) * -Math.expm1(-span / PARTS / held);
    waiting += share - passing;
    return passing;
  });
}

/**
 * A jam for each part of the burst. As in a birth-death chain, a packet sets one off with the probability Π λ/d(b), over the
 * backlogs b at which the deliveries d exceed the arrivals λ. All later packets then pile up, and leave in Σ 1/d(b) steps.
 */
export function jamsOf(burst: BurstArrivals, { channels, gap, length, most, held = 0 }: Jamming): RareFeature[] {
  const { packets } = burst;
  const span = burst.slots + 5 * held;
  if (span === 0) return [];
  const logDeliveries = (backlog: number): number =>
    Math.min(Math.log(backlog / gap) - backlog / gap / channels, Math.log(most ?? Infinity));
  let toCome = packets;
  return sharesOf(burst, span, held).flatMap((share) => {
    const arriving = share * packets;
    const logLoad = Math.log((arriving * PARTS * length) / span);
    const stride = Math.max(1, toCome / MOST_TERMS);
    let [barrier, logTime] = [0, -Infinity];
    for (let backlog = stride; backlog <= toCome; backlog += stride) {
      const log = logDeliveries(backlog);
      barrier += stride * Math.max(0, log - logLoad);
      if (log < logLoad && backlog > gap * channels)
        logTime = Math.log(Math.max(stride, gap * channels) * length) - log;
    }
    toCome -= arriving;
    const logRate = Math.min(0, Math.log(arriving) - barrier);
    if (!(logRate + logTime > -LARGEST_LOG)) return [];
    // One that is rarer still is taken to be shorter by as much.
    const shortfall = Math.max(0, -LARGEST_LOG - logRate);
    const rate = Math.exp(logRate + shortfall);
    const addedTime = Math.exp(Math.min(logTime - shortfall, LARGEST_LOG + 20));
    const name = "by a rough estimate, congestion that lasts beyond the burst";
    return [{ name, rate, share: rate, opening: true, size: addedTime / (gap * length), addedTime }];
  });
}
