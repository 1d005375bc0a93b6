// Picks the method for a scenario of `sta`, `mta` or `sicta`.
import type { ModelledArrivals } from "../../../scenario/arrivals.js";
import { formatNumber, NotCoveredError } from "../../../scenario/errors.js";
import type { GatedTreeScenario } from "../../../scenario/models/gated-tree.js";
import { type ArrivalProcess, arrivalProcess } from "../../chains/arrivals.js";
import { once } from "../../numerics/once.js";
import type { ReportProgress } from "../../numerics/work.js";
import { loadScaler } from "../capacity.js";
import type { Solver } from "../solver.js";
import { phaseRefinement } from "./markovian/refinement.js";
import { measuresOf } from "./measures.js";
import { gatedRefinement } from "./poisson/gated/refinement.js";
import { windowRefinement } from "./poisson/windowed/refinement.js";
import { channelOf, requireModestReception, rulesOf, type TreeRules } from "./rules.js";
import { neverCollides, staysShort, withoutCollisions } from "./short-intervals.js";
import { everyLoadStable, gatedLimits, type StabilityLimits, windowLimits } from "./stability.js";
import type { Refinement } from "./steady-state.js";

export const takesAnyChannel = true;

/** Poisson arrivals, under any of their names. */
const isPoisson = (arrivals: ModelledArrivals): boolean =>
  arrivals.type === "poisson" ||
  (arrivals.type === "erlang" && arrivals.phases === 1) ||
  (arrivals.type === "mmpp" && arrivals.rates.every((rate) => rate === arrivals.rates[0]));

function notCovered(): never {
  throw new NotCoveredError(
    "a window has an exact solution only under Poisson arrivals: with others, successive windows are not independent. " +
      "Without the window, or with Poisson arrivals, there is a solver.",
  );
}

function stableOnlyFromEmpty(): never {
  throw new NotCoveredError(
    "under sure capture these arrivals never make a long interval, but their load is too high to recover from one. " +
      "With a capture below 1, or a load below the capacity, there is a solver.",
  );
}

function limitsOf(
  rules: TreeRules,
  arrivals: ModelledArrivals,
  process: ArrivalProcess,
  window?: number,
): StabilityLimits {
  const { load } = process;
  const scaler = loadScaler(arrivals);
  const highest = scaler?.highest ?? Number.POSITIVE_INFINITY;
  // Capacity concerns every load of this kind of traffic, and at the load 0 no kind ever collides.
  const busiest = scaler && Number.isFinite(highest) ? arrivalProcess(scaler.at(highest)) : process;
  if (neverCollides(rules, busiest) && (Number.isFinite(highest) || arrivals.type === "dbmap")) {
    const capacity = () => everyLoadStable(scaler ? highest : Math.max(process.largestBatch, 1));
    return { stability: () => ({ stable: true }), capacity };
  }
  requireModestReception(rules);
  if (window === undefined) {
    const limits = gatedLimits(rules, load, highest);
    if (!staysShort(rules, process) || load < limits.capacity().value) return limits;
    return { ...limits, stability: stableOnlyFromEmpty };
  }
  if (isPoisson(arrivals)) return windowLimits(rules, load, window);
  return {
    stability() {
      if (load >= channelOf(rules).reception)
        return { stable: false, reason: `the load ${formatNumber(load)} leaves no slot for a collision` };
      return load === 0 ? { stable: true } : notCovered();
    },
    capacity: notCovered,
  };
}

export function createSolver(scenario: GatedTreeScenario, progress: ReportProgress): Solver {
  const { window } = scenario;
  const arrivals = scenario.arrivals as ModelledArrivals;
  const rules = rulesOf(scenario);
  const process = arrivalProcess(arrivals);
  const { load } = process;
  const refinement = (): Refinement => {
    if (neverCollides(rules, process)) return withoutCollisions(process);
    // In the limit of no load a packet is alone, whatever the arrivals and the window.
    if (load === 0) return gatedRefinement(rules, 0);
    if (!isPoisson(arrivals)) return phaseRefinement(rules, process, progress);
    return window === undefined ? gatedRefinement(rules, load) : windowRefinement(rules, load, window);
  };
  const measures = once(() => measuresOf(refinement(), load, rules));
  return { ...limitsOf(rules, arrivals, process, window), steady: (measure) => measures()(measure) };
}
