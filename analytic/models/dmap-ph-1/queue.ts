import { BeyondReachError, ScenarioError } from "../../../scenario/errors.js";
import type { ArrivalProcess } from "../../chains/arrivals.js";
import { statisticsAtMarks, type Walk } from "../../chains/qbd/routes.js";
import { QbdSolution } from "../../chains/qbd/solution.js";
import type { Question } from "../../chains/questions.js";
import { Complex, complementOf, Matrix } from "../../linalg/index.js";
import { type DiscreteDistribution, fromPmf } from "../../numerics/discrete-distribution.js";
import type { Answer } from "../../numerics/exact.js";
import { amplificationOf, denseRatio, fromGeometricWeights } from "../../numerics/matrix-geometric.js";
import { rootsOfUnity } from "../../transforms/invert.js";
import { QUEUE_CHAINS, type QueueQuantity } from "./chains.js";
import { CustomerWalk } from "./customers.js";
import type { DiscretePhaseType } from "./service.js";

/** With no load, a customer's quantities are those of one who finds the queue empty and leaves it so. */
function loneCustomer({ start, moves, ends }: DiscretePhaseType, quantity: QueueQuantity): DiscreteDistribution {
  if (quantity !== "sojourn") return fromPmf([1]);
  const complement = complementOf(moves);
  const ratio = denseRatio(moves, complement);
  const weights = { head: [new Complex(0)], start, ratio, end: () => ends, mass: Matrix.ones(moves.rows) };
  return fromGeometricWeights(weights, 8 * Number.EPSILON, amplificationOf(start, complement));
}

/** The steady distribution of a quantity of a stable queue with single arrivals and no buffer, or of any with no load. */
export function steadyDistribution(
  arrivals: ArrivalProcess,
  service: DiscretePhaseType,
  quantity: QueueQuantity,
): DiscreteDistribution {
  if (arrivals.load === 0) return loneCustomer(service, quantity);
  const { chain, readout } = QUEUE_CHAINS[quantity](arrivals, service);
  return new QbdSolution(chain).steadyLevel(readout);
}

/** The chain cannot tell a rarer customer from one who never comes. */
const LEAST_LOAD = 1e-40;

/** Slot n, or customer n, has no meaning unless it comes. */
export function requireCustomers(arrivals: ArrivalProcess, quantity: QueueQuantity): void {
  if (arrivals.load >= LEAST_LOAD || quantity === "queueLength") return;
  if (arrivals.load > 0) {
    throw new BeyondReachError(`${quantity}@n needs a load of at least ${LEAST_LOAD}; ask for the steady state`);
  }
  throw new ScenarioError({
    path: "arrivals",
    problem: `the load is 0, so the customer of ${quantity}@n may never arrive`,
    fix: "Give the arrivals a positive rate, or ask for queueLength@n.",
  });
}

/** From this share of capacity on, busy periods are long enough for every ripple of a constant service to count. */
const RIPPLING_LOAD = 0.8;

/** The angles at which a constant service makes the transform in slots singular. Finding them is far more work. */
const ripplesOf = ({ load }: ArrivalProcess, { constant = 1 }: DiscretePhaseType): number[] =>
  load * constant >= RIPPLING_LOAD ? rootsOfUnity(constant) : [];

export function queueAtMarks(
  arrivals: ArrivalProcess,
  service: DiscretePhaseType,
  quantity: QueueQuantity,
  questions: readonly Question[],
): Answer[] {
  const { chain, readout } = QUEUE_CHAINS[quantity](arrivals, service);
  const routes = new QbdSolution(chain).levelRoutes(readout);
  if (quantity === "queueLength")
    return statisticsAtMarks({ ...routes, directions: ripplesOf(arrivals, service) }, questions);
  if (quantity === "leftBehind") return statisticsAtMarks(routes, questions);
  // The recursion skips the search through the slots, and is several times faster than a walk on the age chain.
  const walk = (cutoff: number): Walk<DiscreteDistribution> => {
    const customers = new CustomerWalk(arrivals, service, cutoff);
    return { advance: () => customers.advance(), read: () => customers.distribution(quantity) };
  };
  return statisticsAtMarks({ ...routes, walk }, questions);
}
