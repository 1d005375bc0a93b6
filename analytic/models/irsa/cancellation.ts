// How many packets of one frame interference cancellation leaves. It stops at the largest set of packets that leaves
// no channel with just one. The sums cancel, so they are taken in whole numbers, with probabilities in units of 1/scale.
import { formatCount } from "../../../scenario/errors.js";
import { memoize } from "../../../scenario/once.js";
import { logFactorial } from "../../numerics/special.js";
import { simulatedOnly } from "../partial-solver.js";

/** In units of about a nanosecond, and in 64-bit words. */
const MOST_WORK = 2e10;
const MOST_WORDS = 3e7;

const gcd = (a: bigint, b: bigint): bigint => {
  let [x, y] = [a, b];
  while (y !== 0n) [x, y] = [y, x % y];
  return x;
};

function logOf(whole: bigint): number {
  const dropped = Math.max(4 * whole.toString(16).length - 64, 0);
  return Math.log(Number(whole >> BigInt(dropped))) + dropped * Math.LN2;
}

/** C(n, 0) to C(n, most). */
function binomialRow(n: number, most: number): bigint[] {
  const row = [1n];
  for (let k = 1; k <= most; k++) row.push((row[k - 1] * BigInt(n + 1 - k)) / BigInt(k));
  return row;
}

/** The probability that a packet takes one given set of d channels is weights[d]/scale, to 15 digits. */
function wholeWeights(replicas: readonly number[], channels: number): { weights: bigint[]; scale: bigint } {
  const sets = binomialRow(channels, replicas.length);
  const common = sets.reduce((lcm, ways, d) => (replicas[d - 1] > 0 ? (lcm / gcd(lcm, ways)) * ways : lcm), 1n);
  const decimals = replicas.map((chance) => chance.toExponential(14).replace(".", "").split("e"));
  const least = Math.min(...decimals.map(([, exponent]) => Number(exponent)));
  const raw = decimals.map(
    ([digits, exponent], i) => (BigInt(digits) * 10n ** BigInt(Number(exponent) - least) * common) / sets[i + 1],
  );
  const divisor = raw.reduce(gcd);
  const weights = [0n, ...raw.map((weight) => weight / divisor)];
  return { weights, scale: weights.reduce((sum, weight, d) => sum + weight * sets[d], 0n) };
}

/** Frames of `channels` with up to `packets`, each with up to `copies`. */
interface Size {
  channels: number;
  packets: number;
  copies: number;
}

/** The most channels that the packets can use. */
const reach = ({ channels, packets, copies }: Size): number => Math.min(channels, packets * copies);
/** The most unreadable channels, blocked by the other packets, with which k packets can all be delivered. */
const mostBlocked = ({ channels, packets, copies }: Size, k: number): number =>
  Math.max(Math.min(channels - k, (packets - k) * copies), 0);
/** The most channels, beside v others, that u packets can fill with two copies each. */
const mostFilled = ({ channels, copies }: Size, u: number, v: number): number =>
  Math.min(channels - v, (u * copies) >> 1);

/** Whether the loops below, with `words` in the scale, stay within the limits. */
function isAffordable(size: Size, words: number): boolean {
  const product = (a: number, b: number): number => 90 + 4 * (a + b) + 1.5 * a * b;
  const cells = (reach(size) + 2) ** 2 / 2;
  let [work, kept] = [0, 2 * cells * (size.packets * words + 4)];
  for (let u = 1; u <= size.packets; u++) {
    work += cells * (size.copies + 1) * product(u * words, words + 1);
    for (let v = 0; v <= mostBlocked(size, u) && work <= MOST_WORK; v++) {
      const filled = mostFilled(size, u, v) + 1;
      work += filled ** 2 * product(u * words, filled / 64 + 1);
      if (u > size.channels) continue;
      kept += filled * (u * words + 4);
      for (let left = 1; left <= u; left++) {
        const terms = Math.min(mostFilled(size, left, v), size.channels - v - u + left) + 1;
        work += terms * product(left * words + 1, (u - left) * words);
      }
    }
    if (work > MOST_WORK || kept > MOST_WORDS) return false;
  }
  return true;
}

/** Σ (−1)ʲ C(n, j) term(j), given the row of C(n, ·). */
function alternating(row: readonly bigint[], n: number, term: (j: number) => bigint): bigint {
  let sum = 0n;
  for (let j = 0; j <= n; j++) sum = j % 2 === 0 ? sum + row[j] * term(j) : sum - row[j] * term(j);
  return sum;
}

/**
 * Yields, for u = 1, 2, …, the table [v][w] of C(m−v, w) A_u(w, v). A_u is the probability that u packets stay within
 * w + v given channels, with two or more in each of the w. It follows by inclusion and exclusion from N_u(j, r): one
 * copy in each of j given channels, and the rest within r others. With g(t, r) = Σ_d q_d C(r, d−t),
 *   N_{u+1}(j, r) = Σ_t C(j, t) g(t, r) N_u(j−t, r).
 */
function* stuckSets(size: Size, weights: bigint[], choices: (n: number) => bigint[]): Generator<bigint[][]> {
  const span = reach(size);
  const byRest = Array.from({ length: span + 1 }, (_, r) => ({
    takes: weights.map((_, t) => weights.slice(t).reduce((sum, weight, i) => sum + weight * choices(r)[i], 0n)),
    singles: Array.from({ length: span - r + 1 }, (_, j): bigint => (j === 0 ? 1n : 0n)),
  }));
  for (let u = 1; u <= size.packets; u++) {
    for (const { takes, singles } of byRest) {
      for (let j = singles.length - 1; j >= 0; j--) {
        let sum = 0n;
        for (let t = 0; t <= Math.min(j, size.copies); t++) sum += choices(j)[t] * takes[t] * singles[j - t];
        singles[j] = sum;
      }
    }
    yield Array.from({ length: mostBlocked(size, u) + 1 }, (_, v) => {
      // Entry s: within s + v channels, and none of the s holds just one.
      const noSingle = Array.from({ length: mostFilled(size, u, v) + 1 }, (_, s) =>
        alternating(choices(s), s, (j) => byRest[s - j + v].singles[j]),
      );
      return noSingle.map((_, w) => choices(size.channels - v)[w] * alternating(choices(w), w, (j) => noSingle[w - j]));
    });
  }
}

export interface Cancellation {
  /** The shares of a frame's n packets that are lost and delivered, on average. */
  shares(n: number): { lost: number; delivered: number };
  /** In each, as a share of it. */
  rounding: number;
}

/**
 * With v channels unreadable, just u of k packets are left with the probability
 *   S(k, v, u) = C(k, u) Σ_w C(m−v, w) A_u(w, v) B(k−u, v+w),
 * where B(k, v) = 1 − Σ_{u≥1} S(k, v, u) is the probability that all are delivered. The last sum, over S(n, 0, u), has
 * only positive terms, and is taken in floating point. `replicas` ends with its last entry above 0.
 */
export function cancellation(replicas: readonly number[], channels: number, packets: number): Cancellation {
  const size = { channels, packets, copies: replicas.length };
  const requireRoom = (words: number): void => {
    if (isAffordable(size, words)) return;
    const asked = `up to ${formatCount(packets, "packet")} in ${formatCount(channels, "channel")}`;
    simulatedOnly(
      `the solver handles frames of up to about 100 channels, fewer under overload or with many copies; these have ${asked}`,
    );
  };
  requireRoom(0);
  const { weights, scale } = wholeWeights(replicas, channels);
  const logScale = logOf(scale);
  requireRoom(logScale / Math.LN2 / 64);
  const choices = memoize((n: number) => binomialRow(n, Math.max(reach(size), size.copies)));

  const stuck: bigint[][][] = [[]];
  const logStuck = [[0]];
  const cleared = [Array.from({ length: reach(size) + 1 }, () => 1n)];
  for (const table of stuckSets(size, weights, choices)) {
    const k = logStuck.length;
    logStuck.push(table[0].map((ways) => logOf(ways) - k * logScale));
    if (k > channels) continue;
    stuck.push(table);
    const certain = scale ** BigInt(k);
    cleared[k] = table.map((_, v) => {
      let failing = 0n;
      for (let u = 1; u <= k; u++) {
        const [sets, rest] = [stuck[u][v], cleared[k - u]];
        let sum = 0n;
        for (let w = 0; w < sets.length && v + w < rest.length; w++) sum += sets[w] * rest[v + w];
        failing += choices(k)[u] * sum;
      }
      return certain - failing;
    });
  }

  const logCleared = cleared.map((row, k) => row.map((ways) => logOf(ways) - k * logScale));
  const shares: Cancellation["shares"] = (n) => {
    let [lost, delivered] = [0, 0];
    for (let u = Math.max(n - channels, 0); u <= n; u++) {
      const [ways, rest] = [logFactorial(n) - logFactorial(u) - logFactorial(n - u), logCleared[n - u]];
      const chance = logStuck[u].reduce(
        (sum, log, w) => (w < rest.length ? sum + Math.exp(ways + log + rest[w]) : sum),
        0,
      );
      lost += (chance * u) / n;
      delivered += (chance * (n - u)) / n;
    }
    return { lost, delivered };
  };
  return { shares, rounding: packets * (1e-14 + 8 * Number.EPSILON * (logScale + Math.log(packets) + 10)) };
}
