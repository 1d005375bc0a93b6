// framed-aloha, dcf and rach under an endless stream of arrivals, where all that is known is when they are unstable.
import type { ModelledArrivals } from "../../scenario/arrivals.js";
import type { DcfScenario } from "../../scenario/models/dcf.js";
import type { FramedAlohaScenario, RachScenario } from "../../scenario/models/frames.js";
import { arrivalProcess } from "../chains/arrivals.js";
import { simulatedOnly } from "./partial-solver.js";
import type { Solver } from "./solver.js";

type Keys = FramedAlohaScenario | DcfScenario | RachScenario;

/** What keeps a large backlog sending too often for any packet to be alone, if anything does. */
function causeOfJam(scenario: Keys): string | undefined {
  if ("frame" in scenario) return scenario.perCollision === undefined ? "frames do not grow" : undefined;
  return scenario.attempts === undefined ? "the backoff is bounded and the number of attempts is not" : undefined;
}

/** Batches with no upper bound reach any backlog in the end, and the throughput falls to 0 as the backlog grows. */
export function createSolver(scenario: Keys): Solver {
  const nearest = scenario.model === "dcf" ? "saturated arrivals" : "burst arrivals";
  const unsolved = (): never =>
    simulatedOnly(`${scenario.model} has no solver for ${scenario.arrivals.type} arrivals`, nearest);
  return {
    stability() {
      const cause = causeOfJam(scenario);
      if (!cause) return unsolved();
      const { load, largestBatch } = arrivalProcess(scenario.arrivals as ModelledArrivals);
      if (load === 0 || Number.isFinite(largestBatch)) return unsolved();
      const effect = "a large backlog delivers almost nothing; at any load above 0 such a backlog eventually builds up";
      return { stable: false, reason: `${cause}, so ${effect}` };
    },
    steady: unsolved,
  };
}
