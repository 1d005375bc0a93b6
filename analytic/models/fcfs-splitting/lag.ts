// An interval that starts with the lag d takes a window of width y = min(d, Δ). What it does not settle is again Poisson,
// so d′ = d − Fy + N is a Markov chain. Here it runs on a grid, and each d′ is shared between its two neighbours so that
// its mean is kept. Above Δ the lag is a random walk, whose ladder gives where it falls back. Nothing is cut off there.
import { ConvergenceError } from "../../../scenario/errors.js";
import { Ladder } from "../../chains/ladder.js";
import { addMultiple, rescale, total } from "../../linalg/vector.js";
import { anderson } from "../../numerics/anderson.js";
import { Budget } from "../../numerics/work.js";
import { addShifted, depthsFor, forEachOutcome, intervalTotals, type Moments, slotsOf } from "./interval.js";

export interface Grid {
  pointsPerSlot: number;
  exactDepths: number;
}

export interface SplittingMeans {
  idle: number;
  collision: number;
  transmissions: number;
  delay: number;
  delayVariance: number;
  /** The share of intervals that start with a lag above the window. */
  behind: number;
}

const TOLERANCE = 1e-14;

/** Longer intervals are rarer than 1e-13. */
export const longestInterval = (contenders: number): number => depthsFor(contenders) - 10;

/** How fast the lag falls while it is above the window, in slots per interval. */
export function fallOf(rate: number, window: number): number {
  const full = intervalTotals(rate, window);
  return full.packets[0] / rate - slotsOf(full);
}

/** The distribution of N + (1 − F)y + `offset`, in points, for a window of `width` points. */
function nextLags(rate: number, width: number, { pointsPerSlot, exactDepths }: Grid, offset = 0): Float64Array {
  const contenders = (rate * width) / pointsPerSlot;
  const longest = longestInterval(contenders);
  const masses = new Float64Array(longest * pointsPerSlot + Math.ceil(width) + 2);
  forEachOutcome(contenders, exactDepths, (slots, share, chance) => {
    const position = Math.min(slots, longest) * pointsPerSlot + Math.max(1 - share, 0) * width + offset;
    const below = Math.floor(position);
    masses[below] += chance * (below + 1 - position);
    masses[below + 1] += chance * (position - below);
  });
  return masses;
}

const momentsOf = (masses: Float64Array, unit: number): Moments =>
  masses.reduce<Moments>((sum, mass, at) => addShifted(sum, [mass, 0, 0], 1, at * unit), [0, 0, 0]);

export function splittingMeans(rate: number, window: number, grid: Grid): SplittingMeans {
  const { pointsPerSlot } = grid;
  const nearest = Math.round(window * pointsPerSlot);
  const width = Math.abs(window * pointsPerSlot - nearest) < 1e-13 * nearest ? nearest : window * pointsPerSlot;
  const top = Math.floor(width);
  const rows = Array.from({ length: top - pointsPerSlot + 1 }, (_, i) => nextLags(rate, pointsPerSlot + i, grid));

  const deepest = Math.ceil(width) - pointsPerSlot;
  const steps = { first: -Math.ceil(width), stride: 1, masses: nextLags(rate, width, grid, Math.ceil(width) - width) };
  const ladder = new Ladder(steps, deepest, steps.masses.length, new Budget());
  /** The lags that follow short windows with these weights, counted from the top point. */
  const after = (weights: Float64Array) => {
    const masses = new Float64Array(steps.masses.length);
    for (const [i, row] of rows.entries()) addMultiple(masses.subarray(0, row.length), row, weights[i]);
    return { first: -top, stride: 1, masses };
  };
  const nextShort = (weights: Float64Array, out: Float64Array): void => {
    const lags = after(weights);
    out.set(lags.masses.subarray(pointsPerSlot, top + 1));
    for (const [depth, mass] of ladder.exits(lags).subarray(0, deepest).entries()) out[out.length - 1 - depth] += mass;
    rescale(out, 1 / total(out));
  };
  const start = new Float64Array(rows.length).fill(1, 0, 1);
  const { solution, residual, converged } = anderson(nextShort, start, { tolerance: TOLERANCE, maxSteps: 150 });
  if (!converged) throw new ConvergenceError("the lag of the window", { error: residual, tolerance: TOLERANCE });

  // Each lag above the window is a low point of the walk plus a geometric number of rises.
  const unit = 1 / pointsPerSlot;
  const noReturn = fallOf(rate, window) / momentsOf(ladder.falls, unit)[1];
  const [, climb, climbSquare] = momentsOf(ladder.rises(), unit).map((moment) => moment / noReturn);
  const lows = momentsOf(ladder.lowPoints(after(solution)), unit);
  const behind = addShifted([0, 0, 0], lows, 1 / noReturn, top * unit + climb, climbSquare + climb ** 2);

  const sums = { idle: 0, collisions: 0, transmissions: 0, packets: [0, 0, 0] as Moments };
  const count = (width: number, weight: number, lag: number, lagVariance = 0): void => {
    const totals = intervalTotals(rate, width);
    for (const key of ["idle", "collisions", "transmissions"] as const) sums[key] += weight * totals[key];
    addShifted(sums.packets, totals.packets, weight, lag, lagVariance);
  };
  for (const [i, weight] of solution.entries()) count(1 + i * unit, weight, 1 + i * unit);
  if (behind[0] > 0)
    count(window, behind[0], behind[1] / behind[0], behind[2] / behind[0] - (behind[1] / behind[0]) ** 2);
  const [slots, [packets, delays, squares]] = [slotsOf(sums), sums.packets];
  return {
    idle: sums.idle / slots,
    collision: sums.collisions / slots,
    transmissions: sums.transmissions / packets,
    delay: delays / packets,
    delayVariance: squares / packets - (delays / packets) ** 2,
    behind: behind[0] / (1 + behind[0]),
  };
}
