// Any real window, from the windows that are fractions with small denominators.
import { BeyondReachError } from "../../../../../scenario/errors.js";
import { once } from "../../../../../scenario/once.js";
import { SOLUTION_WORK } from "../../budget.js";
import { windowCapacity } from "../../capacity.js";
import type { MeanVariance } from "../../interval/series.js";
import { roughLength } from "../../long-intervals.js";
import type { TreeRules } from "../../rules.js";
import type { GatedTreeSteadyState, PmfTable, Refinement } from "../../steady-state.js";
import { gatedRefinement, LEVELS, LONGEST_FOR_MOMENTS, longestInterval } from "../gated/refinement.js";
import { type Fraction, windowStates } from "./rational-window.js";

const slotsOf = ({ cells, cellsPerSlot }: Fraction): number => cells / cellsPerSlot;

/** The nearest fractions at or below and above a window, among those with a denominator up to `finest`. */
export function neighbours(window: number, finest: number): [Fraction, Fraction] {
  let below = { cells: Math.floor(window), cellsPerSlot: 1 };
  let above = { cells: below.cells + 1, cellsPerSlot: 1 };
  while (below.cellsPerSlot + above.cellsPerSlot <= finest) {
    const mediant = { cells: below.cells + above.cells, cellsPerSlot: below.cellsPerSlot + above.cellsPerSlot };
    if (slotsOf(mediant) <= window) below = mediant;
    else above = mediant;
  }
  return [below, above];
}

/** The largest denominator of a level. The first gives the window some fifty cells, and parts it from 1. */
const finestAt = (window: number, level: number): number =>
  Math.max(Math.ceil(48 / window), Math.min(Math.ceil(2 / (window - 1)), 1000)) * 4 ** level;

/** The lag's drift is the window less its mean interval, and loses the digits that those two share. */
const driftRounding = (rules: TreeRules, rate: number, window: number): number =>
  (1e-13 * window) / Math.abs(window - roughLength(rules)(rate * window).mean);

/** The straight line from one steady state to another. */
function between(from: GatedTreeSteadyState, to: GatedTreeSteadyState, share: number): GatedTreeSteadyState {
  const mix = (a: number, b: number): number => a + share * (b - a);
  const mixMoments = (a: MeanVariance, b: MeanVariance): MeanVariance => ({
    mean: mix(a.mean, b.mean),
    variance: mix(a.variance, b.variance),
  });
  const mixTable = (a: PmfTable, b: PmfTable): PmfTable => ({
    pmf: (k) => mix(a.pmf(k), b.pmf(k)),
    tail: (k) => mix(a.tail(k), b.tail(k)),
  });
  return {
    moments() {
      const [a, b] = [from.moments(), to.moments()];
      return {
        idle: mix(a.idle, b.idle),
        collision: mix(a.collision, b.collision),
        transmissions: mix(a.transmissions, b.transmissions),
        delay: mixMoments(a.delay, b.delay),
        criLength: mixMoments(a.criLength, b.criLength),
        contenders: mixMoments(a.contenders, b.contenders),
      };
    },
    criLength: () => mixTable(from.criLength(), to.criLength()),
    contenders: () => mixTable(from.contenders(), to.contenders()),
    delayTail: (time) => mix(from.delayTail(time), to.delayTail(time)),
  };
}

/** Interpolates between ever closer fractions. Each is solved at the same share of its own capacity. */
export function bracketed(rules: TreeRules, rate: number, window: number): Refinement {
  const utilisation = rate / windowCapacity(rules, window).value;
  const level = (level: number): GatedTreeSteadyState => {
    const [below, above] = neighbours(window, finestAt(window, level));
    if (slotsOf(below) === 1) throw new BeyondReachError(`the window ${window} is too close to 1; round it`);
    // Past the first two levels there is an answer, and more digits are not worth a long wait.
    const work = level > 1 ? SOLUTION_WORK / 10 : SOLUTION_WORK;
    const [from, to] = [below, above].map((fraction) => {
      const load = utilisation * windowCapacity(rules, slotsOf(fraction)).value;
      return windowStates(rules, load, fraction, work)(LEVELS[level].degree);
    });
    return between(from, to, (window - slotsOf(below)) / (slotsOf(above) - slotsOf(below)));
  };
  return { level, levels: LEVELS.length, tolerance: 1e-6, rounding: driftRounding(rules, rate, window) };
}

export function windowRefinement(rules: TreeRules, rate: number, window: number): Refinement {
  // A window that no likely interval fills is a gate.
  if (window >= longestInterval(rules, rate, LEVELS[1].rarity, Math.min(window, LONGEST_FOR_MOMENTS)))
    return gatedRefinement(rules, rate);
  const isWindow = (fraction: Fraction): boolean => Math.abs(slotsOf(fraction) - window) <= 4 * Number.EPSILON * window;
  const exact = neighbours(window, finestAt(window, LEVELS.length - 1)).find(isWindow);
  const fallback = bracketed(rules, rate, window);
  if (!exact) return fallback;
  const states = once(() => windowStates(rules, rate, exact));
  return {
    level: (level) => states()(LEVELS[level].degree),
    levels: LEVELS.length,
    tolerance: 1e-9,
    rounding: fallback.rounding,
    fallback,
  };
}
