// The steady state on four nested grids, extrapolated to no grid at all.
import { BeyondReachError } from "../../../scenario/errors.js";
import { once } from "../../../scenario/once.js";
import { sdFromVariance } from "../../numerics/discrete-distribution.js";
import type { Exact } from "../../numerics/exact.js";
import type { GatedMeans } from "../gated-access.js";
import { fallOf, longestInterval, type SplittingMeans, splittingMeans } from "./lag.js";

/** Each grid's points per slot, as a multiple of the first's. */
const FINENESS = [1, 2, 4, 8];
/** The most transition probabilities, and the most points per slot, of the finest grid. */
const MOST_ENTRIES = 1e7;
const MOST_POINTS = 1280;
const LAST_RESORT = 1e-3;

/** The points per slot of the first grid: many, and such that the window lies on a point or near one. */
function coarsestGrid(rate: number, window: number): number {
  const affordable = Math.sqrt(MOST_ENTRIES / (window - 1) / (window + longestInterval(rate * window)));
  const most = Math.floor(Math.min(affordable, MOST_POINTS) / FINENESS[FINENESS.length - 1]);
  if (most < 1) throw new BeyondReachError("at this load the solver handles windows of up to 350 slots");
  const miss = (points: number): number => Math.abs(points * window - Math.round(points * window));
  let best = most;
  for (let points = most - 1; points >= most / 2; points--) if (miss(points) < miss(best) - 1e-9) best = points;
  return best;
}

/** A window that the lag practically never reaches may as well be shorter, which leaves room for a finer grid. */
function effectiveWindow(rate: number, window: number): number {
  const isUnreached = (shorter: number): boolean =>
    shorter < window && splittingMeans(rate, shorter, { pointsPerSlot: 2, exactDepths: 6 }).behind < 1e-14;
  return [24, 48, 96, 192].find(isUnreached) ?? window;
}

/** The load is above 0, and below the capacity. */
export function refinedMeans(rate: number, window: number): Required<GatedMeans> {
  const solved = once(() => {
    const width = effectiveWindow(rate, window);
    const points = coarsestGrid(rate, width);
    const grids = FINENESS.map((times, i) => ({ pointsPerSlot: times * points, exactDepths: 6 + i }));
    // The walk's drift is the difference of two means, and loses the digits that they share.
    const rounding = 1e-10 + 1e-13 / fallOf(rate, width);
    // Grids with hardly a point between 1 and the window all miss the same: the short window that ends a long lag.
    const unseen = (width - 1) * points < 2 ? (rate * (width - 1)) ** 2 : 0;
    return { states: grids.map((grid) => splittingMeans(rate, width, grid)), shared: rounding + unseen };
  });
  /** A grid's error falls as the square of its spacing, but unevenly if the window is off it. So two changes count. */
  const refined = (name: keyof SplittingMeans) => (): Exact => {
    const { states, shared } = solved();
    const [first, second, value] = states.slice(1).map((fine, i) => (4 * fine[name] - states[i][name]) / 3);
    const error = 3 * Math.abs(value - second) + Math.abs(second - first) + shared * value;
    if (error <= LAST_RESORT * value) return { value, error };
    throw new BeyondReachError("the solver's grid is too coarse for this window at this load");
  };
  return {
    idle: refined("idle"),
    collision: refined("collision"),
    transmissions: refined("transmissions"),
    delay: refined("delay"),
    delaySd: () => sdFromVariance(refined("delayVariance")()),
  };
}
