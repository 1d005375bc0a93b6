// fcfs-splitting under Poisson arrivals, and under arrivals that never collide. The lag is the Markov chain
// d′ = d − F·min(d, window) + N, for an interval of N slots that settles the fraction F of its window.
// See docs/methods/fcfs-splitting.md.
import type { ModelledArrivals } from "../../../scenario/arrivals.js";
import { formatNumber } from "../../../scenario/errors.js";
import type { FcfsSplittingScenario } from "../../../scenario/models/variants.js";
import { once } from "../../../scenario/once.js";
import { arrivalProcess, isPoisson } from "../../chains/arrivals.js";
import type { Exact } from "../../numerics/exact.js";
import { against, capacityWithoutCollisions, findCapacity } from "../capacity.js";
import { gatedQuantities, withoutCollisions } from "../gated-access.js";
import { partialSolver, simulatedOnly } from "../partial-solver.js";
import type { Solver } from "../solver.js";
import { fallOf } from "./lag.js";
import { refinedMeans } from "./refinement.js";

/** The load at which a full window's interval takes as long as the part of the window that it settles. */
const poissonCapacity = (window: number): Exact =>
  findCapacity(
    { type: "poisson", rate: 0.4 },
    { excess: (arrivals) => -fallOf(arrivalProcess(arrivals).load, window), excessError: 1e-14, start: 0.4 },
  );

export function createSolver({ window, ...scenario }: FcfsSplittingScenario): Solver {
  const arrivals = scenario.arrivals as ModelledArrivals;
  const { load, largestBatch } = arrivalProcess(arrivals);
  const neverCollides = largestBatch <= 1;
  const unsolved = (): never =>
    simulatedOnly(`fcfs-splitting has no solver for ${arrivals.type} arrivals`, "poisson arrivals at the same load");
  const capacity = once(() =>
    isPoisson(arrivals) ? poissonCapacity(window) : (capacityWithoutCollisions(arrivals) ?? unsolved()),
  );
  const steady = partialSolver(
    neverCollides ? withoutCollisions(load) : gatedQuantities(load, refinedMeans(load, window)),
  );
  return {
    stability() {
      if (neverCollides) return { stable: true };
      if (isPoisson(arrivals)) return against(load, capacity().value, capacity().error);
      if (load <= 1 + 1e-14) return unsolved();
      return { stable: false, reason: `the load ${formatNumber(load)} is above 1, the most that a slot can deliver` };
    },
    capacity,
    steady: steady.steady,
  };
}
