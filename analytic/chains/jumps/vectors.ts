// The steady state as a row for each level.

import { dot, type Matrix, rescale, rowSums, total } from "../../linalg/index.js";
import { Budget } from "../../numerics/work.js";
import { CappedChain } from "./capped-chain.js";
import { Layout, LevelRow, TINY } from "./cells.js";
import { type JumpChain, sumOfBlocks } from "./chain.js";
import { Recurrence } from "./recurrence.js";

export interface LevelVectors {
  /** The highest level that is held. It is below a top level if those above hold next to nothing. */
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

/**
 * The visits of a chain that ends at a vanishing rate are in proportion to its long-run distribution. That holds with a
 * transient level 0 and with several closed classes too, and in overload nothing overflows. The start still shows in them at
 * that rate, so they serve as the start of a second solution.
 */
function belowTop(capped: CappedChain): Pick<LevelVectors, "states" | "accuracy"> {
  const budget = new Budget();
  const factors = capped.eliminate(1, 0, budget);
  const states = capped.start();
  const { layout } = states;
  for (let pass = 0; pass < 2; pass++) {
    factors.solve(states, TINY, budget);
    rescale(states.re, 1 / total(states.re));
    while (states.top > 0 && states.flush(layout.startOf(states.top), states.length) === 0) states.top--;
  }
  return { states, accuracy: { relativeError: factors.rounding * (states.length + 8), lostMass: UNRESOLVED } };
}

/** The mass above a level is what rises past it, times the visits that this leads to. */
function withoutTop(chain: JumpChain, cutoff: number): Pick<LevelVectors, "states" | "accuracy"> {
  const recurrence = new Recurrence(chain);
  const { rates, complement } = recurrence;
  const states = new LevelRow(new Layout(chain.initial.length, rates[0].rows));
  const visitsFrom = complement.solve(rowSums(sumOfBlocks(rates))).re;
  const beyond = (level: number): number => dot(recurrence.row(level).re, visitsFrom);
  // Only the last p levels can rise past the top, so this sum over them is a bound.
  let lostMass = 1;
  for (let level = 0; lostMass > cutoff; level++) {
    states.reach(level);
    states.add(states.layout.startOf(level), recurrence.row(level));
    if (level < chain.boundary.up.length || level === 0 || level % rates.length !== 0) continue;
    lostMass = total(rates.map((_, i) => beyond(level - i)));
  }
  return { states, accuracy: { relativeError: recurrence.relativeError + recurrence.accuracy * states.top, lostMass } };
}

/** Marks play no part. Without `maxLevel` the caller checks the drift first, and at most `cutoff` is left above `top`. */
export function steadyVectors(chain: JumpChain, maxLevel?: number, cutoff = 1e-30): LevelVectors {
  const { states, accuracy } =
    maxLevel === undefined ? withoutTop(chain, cutoff) : belowTop(new CappedChain(chain, maxLevel));
  const { layout, top } = states;
  const row = (level: number): Float64Array => states.re.subarray(layout.startOf(level), layout.startOf(level + 1));
  const [fromZero, fromAbove] = [chain.boundary.up, chain.up].map((blocks) =>
    blocks.map(({ whole }) => rowSums(whole)),
  );
  const levelsPast = (rises: Matrix[], room: number): Float64Array =>
    sumOfBlocks(rises, (k) => Math.max(k - room, 0)).re;

  let [rise, cutOff] = [dot(row(0), levelsPast(fromZero, 0)), dot(row(0), levelsPast(fromZero, maxLevel ?? Infinity))];
  const riseFrom = levelsPast(fromAbove, 0);
  for (let at = layout.startOf(1); at < states.length; at++)
    rise += states.re[at] * riseFrom[(at - layout.firstPhases) % layout.phases];
  for (let level = top; maxLevel !== undefined && level > Math.max(maxLevel - fromAbove.length, 0); level--)
    cutOff += dot(row(level), levelsPast(fromAbove, maxLevel - level));
  return { top, row, rise, cutOff, accuracy, states };
}
