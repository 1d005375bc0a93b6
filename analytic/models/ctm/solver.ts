// The stack algorithm with free access, as a branching process of slots. See docs/methods/ctm.md, whose equation numbers
// the comments in this folder use.

import type { ModelledArrivals } from "../../../scenario/arrivals.js";
import type { CtmScenario } from "../../../scenario/models/ctm.js";
import { once } from "../../../scenario/once.js";
import { arrivalProcess } from "../../chains/arrivals.js";
import type { SolverFactory, StabilityLimits } from "../solver.js";
import { fromEmpty } from "../sure-capture.js";
import { ctmCapacity, groupsCanGrow, stabilityOf } from "./capacity.js";
import { leastColliding } from "./chain.js";
import { lacks } from "./coverage.js";
import { loneWithErrors, steadyMeasures, withoutCollisions } from "./steady-measures.js";
import { solveSteadyState } from "./steady-state.js";
import { ctmTransients } from "./transients.js";

export const takesAnyChannel = true;

export const createSolver: SolverFactory<CtmScenario> = (scenario, progress) => {
  const { channel } = scenario;
  const arrivals = scenario.arrivals as ModelledArrivals;
  const process = arrivalProcess(arrivals);
  const mayCollide = process.largestBatch >= leastColliding(scenario) && process.load > 0;
  const state = once(() => solveSteadyState(process, scenario, progress));
  const capacity = once(() => ctmCapacity(arrivals, scenario, progress));
  const steady = once(() => {
    if (mayCollide) return steadyMeasures(state(), progress);
    return process.load === 0 && channel.errorRate > 0
      ? loneWithErrors(scenario, progress)
      : withoutCollisions(process);
  });
  const limits: StabilityLimits = {
    stability() {
      if (!mayCollide) return { stable: true };
      return stabilityOf(process.load, process.load < channel.reception ? state() : undefined, capacity);
    },
    capacity,
  };
  return {
    ...fromEmpty(limits, { arrivals, process, channel }, (traffic) => groupsCanGrow(scenario, traffic)),
    lacks,
    steady: (measure) => steady()(measure),
    transient: (measures) => ctmTransients(process, scenario, measures, progress),
  };
};
