// Gated access under Poisson arrivals: each interval admits the span of the one before it. With q(x; ℓ) the
// distribution of the length for Poisson(x) contenders, and Iⱼ the interpolation weight of node j, the nodes' weights solve
//   w = wA, for Aₖⱼ = Σ q(λℓₖ; ℓ) Iⱼ(ℓ).
// See docs/methods/gated-tree.md.

import { BeyondReachError, formatNumber } from "../../../../../scenario/errors.js";
import { once } from "../../../../../scenario/once.js";
import { rescale, total } from "../../../../linalg/vector.js";
import type { Budget, ReportProgress } from "../../../../numerics/work.js";
import { budgetFor, SOLUTION_WORK } from "../../budget.js";
import { lengthPmfsGivenPoisson } from "../../interval/distributions.js";
import { roughLength } from "../../long-intervals.js";
import { channelOf, entropyOf, separationSlots, type TreeRules } from "../../rules.js";
import { continuousTail, type GatedTreeSteadyState, type Refinement, tableOf } from "../../steady-state.js";
import {
  contendersPmf,
  delayCells,
  delayCellsWork,
  lengthPmf,
  momentsOf,
  nodeWeights,
  type PoissonIntervals,
} from "../intervals.js";
import { edgesForMoments, edgesForPmfs, edgesForTransforms, Panels, sparserPast } from "../panels.js";
import { delayByTransform } from "./delay-transform.js";

/** At each level: the degree of the interpolation, and the logarithm of how rare the lengths that are cut off are. */
export const LEVELS = [
  { degree: 13, rarity: 30 },
  { degree: 16, rarity: 35 },
  { degree: 20, rarity: 43 },
  { degree: 26, rarity: 54 },
];

/** Past this length, rounding in the recursions would show. */
export const LONGEST_FOR_MOMENTS = 1e9;
const LONGEST_FOR_PMFS = 1.5e6;
const LONGEST_FOR_TRANSFORMS = 1e7;
/** Lengths past this share of the cut have a probability of 1e-6 or less. */
const RARE = 0.45;
const STRIDE = 1.2;

/**
 * The length that intervals pass with a probability near exp(−rarity), or Infinity if that is past `limit`. Long
 * intervals follow one another as a diffusion, whose density falls by 2·drift/variance per slot. The drift oscillates
 * with the logarithm of the length, so it must go on pointing down for a whole period beyond the cut. With a
 * reception above 1, short intervals are too regular for a diffusion, and the variance oscillates: its peaks are used.
 * `onTrap` is told of long intervals that are as hard to leave as they are to reach.
 */
export function longestInterval(
  rules: TreeRules,
  rate: number,
  rarity: number,
  limit = LONGEST_FOR_MOMENTS,
  onTrap?: (length: number) => void,
): number {
  const lengthOf = roughLength(rules);
  const period = Math.min(1 / Math.min(...rules.split), Math.max(64, 1 / (1 - Math.max(...rules.split))));
  const isRegular = channelOf(rules).reception > 1;
  const shortest = isRegular ? (4 * rules.split.length) / entropyOf(rules) : 1;
  let [fallen, cut, spread, wasRare] = [0, Number.POSITIVE_INFINITY, 0, false];
  for (let length = shortest; length < limit * period * STRIDE; length *= STRIDE) {
    if (length > cut * period) return Math.ceil(cut) + separationSlots(rules);
    const { mean, variance } = lengthOf(rate * length);
    // The mean's constant term only adds a power of the length, which the higher moments take away again.
    const drift = length - mean - 1 / (rules.split.length - 1);
    spread = Math.max(variance / length, isRegular ? spread : 0);
    const slope = (2 * drift) / Math.max(spread * length, Number.EPSILON);
    const reached = Math.max(0, fallen + slope * length * (STRIDE - 1));
    if (drift <= 0) cut = Number.POSITIVE_INFINITY;
    else if (reached >= rarity) cut = Math.min(cut, length + Math.max(rarity - fallen, 0) / slope);
    fallen = Math.min(reached, rarity);
    wasRare ||= fallen === rarity;
    if (wasRare && fallen === 0) onTrap?.(length);
  }
  return Number.POSITIVE_INFINITY;
}

/** The two regimes of such a chain are joined by less than rounding, so no level can weigh one against the other. */
const longestUntrapped = (rules: TreeRules, rate: number, rarity: number): number =>
  longestInterval(rules, rate, rarity, LONGEST_FOR_MOMENTS, (length) => {
    throw new BeyondReachError(
      `the load ${formatNumber(rate)} can trap the system in intervals of some ${formatNumber(length, 1)} slots: with ` +
        "this split, intervals of that length deliver packets more slowly than they arrive. Try a more even split or a " +
        "lower load.",
    );
  });

/** An answer needs two levels, and the first is not started if the second, which is larger, would not fit. */
const workAt = (level: number): number => SOLUTION_WORK * (level === 0 ? 0.75 : 1);

function solveIntervals(rules: TreeRules, rate: number, panels: Panels, budget: Budget): PoissonIntervals {
  const lengths = lengthPmfsGivenPoisson(rules, panels.contenders(rate), budget);
  const pmfs = lengths.map((length) => length.thinned);
  const weights = nodeWeights(pmfs, (row, length, mass) => panels.spread(row, length, mass));
  return { rules, rate, panels, lengths, weights };
}

function gatedState(rules: TreeRules, rate: number, level: number, progress: ReportProgress): GatedTreeSteadyState {
  const [{ degree, rarity }, { reception }] = [LEVELS[level], channelOf(rules)];
  const longest = longestUntrapped(rules, rate, rarity);
  const moments = once(() => {
    const budget = budgetFor(`the load ${formatNumber(rate)}`, rules, workAt(level));
    if (longest > LONGEST_FOR_MOMENTS) budget.giveUp();
    return momentsOf(
      solveIntervals(rules, rate, new Panels(edgesForMoments(rate, longest, reception), degree), budget),
    );
  });
  const budget = budgetFor(`a pmf, tail or quantile at the load ${formatNumber(rate)}`, rules, workAt(level));
  const edges = once(() => (longest > LONGEST_FOR_PMFS ? budget.giveUp() : edgesForPmfs(rate, longest, reception)));
  const intervals = once(() => solveIntervals(rules, rate, new Panels(edges(), degree), budget));
  const lengths = once(() => lengthPmf(intervals()));
  const delayTail = once(() => {
    const grid = { rules, rate, panels: new Panels(sparserPast(edges(), RARE * longest), degree) };
    // This part grows faster from level to level than the others.
    budget.expect(delayCellsWork(grid) * (level === 0 ? 1.5 : 1));
    const pmf = new Float64Array(longest + 1);
    pmf.set(lengths().subarray(0, longest + 1));
    const cells = delayCells(grid, { pmf, cellsPerSlot: 1 }, budget, progress);
    return continuousTail(tableOf(rescale(cells, 1 / total(cells))));
  });
  return {
    moments,
    criLength: once(() => tableOf(lengths())),
    contenders: once(() => tableOf(contendersPmf(intervals()))),
    delayTail: (time) => delayTail()(time),
  };
}

/** The delay's tail alone, by a way whose work hardly grows towards capacity, but which keeps fewer digits. */
function transformedState(rules: TreeRules, rate: number, level: number): GatedTreeSteadyState {
  const [{ degree, rarity }, { reception }] = [LEVELS[level], channelOf(rules)];
  const budget = budgetFor(`the delay's tail at the load ${formatNumber(rate)}`, rules, workAt(level));
  const delayTail = once(() => {
    const longest = longestUntrapped(rules, rate, rarity);
    if (longest > LONGEST_FOR_TRANSFORMS) budget.giveUp();
    const intervals = solveIntervals(
      rules,
      rate,
      new Panels(edgesForTransforms(rate, longest, reception), degree),
      budget,
    );
    const contour = { wholeUpTo: level === 0 ? 128 : 256, band: 170 + 20 * level };
    return continuousTail(delayByTransform(intervals, contour, budget));
  });
  const giveUp = (): never => budget.giveUp();
  return { moments: giveUp, criLength: giveUp, contenders: giveUp, delayTail: (time) => delayTail()(time) };
}

export const transformRefinement = (rules: TreeRules, rate: number): Refinement => ({
  level: (level) => transformedState(rules, rate, level),
  levels: 3,
  tolerance: 1e-6,
  rounding: 1e-10,
});

export const gatedRefinement = (rules: TreeRules, rate: number, progress: ReportProgress = () => {}): Refinement => ({
  level: (level) => gatedState(rules, rate, level, progress),
  levels: LEVELS.length,
  tolerance: 1e-9,
  fallback: transformRefinement(rules, rate),
});
