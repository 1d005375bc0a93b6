// The steady state of a chain with a top level, as a row for each level.

import { BeyondReachError, formatCount } from "../../../scenario/errors.js";
import { dot, type Matrix, maxNorm, rescale, rowSums, total } from "../../linalg/index.js";
import { Budget } from "../../numerics/work.js";
import { CappedChain } from "./capped-chain.js";
import { LevelRow, MAX_ENTRIES, TINY } from "./cells.js";
import { driftOfJumps, type JumpChain, sumOfBlocks } from "./chain.js";
import type { Elimination } from "./elimination.js";

export interface LevelVectors {
  /** The highest level that is held. It is below the top level if those above hold next to nothing. */
  top: number;
  /** The probability of each phase of a level from 0 to `top`. */
  row(level: number): Float64Array;
  /** The mean number of levels that a step tries to rise, and of those that the top level cuts off. */
  rise: number;
  cutOff: number;
  /** The error of each of these numbers, and the mass above `top`. */
  accuracy: { relativeError: number; lostMass: number };
  /** All the rows, one after another. */
  states: LevelRow;
}

/** A bound on all that the dropping of tiny entries takes away. */
const UNRESOLVED = 1e-280;

/** A chain counts as trapped once at most this much of it is still outside the trap. */
const UNTRAPPED = 1e-30;

/**
 * The visits of a chain that ends at a vanishing rate are in proportion to its long-run distribution. That holds with a
 * transient level 0 and with several closed classes too, and in overload nothing overflows. The start still shows in them at
 * that rate, so they serve as the start of a second solution.
 */
function longRun(states: LevelRow, factors: Elimination, budget: Budget): LevelRow {
  for (let pass = 0; pass < 2; pass++) {
    factors.solve(states, TINY, budget);
    rescale(states.re, 1 / total(states.re));
    while (states.top > 0 && states.flush(states.layout.startOf(states.top), states.length) === 0) states.top--;
  }
  return states;
}

/**
 * A chain that drifts up may have a trap at the bottom, such as an absorbing state, and yet stay at the top for longer than
 * `longRun` waits. Then the likeliest state of level 0 does not lead to the top. This drops the levels that it does not lead
 * to, and gives their mass.
 */
function dropAboveTrap(states: LevelRow, factors: Elimination, budget: Budget): number {
  const { layout } = states;
  const zero = states.re.subarray(0, layout.firstPhases);
  const likeliest = maxNorm(zero);
  if (likeliest < TINY) return 0;
  const restart = new LevelRow(layout);
  restart.re[zero.indexOf(likeliest)] = 1;
  const { top } = longRun(restart, factors, budget);
  if (top >= states.top) return 0;
  const untrapped = states.flush(layout.startOf(top + 1), states.length);
  if (untrapped > UNTRAPPED) {
    throw new BeyondReachError(
      "the chain can be trapped in its lowest levels, but from maxLevel that takes over 1e200 steps. Ask for a measure @n, or lower maxLevel.",
    );
  }
  states.cutAt(top);
  return untrapped;
}

/** Marks play no part. */
export function steadyVectors(chain: JumpChain, maxLevel: number): LevelVectors {
  const capped = new CappedChain(chain, maxLevel);
  const { trend } = driftOfJumps(chain);
  if (trend !== "down" && capped.layout.startOf(maxLevel + 1) > MAX_ENTRIES) {
    throw new BeyondReachError(
      `at a load of 1 or more every level up to ${formatCount(maxLevel, "", "")} matters, and there are too many for the solver's memory. ` +
        "Use a lower maxLevel or buffer.",
    );
  }
  const budget = new Budget();
  const factors = capped.eliminate(1, 0, budget);
  const states = longRun(capped.start(), factors, budget);
  const lostMass = UNRESOLVED + (trend === "up" ? dropAboveTrap(states, factors, budget) : 0);
  const accuracy = { relativeError: factors.rounding * (states.length + 8), lostMass };
  const { layout, top } = states;
  const row = (level: number): Float64Array => states.re.subarray(layout.startOf(level), layout.startOf(level + 1));
  const [fromZero, fromAbove] = [chain.boundary.up, chain.up].map((blocks) =>
    blocks.map(({ whole }) => rowSums(whole)),
  );
  const levelsPast = (rises: Matrix[], room: number): Float64Array =>
    sumOfBlocks(rises, (k) => Math.max(k - room, 0)).re;

  let [rise, cutOff] = [dot(row(0), levelsPast(fromZero, 0)), dot(row(0), levelsPast(fromZero, maxLevel))];
  const riseFrom = levelsPast(fromAbove, 0);
  for (let at = layout.startOf(1); at < states.length; at++)
    rise += states.re[at] * riseFrom[(at - layout.firstPhases) % layout.phases];
  for (let level = top; level > Math.max(maxLevel - fromAbove.length, 0); level--)
    cutOff += dot(row(level), levelsPast(fromAbove, maxLevel - level));
  return { top, row, rise, cutOff, accuracy, states };
}
