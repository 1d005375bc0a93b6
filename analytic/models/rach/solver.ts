// A burst under rach with no backoff, so that the packets that have failed all send again in the same slot. Once all
// have started, n packets take T(n) = 1 + Σ q(n, s) T(n − s) attempts on average, where q(n, s) is the probability that
// s are delivered. See docs/methods/access-models.md.

import { memoize, once } from "../../../scenario/once.js";
import { total } from "../../linalg/vector.js";
import { constantAt, onLattice } from "../../numerics/discrete-distribution.js";
import type { Exact } from "../../numerics/exact.js";
import { binomialTerms } from "../../numerics/special.js";
import { advance, atStart, clearing, neverClearing, requireSteps, stepsToClear, stepWork } from "../bursts/clearing.js";
import { type Deliveries, singlesByCount, stepRounding } from "../bursts/occupancy.js";
import {
  distributed,
  infinite,
  meanOnly,
  partialSolver,
  type Quantities,
  simulatedOnly,
  UNDERFLOW,
} from "../partial-solver.js";
import type { AnySolver } from "../solver.js";
import { firstSlots, longestBarring, type RachBurst, slotsToStart } from "./first-slots.js";
import { slotWork, untilAllStarted } from "./staggered.js";

/** From this attempt on, ramping misses a preamble with a probability below the rounding of a step. */
const RAMPED = 50;
/** The work of the arrivals' distribution, for each slot. */
const BETA_WORK = 2000;

/** No more than `grants` are delivered. */
function capped(detected: Float64Array, grants = Number.POSITIVE_INFINITY): Float64Array {
  if (detected.length <= grants + 1) return detected;
  const row = detected.slice(0, grants + 1);
  row[grants] = total(detected.subarray(grants));
  return row;
}

/** The deliveries at an attempt in which each lone preamble is missed with the probability `miss`. */
function thinned(singles: Deliveries, miss: number, grants?: number): (senders: number) => Float64Array {
  const missing = memoize((alone: number) => binomialTerms(alone, miss));
  return (senders) => {
    const detected = new Float64Array(singles[senders].length);
    for (const [alone, chance] of singles[senders].entries()) {
      if (chance === 0) continue;
      const [terms, least] = [missing(alone), 1e-305 / chance];
      for (let missed = 0; missed <= alone; missed++) {
        if (terms[missed] > least) detected[alone - missed] += chance * terms[missed];
      }
    }
    return capped(detected, grants);
  };
}

/** Two or more packets on one preamble, from slot 1 on. */
function alwaysColliding({ attempts, wait }: RachBurst): Quantities {
  const reason = "its packets share the one preamble of every slot";
  if (attempts === undefined) return neverClearing(reason);
  return {
    clearTime: distributed(() => constantAt(attempts * (wait + 1) - wait)),
    delay: () => simulatedOnly("no packet is ever delivered"),
    transmissions: meanOnly(() => infinite(`the burst delivers nothing, since ${reason}`)),
    loss: distributed(() => constantAt(1)),
  };
}

/** All packets first send in slot 1, so they are always at the same attempt. A step of the chain is one attempt. */
function together({ arrivals: { packets }, preambles, grants, ramping, attempts, wait }: RachBurst): Quantities {
  const rounding = stepRounding(packets, preambles);
  const solved = once(() => {
    const singles = singlesByCount(packets, preambles);
    const rows = singles.map((row) => capped(row, grants));
    const progress = atStart(packets);
    const ramped = ramping ? Math.min(RAMPED, attempts ?? RAMPED) : 0;
    requireSteps(
      ramped,
      singles.reduce((sum, row) => sum + row.length ** 2 / 2 + 20 * row.length, 0),
    );
    for (let i = 1; i <= ramped; i++) advance(progress, thinned(singles, Math.exp(-i), grants));
    if (attempts === undefined) return { burst: clearing(progress, rows, rounding), loss: { value: 0, error: 0 } };

    const steps = Math.min(attempts - ramped, stepsToClear(progress.left, rows).horizon);
    requireSteps(steps, stepWork(rows));
    for (let i = 0; i < steps; i++) advance(progress, (n) => rows[n]);
    const share = progress.left.reduce((sum, chance, n) => sum + (chance * n) / packets, 0);
    const isLast = ramped + steps === attempts;
    if (isLast) progress.cleared[attempts] += total(progress.left);
    else progress.misplaced = total(progress.left);
    progress.left.fill(0);
    const error = (isLast ? rounding * attempts : 2) * share + (packets > 1 || ramping ? UNDERFLOW : 0);
    return { burst: clearing(progress, rows, rounding), loss: { value: isLast ? share : 0, error } };
  });
  return {
    clearTime: distributed(() => onLattice(solved().burst.clearTime, -wait, wait + 1)),
    delay: distributed(() => onLattice(solved().burst.delivery(), -wait, wait + 1)),
    transmissions: meanOnly(() => solved().burst.transmissions()),
    loss: meanOnly(() => solved().loss),
  };
}

/** Packets first send in independent slots, by their arrival or by barring. A step of the chain is one slot. */
function staggered(scenario: RachBurst): Quantities {
  const { arrivals, preambles, grants } = scenario;
  const { packets, slots, shape } = arrivals;
  if (preambles === 1 && packets > 1) {
    const never = meanOnly(() =>
      infinite("the burst may never clear, since two packets on one preamble are never separated"),
    );
    return { clearTime: never, delay: never, transmissions: never };
  }
  const first = once(() => firstSlots(scenario));
  const solved = once(() => {
    const rows = singlesByCount(packets, preambles).map((row) => capped(row, grants));
    requireSteps(slotsToStart(scenario), slotWork(rows) + longestBarring(scenario) + BETA_WORK);
    return clearing(untilAllStarted(rows, first()), rows, 3 * stepRounding(packets, packets));
  });
  /** A packet waits for its first slot, and then sends in every slot until it is delivered. */
  const meanDelay = (): Exact => {
    const sends = solved().transmissions();
    const { pmf, rounding, misplaced } = first();
    const start = pmf.reduce((sum, chance, slot) => sum + chance * (slot - 1), 0);
    const error = start * (rounding + pmf.length * Number.EPSILON) + misplaced * pmf.length;
    return { value: start - (slots * shape[0]) / (shape[0] + shape[1]) + sends.value, error: error + sends.error };
  };
  return {
    clearTime: distributed(() => solved().clearTime),
    delay: slots === 0 ? distributed(() => solved().delivery()) : meanOnly(meanDelay),
    transmissions: meanOnly(() => solved().transmissions()),
  };
}

export function createSolver(scenario: RachBurst): AnySolver {
  const { arrivals, backoff, barring, preambles, attempts, wait, ramping } = scenario;
  if (backoff > 1) simulatedOnly("rach is solved only with backoff 1", "the same with that backoff");
  if (arrivals.slots === 0 && barring === 1) {
    return partialSolver(preambles === 1 && arrivals.packets > 1 ? alwaysColliding(scenario) : together(scenario));
  }
  if (attempts !== undefined || wait > 0 || ramping) {
    simulatedOnly(
      "with attempts, wait or ramping, rach is solved only for a burst at time 0 with no barring",
      "the same without those three keys",
    );
  }
  return partialSolver(staggered(scenario));
}
