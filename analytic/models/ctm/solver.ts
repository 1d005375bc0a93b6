import type { ModelledArrivals } from "../../../scenario/arrivals.js";
import type { CtmScenario } from "../../../scenario/models/ctm.js";
import { arrivalProcess } from "../../chains/arrivals.js";
import { once } from "../../numerics/once.js";
import type { SolverFactory } from "../solver.js";
import { ctmCapacity, stabilityOf } from "./capacity.js";
import { steadyMeasures, withoutCollisions } from "./steady-measures.js";
import { solveSteadyState } from "./steady-state.js";
import { ctmTransients } from "./transients.js";

export const createSolver: SolverFactory<CtmScenario> = (scenario, progress) => {
  const arrivals = scenario.arrivals as ModelledArrivals;
  const process = arrivalProcess(arrivals);
  const mayCollide = process.largestBatch > 1 && process.load > 0;
  const state = once(() => solveSteadyState(process, scenario, progress));
  const capacity = once(() => ctmCapacity(arrivals, scenario, progress));
  const steady = once(() => (mayCollide ? steadyMeasures(state(), progress) : withoutCollisions(process.load)));
  return {
    stability() {
      if (!mayCollide) return { stable: true };
      return stabilityOf(process.load, process.load < 1 ? state() : undefined, capacity);
    },
    capacity,
    steady: (measure) => steady()(measure),
    transient: (measures) => ctmTransients(process, scenario, measures, progress),
  };
};
