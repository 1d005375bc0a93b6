// Picks the method for a scenario of `sta`, `mta` or `sicta`. The equations are in docs/methods/gated-tree.md.
import type { ModelledArrivals } from "../../../scenario/arrivals.js";
import { formatNumber } from "../../../scenario/errors.js";
import type { GatedTreeScenario } from "../../../scenario/models/gated-tree.js";
import { once } from "../../../scenario/once.js";
import { type ArrivalProcess, arrivalProcess, isPoisson } from "../../chains/arrivals.js";
import type { ReportProgress } from "../../numerics/work.js";
import { capacityWithoutCollisions, loadScaler } from "../capacity.js";
import { simulatedOnly } from "../partial-solver.js";
import type { Solver, StabilityLimits } from "../solver.js";
import { fromEmpty } from "../sure-capture.js";
import { phaseRefinement } from "./markovian/refinement.js";
import { measuresOf } from "./measures.js";
import { gatedRefinement } from "./poisson/gated/refinement.js";
import { windowRefinement } from "./poisson/windowed/refinement.js";
import { channelOf, requireModestReception, rulesOf, type TreeRules } from "./rules.js";
import { intervalsCanGrow, neverCollides, withoutCollisions } from "./short-intervals.js";
import { gatedLimits, windowLimits } from "./stability.js";
import type { Refinement } from "./steady-state.js";

export const takesAnyChannel = true;

function notCovered(): never {
  simulatedOnly(
    "successive windows are independent only under Poisson arrivals",
    "the same without a window, or with poisson arrivals",
  );
}

function limitsOf(
  rules: TreeRules,
  arrivals: ModelledArrivals,
  process: ArrivalProcess,
  window?: number,
): StabilityLimits {
  const { load } = process;
  const channel = channelOf(rules);
  const always = channel.errorRate === 0 && capacityWithoutCollisions(arrivals, channel.reception);
  if (always) return { stability: () => ({ stable: true }), capacity: () => always };
  requireModestReception(rules);
  if (window === undefined) {
    const limits = gatedLimits(rules, load, loadScaler(arrivals)?.highest);
    return fromEmpty(limits, { arrivals, process, channel }, (traffic) => intervalsCanGrow(rules, traffic));
  }
  if (isPoisson(arrivals)) return windowLimits(rules, load, window);
  return {
    stability() {
      if (load >= channel.reception)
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
    return window === undefined ? gatedRefinement(rules, load, progress) : windowRefinement(rules, load, window);
  };
  const measures = once(() => measuresOf(refinement(), load, rules));
  return { ...limitsOf(rules, arrivals, process, window), steady: (measure) => measures()(measure) };
}
