// FS-ALOHA as a QBD in the age of the oldest set. All follows from G = E₀ + Σ E_c ψ_c G, where E_c forms a set of c and
// ψ_c is the first passage from such a set to the search for the next. See docs/methods/fs-aloha.md.
import type { ModelledArrivals } from "../../../scenario/arrivals.js";
import { formatNumber } from "../../../scenario/errors.js";
import type { FsAlohaScenario } from "../../../scenario/models/fs-aloha.js";
import { once } from "../../../scenario/once.js";
import { arrivalProcess } from "../../chains/arrivals.js";
import { byQuantity } from "../../chains/questions.js";
import { attempt, type Exact } from "../../numerics/exact.js";
import type { SolverFactory } from "../solver.js";
import { lacks } from "./coverage.js";
import { frameLayout } from "./frames.js";
import { setsInFrames, steadyMeasures, successesInFrames } from "./measures.js";
import { capacityPerFrame, INTENSITY_ERROR, trafficIntensity } from "./stability.js";

export const createSolver: SolverFactory<FsAlohaScenario> = (scenario, progress) => {
  const traffic = scenario.arrivals as ModelledArrivals;
  const arrivals = arrivalProcess(traffic);
  const layout = frameLayout(scenario.newSlots, scenario.retrySlots);
  const slots = layout.idle.count;
  const perSlot = ({ value, error }: Exact): Exact => ({ value: value / slots, error: error / slots });
  const rho = once(() => trafficIntensity(arrivals, layout));
  const capacity = once(() => perSlot(capacityPerFrame(traffic, layout)));
  const steady = steadyMeasures(arrivals, layout);

  function overload(): string {
    const load = `the load ${formatNumber(arrivals.load / slots)} per slot`;
    const limit = traffic.type === "dbmap" ? undefined : attempt(capacity);
    if (limit === undefined || limit instanceof Error)
      return `at ${load}, sets form at least as fast as they are cleared`;
    const place = rho() > 1 + INTENSITY_ERROR ? "above" : "exactly at";
    return `${load} is ${place} the capacity ${formatNumber(limit.value)}`;
  }

  return {
    stability: () => (rho() < 1 - INTENSITY_ERROR ? { stable: true } : { stable: false, reason: overload() }),
    capacity,
    lacks,
    steady: (measure) =>
      measure.quantity === "throughput"
        ? perSlot({ value: arrivals.load, error: 8 * Number.EPSILON * arrivals.load })
        : steady(measure),
    transient: (measures) =>
      byQuantity(measures, (quantity, questions) => {
        progress(`${quantity}@n`);
        if (quantity === "sets") return setsInFrames(arrivals, layout, rho() > 1, questions);
        return successesInFrames(arrivals, layout, questions).map((mean) =>
          mean instanceof Error ? mean : perSlot(mean),
        );
      }),
  };
};
