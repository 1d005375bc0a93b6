import type { ModelledArrivals } from "../../model/arrivals.js";
import { BeyondReachError, ConvergenceError, formatNumber, NotCoveredError } from "../../model/errors.js";
import { arrivalProcess } from "../arrivals.js";
import { findCapacity } from "../capacity.js";
import type { Exact, ReportProgress } from "../solver.js";
import type { Rules } from "./chain.js";
import { type SteadyState, solveSteadyState } from "./steady-state.js";

/** The load at which the drift falls to 0. Each trial starts from the last stable one's cap and solution. */
export function ctmCapacity(arrivals: ModelledArrivals, rules: Rules, progress: ReportProgress): Exact {
  let nearest: SteadyState | undefined;
  const excess = (trial: ModelledArrivals): number => {
    const process = arrivalProcess(trial);
    if (process.largestBatch <= 1) return -1;
    if (process.load >= 1) return 1;
    const state = solveSteadyState(process, rules, progress, nearest);
    if (state.stable) nearest = state;
    // Past capacity the drift has poles and further roots, so its sign is no guide there.
    const size = Number.isNaN(state.drift) ? 1 : Math.min(Math.abs(state.drift), 1);
    return state.stable ? -size : size;
  };
  const { value, error } = findCapacity(arrivals, { excess, excessError: 0, start: 0.33, growth: 1.12 });
  const loadError = nearest ? nearest.lostShare + nearest.loadError + nearest.noise * nearest.chain.cap : 0;
  return { value, error: error + 4 * loadError * value };
}

/** Why a load is unstable, with the capacity if that is defined and within reach. */
export function overload(load: number, capacity: () => Exact): string {
  try {
    const { value } = capacity();
    const digits = [6, 9, 12].find((count) => formatNumber(load, count) !== formatNumber(value, count));
    if (digits === undefined) return `the load ${formatNumber(load, 12)} is at the capacity`;
    return `the load ${formatNumber(load, digits)} is above the capacity ${formatNumber(value, digits)}`;
  } catch (error) {
    if (![NotCoveredError, BeyondReachError, ConvergenceError].some((kind) => error instanceof kind)) throw error;
    return `at the load ${formatNumber(load, 6)}, collisions come faster than they are resolved`;
  }
}
