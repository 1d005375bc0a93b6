// Windowed access under Poisson arrivals. After a short window the lag is the length of its interval. While the lag
// exceeds the window, it is a random walk with steps of a full window's interval less the window. If the window is a
// whole number of cells, the walk has a ladder, which gives the next short window and the lags on the way to it.
// In all, d′ = d − y + ℓ for the lag d, where y = min(d, Δ) and ℓ is the length for Poisson(λy) contenders.
// See docs/methods/gated-tree.md.

import { BeyondReachError, formatNumber } from "../../../../../scenario/errors.js";
import { once } from "../../../../../scenario/once.js";
import { Ladder, RENEWAL_WORK, renewal } from "../../../../chains/ladder.js";
import { addMultiple, total } from "../../../../linalg/vector.js";
import { convolve, fftSize } from "../../../../numerics/fft.js";
import type { LatticePmf } from "../../../../numerics/lattice.js";
import type { Budget } from "../../../../numerics/work.js";
import { budgetFor, SOLUTION_WORK } from "../../budget.js";
import { lengthPmfsGivenPoisson, successPmfsGivenPoisson } from "../../interval/distributions.js";
import { lengthGivenPoisson } from "../../interval/given-poisson.js";
import { channelOf, lengthStep, type TreeRules } from "../../rules.js";
import { continuousTail, type GatedTreeSteadyState, tableOf } from "../../steady-state.js";
import {
  contendersPmf,
  delayCells,
  lengthPmf,
  longestAtEdges,
  momentsOf,
  nodeWeights,
  type PoissonIntervals,
  type ResidualLag,
} from "../intervals.js";
import { edgesForPmfs, Panels } from "../panels.js";

/** A window of `cells` / `cellsPerSlot` slots. */
export interface Fraction {
  cells: number;
  cellsPerSlot: number;
}

/** The walk of the lag that full windows leave behind, in cells. */
interface LagWalk extends Fraction {
  rules: TreeRules;
  rate: number;
  window: number;
  longest: number;
  ladder: Ladder;
  /** The probability that the walk never comes back up to where it is. */
  noReturn: number;
  newBudget(): Budget;
}

const MAX_CELLS = 2 ** 21;

/** What intervals of these lengths leave of a lag that the next window cannot take in. */
const leftBy = ({ cells, cellsPerSlot }: Fraction, { first, stride, masses }: LatticePmf): LatticePmf => ({
  first: first * cellsPerSlot - cells,
  stride: stride * cellsPerSlot,
  masses,
});

const powerSum = (terms: Float64Array, power: number): number =>
  terms.reduce((sum, term, position) => sum + term * position ** power, 0);

function lagWalk(rules: TreeRules, rate: number, fraction: Fraction, work: number): LagWalk {
  const { cells, cellsPerSlot } = fraction;
  const window = cells / cellsPerSlot;
  const newBudget = (): Budget => budgetFor(`this window at the load ${formatNumber(rate, 4)}`, rules, work);
  const budget = newBudget();
  const longest = longestAtEdges({ rules, rate, panels: new Panels([0, window], 1) })[1] + lengthStep(rules);
  const highest = Math.max(longest * cellsPerSlot - cells, 1);
  if (highest + cells > MAX_CELLS) budget.giveUp();
  const [full] = lengthPmfsGivenPoisson(rules, [[rate * window]], budget);
  const ladder = new Ladder(leftBy(fraction, full.whole()), cells - cellsPerSlot, highest, budget);
  const drift = (window - lengthGivenPoisson(rules)(rate * window).mean) * cellsPerSlot;
  return { ...fraction, rules, rate, window, longest, ladder, noReturn: drift / powerSum(ladder.falls, 1), newBudget };
}

/** The chain of the short windows alone. */
function shortWindows(walk: LagWalk, degree: number): PoissonIntervals {
  const { rules, rate, window, cells, cellsPerSlot, longest, ladder } = walk;
  const budget = walk.newBudget();
  const panels = new Panels(edgesForPmfs(rate, window, channelOf(rules).reception), degree);
  const nodes = panels.widths.length;
  budget.spend(((longest - window) / lengthStep(rules)) * (cells * (RENEWAL_WORK + 3 * degree) + nodes ** 2));
  const nextShort: Float64Array[] = [];
  const afterFullWindows = (length: number): Float64Array => {
    const row = new Float64Array(nodes);
    const exits = ladder.exits(leftBy(walk, { first: length, stride: 1, masses: Float64Array.of(1) }));
    for (let depth = 0; depth < cells - cellsPerSlot; depth++) {
      panels.spread(row, (cells - depth) / cellsPerSlot, exits[depth]);
    }
    return row;
  };
  const lengths = lengthPmfsGivenPoisson(rules, panels.contenders(rate), budget);
  const pmfs = lengths.map((length) => length.whole);
  const weights = nodeWeights(pmfs, (row, length, mass) => {
    if (length <= window) return panels.spread(row, length, mass);
    nextShort[length] ??= afterFullWindows(Math.min(length, longest));
    addMultiple(row, nextShort[length], mass);
  });
  return { rules, rate, panels, lengths, weights };
}

/** The full windows that follow a short one, on average: each lag is a low point of the walk plus some rises. */
function fullWindows({ ladder, noReturn, cellsPerSlot }: LagWalk, starts: LatticePmf): ResidualLag & { count: number } {
  const [lows, rises] = [ladder.lowPoints(starts), ladder.rises()];
  const [mass, low, lowSquare] = [0, 1, 2].map((power) => powerSum(lows, power) / noReturn / cellsPerSlot ** power);
  const [climb, riseSquare] = [1, 2].map((power) => powerSum(rises, power) / noReturn / cellsPerSlot ** power);
  const climbSquare = riseSquare + 2 * climb * climb;
  return { count: mass, sum: low + mass * climb, squares: lowSquare + 2 * low * climb + mass * climbSquare };
}

/** The share of full windows below which longer lags no longer count. */
const NEGLIGIBLE = 1e-13;

/** Gives how often full windows leave each lag, at least up to a number of cells or as far as any lag is likely. */
function lagsBehind(walk: LagWalk, starts: LatticePmf, count: number): (cells: number) => Float64Array {
  const { ladder, noReturn } = walk;
  const [lows, rises] = [ladder.lowPoints(starts), ladder.rises()];
  const budget = walk.newBudget();
  let [lags, left]: [Float64Array, number] = [new Float64Array(0), count];
  return (cells) => {
    while (lags.length <= cells && (lags.length === 0 || left > (NEGLIGIBLE * count) / noReturn)) {
      const length = Math.max(2 * lags.length, fftSize(Math.min(cells + 1, ladder.highest)));
      if (2 * length > MAX_CELLS) throw new BeyondReachError("this tail lies too far out; simulate the scenario");
      budget.spend(2 * RENEWAL_WORK * length);
      lags = convolve(lows, renewal(rises, length), length);
      left = count - total(lags);
    }
    return lags;
  };
}

function delayTailOf(
  walk: LagWalk,
  short: PoissonIntervals,
  lengths: LatticePmf,
  count: number,
): (time: number) => number {
  const { rules, rate, window, cells, cellsPerSlot, longest, ladder } = walk;
  const starts = leftBy(walk, lengths);
  const pmf = new Float64Array(cells + 1);
  pmf.set(ladder.exits(starts).reverse(), cellsPerSlot);
  for (let length = 1; length <= window; length++) pmf[length * cellsPerSlot] += lengths.masses[length] ?? 0;
  const shortCells = delayCells(short, { pmf, cellsPerSlot }, walk.newBudget());
  const shortTail = continuousTail(tableOf(shortCells), cellsPerSlot);

  const [slots] = successPmfsGivenPoisson(rules, [rate * window], longest);
  const fullCells = new Float64Array(longest * cellsPerSlot + cells);
  const span = new Float64Array(cells).fill(1);
  for (const [slot, chance] of slots.entries()) addMultiple(fullCells.subarray(slot * cellsPerSlot), span, chance);
  const fullTail = continuousTail(tableOf(fullCells));
  const lagsUpTo = lagsBehind(walk, starts, count);
  const packets = total(shortCells) + count * cells;
  return (time) => {
    const position = time * cellsPerSlot;
    const lags = lagsUpTo(position);
    const end = Math.min(Math.floor(position) + 1, lags.length);
    let late = position < lags.length ? (count - total(lags.subarray(0, end))) * cells : 0;
    for (let lag = Math.max(0, end - fullCells.length); lag < end; lag++) late += lags[lag] * fullTail(position - lag);
    return (shortTail(time) + late) / packets;
  };
}

/** Gives the steady state for each degree of interpolation. The lag is not truncated. */
export function windowStates(
  rules: TreeRules,
  rate: number,
  fraction: Fraction,
  work = SOLUTION_WORK,
): (degree: number) => GatedTreeSteadyState {
  const walk = lagWalk(rules, rate, fraction, work);
  return (degree) => {
    const short = shortWindows(walk, degree);
    const lengths = { first: 0, stride: 1, masses: lengthPmf(short) };
    const full = fullWindows(walk, leftBy(walk, lengths));
    const all = { ...short, weights: short.weights.slice() };
    all.weights[all.weights.length - 1] += full.count;
    const delayTail = once(() => delayTailOf(walk, short, lengths, full.count));
    return {
      moments: once(() => momentsOf(all, full)),
      criLength: once(() => tableOf(lengthPmf(all))),
      contenders: once(() => tableOf(contendersPmf(all))),
      delayTail: (time) => delayTail()(time),
    };
  };
}
