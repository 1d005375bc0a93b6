import { BeyondReachError } from "../../../scenario/errors.js";
import { Matrix, multiply, normaliseRows, rowTimes, stationaryVector, total } from "../../linalg/index.js";
import { poissonTerms } from "../../numerics/special.js";
import { limitUnderflow } from "./bounded-gate.js";
import { countNodes } from "./counts.js";
import { constantStretches, type Spacing, timedStretches } from "./stretches.js";
import type { Tandem } from "./tandem.js";

const MAX_COUNTS = 800;

/** A way that a gate period may go. */
export interface Period {
  stretch: number;
  /** Whether it began with an empty gate, and so with an idle time. */
  idle: boolean;
  chance: number;
}

/** Queue 1 as a finite chain that alternates between gate counts and periods. */
export interface PeriodChain {
  /** The batch size of each gate count, rising. The first count is 0, and all others are positive. */
  sizes: number[];
  chances: Float64Array;
  periods: Period[];
  /** From counts to periods, and from periods to the next counts. */
  during: Matrix;
  after: Matrix;
}

export interface Discretisation {
  /** Events less likely than this may be left out. */
  cutoff: number;
  /** Integrals over a stretch are meant to err by exp(−sharpness). */
  sharpness: number;
  /** The longest step in the square root of a stretch that the caller's integrand allows. */
  longestStep?: number;
}

/** A share of a row's largest weight that is always kept, however rare the row. */
const ALWAYS_KEPT = 1e-3;
/** Data this much faster than service matters only on short stretches, where the nodes are geometric anyway. */
const FASTEST_DATA = 4;

function spacing(tandem: Tandem, clockRate: number, { sharpness, longestStep = 1 }: Discretisation): Spacing {
  const firstQueueRate = clockRate + tandem.load;
  const rate = firstQueueRate + Math.min(1 / tandem.dataMean, FASTEST_DATA * firstQueueRate);
  const step = Math.min(Math.PI / Math.sqrt(2 * sharpness * rate), longestStep);
  // Redrawing can make the far left of a stretch's distribution the only part that is left.
  return { sharpness, step, spread: tandem.maxBatch === undefined ? 10 : 38 };
}

/**
 * Cuts the gate counts where they become negligible and redraws what would pass the cut, just as `maxBatch` does.
 * Rows are scaled to sum 1 and the chain is solved afresh, so that no probability leaks from queue 2's fixed point.
 */
export function periodChain(tandem: Tandem, gatePmf: Float64Array, discretisation: Discretisation): PeriodChain {
  const { clock } = tandem.service;
  const counts = countNodes(gatePmf, clock?.phases, discretisation.cutoff);
  const largest = counts[counts.length - 1].count;
  if (counts.length > MAX_COUNTS) {
    throw new BeyondReachError(
      `waiting2 would take too long with batches of up to ${largest} customers; try a lower load, or simulate the scenario`,
    );
  }
  const sizes = counts.map(({ count }) => Math.max(count, 1));
  const { lengths, weights } = clock
    ? timedStretches(clock, sizes, spacing(tandem, clock.rate, discretisation))
    : constantStretches(sizes);
  const arrivals = lengths.map((length) => {
    const terms = poissonTerms(tandem.load * length, largest + 1);
    return counts.map(({ count, weight }) => weight * terms[count]);
  });
  const allowed = arrivals.map(total);
  const kept = weights.map((row, i) => {
    const joint = row.map((weight, node) => weight * allowed[node]);
    const peak = Math.max(...joint);
    if (!(peak > 1e-280)) throw limitUnderflow();
    const least = peak * Math.min(discretisation.cutoff / (10 * counts[i].chance), ALWAYS_KEPT);
    return joint.map((weight) => (weight > least ? weight : 0));
  });

  const weightOf = (i: number, node: number, idle: boolean): number => (idle === (i === 0) ? (kept[i][node] ?? 0) : 0);
  const ways = [true, false]
    .flatMap((idle) => lengths.map((_, node) => ({ node, idle })))
    .filter(({ node, idle }) => sizes.some((_, i) => weightOf(i, node, idle) > 0));
  const during = normaliseRows(
    Matrix.build(sizes.length, ways.length, (i, j) => weightOf(i, ways[j].node, ways[j].idle)),
  );
  const after = normaliseRows(Matrix.from(ways.map(({ node }) => arrivals[node])));
  const chances = stationaryVector(multiply(during, after));
  const periodChances = rowTimes(chances, during);
  const periods = ways.map(({ node, idle }, j) => ({ stretch: lengths[node], idle, chance: periodChances[j] }));
  return { sizes, chances, periods, during, after };
}
