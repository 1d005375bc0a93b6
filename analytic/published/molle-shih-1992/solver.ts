// sta and mta by the method of Molle and Shih (1992), from the chain of the lengths of successive intervals.
// See docs/methods/gated-tree.md.
import { formatNumber, NotCoveredError } from "../../../scenario/errors.js";
import type { GatedTreeScenario } from "../../../scenario/models/gated-tree.js";
import { once } from "../../../scenario/once.js";
import { gatedLimits } from "../../models/gated-tree/stability.js";
import type { Solver } from "../../models/solver.js";
import { sdFromVariance } from "../../numerics/discrete-distribution.js";
import type { Exact } from "../../numerics/exact.js";
import { statisticOfMoments } from "../../numerics/statistics.js";
import type { ReportProgress } from "../../numerics/work.js";
import { type Delay, delayOf, lengthRows } from "./chain.js";

const MAX_STATES = 1000;
const ROUNDING = 1e-9;
/** The error estimate compares a chain with one this much shorter. */
const SHORTER = 0.8;

function beyondTheMethod(what: string): never {
  throw new NotCoveredError(`the method of Molle and Shih (1992) ${what}; use --method best`);
}

/** Takes a chain long enough for nine digits or, failing that, the longest allowed, with the error that it leaves. */
function delayAt(
  modified: boolean,
  rate: number,
  capacity: number,
  progress: ReportProgress,
): Record<keyof Delay, Exact> {
  // Long intervals become rarer by a factor e in about 2/(1 − load/capacity) slots.
  const wanted = Math.ceil((42 / (1 - rate / capacity) + 20) / (modified ? 1 : 2));
  if (wanted > 3 * MAX_STATES) {
    beyondTheMethod(`needs far more than ${MAX_STATES} interval lengths at the load ${formatNumber(rate)}`);
  }
  const states = Math.min(wanted, MAX_STATES);
  progress(`a chain of ${states} interval lengths`);
  const rows = lengthRows(modified, rate, states + 1);
  const [fine, coarse] = [states, Math.floor(SHORTER * states)].map((cut) => delayOf(modified, rate, rows, cut));
  const [mean, variance] = (["mean", "variance"] as const).map((moment) => ({
    value: fine[moment],
    error: Math.abs(fine[moment] - coarse[moment]) + ROUNDING * fine[moment],
  }));
  return { mean, variance };
}

/** The mean and standard deviation of the delay, for gated access, a fair binary split and Poisson arrivals. */
export function createSolver(scenario: GatedTreeScenario, progress: ReportProgress): Solver {
  const modified = scenario.model === "mta";
  const { arrivals, split, window } = scenario;
  if (arrivals.type !== "poisson") beyondTheMethod("covers only Poisson arrivals");
  if (window !== undefined) beyondTheMethod("covers only gated access");
  if (split.length !== 2 || split[0] !== split[1]) beyondTheMethod("covers only a fair binary split");
  const { rate } = arrivals;
  // The paper takes the capacity as known.
  const limits = gatedLimits({ split, skipsDoomed: modified }, rate);
  const delay = once(() => delayAt(modified, rate, limits.capacity().value, progress));
  return {
    ...limits,
    steady(measure) {
      if (measure.quantity === "throughput") return { value: rate, error: 0 };
      const moments = { mean: () => delay().mean, sd: () => sdFromVariance(delay().variance) };
      const found = measure.quantity === "delay" ? statisticOfMoments(moments, measure) : undefined;
      return found ?? beyondTheMethod("gives only the mean and sd of the delay");
    },
  };
}
