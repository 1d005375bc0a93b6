// Picks the method for a scenario of `sta` or `mta`.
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
import { lengthStep, type TreeRules } from "./rules.js";
import { everyLoadStable, gatedLimits, type StabilityLimits, windowLimits } from "./stability.js";
import { continuousTail, type GatedTreeSteadyState, ONE_SLOT, type Refinement, tableOf } from "./steady-state.js";

/** Poisson arrivals, under any of their names. */
const isPoisson = (arrivals: ModelledArrivals): boolean =>
  arrivals.type === "poisson" ||
  (arrivals.type === "erlang" && arrivals.phases === 1) ||
  (arrivals.type === "mmpp" && arrivals.rates.every((rate) => rate === arrivals.rates[0]));

/** No slot brings two packets: every interval is one slot, which delivers the packet of the slot before, if any. */
function withoutCollisions(load: number): Refinement {
  const state: GatedTreeSteadyState = {
    moments: () => ({
      collision: 0,
      transmissions: 1,
      delay: { mean: 3 / 2, variance: 1 / 12 },
      criLength: ONE_SLOT,
      contenders: { mean: load, variance: load * (1 - load) },
    }),
    criLength: () => tableOf(Float64Array.of(0, 1)),
    contenders: () => tableOf(Float64Array.of(1 - load, load)),
    delayTail: continuousTail(tableOf(Float64Array.of(0, 1))),
  };
  return { level: () => state, levels: 2, tolerance: 0 };
}

function notCovered(): never {
  throw new NotCoveredError(
    "a window has an exact solution only under Poisson arrivals: with others, successive windows are not independent",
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
  if (busiest.largestBatch <= 1 && (Number.isFinite(highest) || arrivals.type === "dbmap")) {
    return { stability: () => ({ stable: true }), capacity: () => everyLoadStable(scaler ? highest : 1) };
  }
  if (window === undefined) return gatedLimits(rules, load, highest);
  if (isPoisson(arrivals)) return windowLimits(rules, load, window);
  return {
    stability() {
      if (load >= 1) return { stable: false, reason: `the load ${formatNumber(load)} leaves no slot for a collision` };
      return load === 0 ? { stable: true } : notCovered();
    },
    capacity: notCovered,
  };
}

export function createSolver(scenario: GatedTreeScenario, progress: ReportProgress): Solver {
  if ((scenario.model as string) === "sicta") throw new NotCoveredError("sicta is solved only for saturated stations");
  const { split, window } = scenario;
  const arrivals = scenario.arrivals as ModelledArrivals;
  const rules = { split, skipsDoomed: scenario.model === "mta" };
  const process = arrivalProcess(arrivals);
  const { load } = process;
  const refinement = (): Refinement => {
    if (process.largestBatch <= 1) return withoutCollisions(load);
    if (!isPoisson(arrivals)) return phaseRefinement(rules, process, progress);
    return window === undefined ? gatedRefinement(rules, load) : windowRefinement(rules, load, window);
  };
  const measures = once(() => measuresOf(refinement(), load, lengthStep(rules)));
  return { ...limitsOf(rules, arrivals, process, window), steady: (measure) => measures()(measure) };
}
