// The D-BMAP/PH/1/K queue. Its count rises by k with the block D_k ⊗ T + D_{k+1} ⊗ tβ, for the arrivals D and the
// service (β, T, t). A second chain follows the age of the customer in service. See docs/methods/discrete-queue.md.
import type { ModelledArrivals } from "../../../scenario/arrivals.js";
import { formatNumber } from "../../../scenario/errors.js";
import type { DmapPh1Scenario } from "../../../scenario/models/dmap-ph-1.js";
import { memoize, once } from "../../../scenario/once.js";
import { arrivalProcess } from "../../chains/arrivals.js";
import { better } from "../../chains/qbd/routes.js";
import { byQuantity, type Question } from "../../chains/questions.js";
import { type Answer, attempt, type Exact } from "../../numerics/exact.js";
import { statisticOf } from "../../numerics/statistics.js";
import type { SolverFactory } from "../solver.js";
import { BatchQueue } from "./batch-queue.js";
import type { QueueQuantity } from "./chains.js";
import { queueAtMarks, requireCustomers, steadyDistribution } from "./queue.js";
import { meanService, serviceOf } from "./service.js";

/** A load that is closer than this to the capacity, as a share of it, differs only by rounding. */
const ROUNDING = 16 * Number.EPSILON;

/** What the truncations for a queue with batches or a buffer may misplace: at first, and for a value that is tiny. */
const CUTOFF = 1e-25;
const DEEP_CUTOFF = 1e-250;

const needsDeepCutoff = (answer: Answer): boolean =>
  !(answer instanceof Error) && answer.value < 1e12 * CUTOFF && answer.error > 1e-8 * answer.value;

export const createSolver: SolverFactory<DmapPh1Scenario> = (scenario, progress) => {
  const arrivals = arrivalProcess(scenario.arrivals as ModelledArrivals);
  const service = once(() => serviceOf(scenario.service, arrivals.phases));
  const capacity = 1 / meanService(scenario.service);
  const steady = memoize((quantity: string) => steadyDistribution(arrivals, service(), quantity as QueueQuantity));
  const { buffer } = scenario;
  const isQbd = buffer === undefined && arrivals.largestBatch <= 1;
  const queue = memoize((cutoff: number) => new BatchQueue(arrivals, service(), buffer, cutoff));

  const withDigits = (read: (queue: BatchQueue) => Exact): Exact => {
    const first = read(queue(CUTOFF));
    if (!needsDeepCutoff(first)) return first;
    const deep = attempt(() => read(queue(DEEP_CUTOFF)));
    return better(first, deep) as Exact;
  };
  const batchesAtMarks = (quantity: QueueQuantity, questions: readonly Question[]): Answer[] => {
    const answers = queue(CUTOFF).atMarks(quantity, questions);
    const tiny = questions.filter((_, i) => needsDeepCutoff(answers[i]));
    if (tiny.length === 0 || !queue(CUTOFF).cutsBatches) return answers;
    const deep = attempt(() => queue(DEEP_CUTOFF).atMarks(quantity, tiny));
    if (deep instanceof Error) return answers;
    return answers.map((answer, i) => better(answer, deep[tiny.indexOf(questions[i])] ?? answer));
  };
  return {
    stability() {
      if (buffer !== undefined || arrivals.load < capacity * (1 - ROUNDING)) return { stable: true };
      const place = arrivals.load > capacity * (1 + ROUNDING) ? "above" : "exactly at";
      return {
        stable: false,
        reason: `the load ${formatNumber(arrivals.load)} is ${place} the capacity ${formatNumber(capacity)}`,
      };
    },
    capacity: () => ({ value: capacity, error: ROUNDING * capacity }),
    steady(measure) {
      const { quantity } = measure;
      if (quantity === "loss") return arrivals.load === 0 ? { value: 0, error: 0 } : withDigits((each) => each.loss());
      if (isQbd || arrivals.load === 0) return statisticOf(steady(quantity), measure);
      return withDigits((each) => each.steady(quantity as QueueQuantity, measure));
    },
    transient: (measures) =>
      byQuantity(measures, (name, questions) => {
        const quantity = name as QueueQuantity;
        progress(`${quantity}@n`);
        requireCustomers(arrivals, quantity);
        return isQbd ? queueAtMarks(arrivals, service(), quantity, questions) : batchesAtMarks(quantity, questions);
      }),
  };
};
