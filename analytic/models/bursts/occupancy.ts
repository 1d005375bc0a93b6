import { formatCount } from "../../../scenario/errors.js";
import { simulatedOnly } from "../partial-solver.js";

/** Row n holds the probabilities that 0, 1, 2, … of n senders are delivered in a step. */
export type Deliveries = readonly Float64Array[];

const MOST_UPDATES = 2.5e9;
const MOST_ENTRIES = 2e7;
/** Smaller probabilities count as 0: arithmetic on subnormal numbers is a hundred times slower. */
export const FLUSHED = 1e-300;

/** The rounding in one step of a chain that is built from `singlesByCount`, as a share of each probability. */
export const stepRounding = (packets: number, channels: number): number =>
  (2 * packets + 4 * Math.min(packets, channels) + 8) * Number.EPSILON;

function requireRoom(packets: number, channels: number): void {
  let [updates, entries] = [0, 0];
  for (let n = 1; n <= packets; n++) {
    const used = Math.min(n, channels);
    const collided = Math.min(n / 2, channels);
    updates += Math.min((n * n) / 4, collided * (channels - collided / 2)) + used;
    entries += used + 30;
    if (updates > MOST_UPDATES || entries > MOST_ENTRIES) {
      simulatedOnly(`the solver handles up to ${formatCount(n - 1, "packet")} in ${formatCount(channels, "channel")}`);
    }
  }
}

/**
 * For 0 to `packets` packets that each pick one of m channels, the distribution of the channels that hold just one.
 * With s such channels and c that hold more, a further packet leads to (s+1, c), (s−1, c+1) or (s, c) with the
 * probabilities (m−s−c)/m, s/m and c/m. Nothing is subtracted, so every entry is relatively accurate.
 */
export function singlesByCount(packets: number, channels: number): Deliveries {
  requireRoom(packets, channels);
  const width = Math.min(packets, channels) + 3;
  const size = width * (Math.min(packets >> 1, channels) + 2);
  const share = 1 / channels;
  // (s, c) is at (c + 1)·width + s + 1, within a border of zeros.
  let [now, next] = [new Float64Array(size), new Float64Array(size)];
  now[width + 1] = 1;
  const rows = [Float64Array.of(1)];
  for (let n = 1; n <= packets; n++) {
    const row = new Float64Array(Math.min(n, channels) + 1);
    for (let c = 0; c <= Math.min(n >> 1, channels); c++) {
      const most = Math.min(n - 2 * c, channels - c);
      for (let s = 0, at = (c + 1) * width + 1; s <= most; s++, at++) {
        const chance = (now[at - 1] * (channels - s - c + 1) + now[at - width + 1] * (s + 1) + now[at] * c) * share;
        next[at] = chance < FLUSHED ? 0 : chance;
        row[s] += next[at];
      }
    }
    rows.push(row);
    [now, next] = [next, now];
  }
  return rows;
}
