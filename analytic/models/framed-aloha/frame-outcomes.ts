import { memoize } from "../../../scenario/once.js";
import { logFactorial } from "../../numerics/special.js";

/**
 * Entry [k][c] is log S(k, c), where S counts the ways to part k packets into c groups of two or more:
 *   S(k, c) = c S(k−1, c) + (k−1) S(k−2, c−1).
 * The recursion runs on S·c!/cᵏ, a probability that stays above 1e-290 for up to 1,000 packets.
 */
function logPartitions(packets: number): Float64Array[] {
  const chances = [Float64Array.of(1), Float64Array.of(0)];
  for (let k = 2; k <= packets; k++) {
    chances[k] = Float64Array.from({ length: (k >> 1) + 1 }, (_, c) => {
      if (c < 2) return c;
      const paired = ((k - 1) / c) * Math.exp((k - 2) * Math.log1p(-1 / c)) * chances[k - 2][c - 1];
      return (chances[k - 1][c] ?? 0) + paired;
    });
  }
  return chances.map((row, k) =>
    row.map((chance, c) => Math.log(chance) + (c > 0 ? k * Math.log(c) - logFactorial(c) : 0)),
  );
}

/** Entry j is log m(m−1)…(m−j+1). The sum is compensated. */
function logFalling(channels: number, most: number): Float64Array {
  const logs = new Float64Array(Math.min(channels, most) + 1);
  for (let j = 1, carry = 0; j < logs.length; j++) {
    const term = Math.log(channels - j + 1) - carry;
    logs[j] = logs[j - 1] + term;
    carry = logs[j] - logs[j - 1] - term;
  }
  return logs;
}

/** Visits the outcomes of a frame whose probability is at least `least`, and gives the number that it looked at. */
export type FrameOutcomes = (
  packets: number,
  channels: number,
  least: number,
  visit: (singles: number, collided: number, chance: number) => void,
) => number;

/**
 * Of n packets in m channels, s are alone and the others collide in c channels with the probability
 *   C(n, s) · m(m−1)…(m−s−c+1) · S(n−s, c) / mⁿ.
 * This form serves every size of frame from one table.
 */
export function frameOutcomes(mostPackets: number): FrameOutcomes {
  const partitions = logPartitions(mostPackets);
  const factorials = Float64Array.from(partitions, (_, n) => logFactorial(n));
  const fallingOf = memoize((channels: number) => logFalling(channels, mostPackets));
  return (packets, channels, least, visit) => {
    const [falling, floor] = [fallingOf(channels), Math.log(least)];
    const scale = factorials[packets] - packets * Math.log(channels);
    let seen = 0;
    for (let s = 0; s <= Math.min(packets, channels); s++) {
      const ways = partitions[packets - s];
      const front = scale - factorials[s] - factorials[packets - s];
      const most = Math.min(ways.length - 1, channels - s);
      for (let c = 0; c <= most; c++) {
        const log = front + falling[s + c] + ways[c];
        if (log >= floor) visit(s, c, Math.exp(log));
      }
      seen += most + 1;
    }
    return seen;
  };
}
