import { total } from "../analytic/linalg/index.js";
import type { Fit, FitDiagnostics } from "../scenario/fit.js";
import { arrivalsFrom, tidied } from "./arrivals.js";
import { Likelihood } from "./likelihood.js";
import { type Model, phaseRates, stationaryPhases, transitionsOf } from "./model.js";
import { workOf } from "./reference-queues.js";
import type { Search } from "./search.js";
import { shortfallsOf } from "./shortfalls.js";
import { correlationsOf, countDistribution } from "./statistics.js";
import { meanRate, meanWorkload } from "./workload.js";

function phasesOf(model: Model): FitDiagnostics["phases"] {
  const [rates, moves] = [phaseRates(model), transitionsOf(model).to2DArray()];
  return Array.from(stationaryPhases(model), (share, i) => {
    const leaving = total(moves[i].filter((_, j) => j !== i));
    return { share, rate: rates[i], ...(leaving > 0 && { meanStay: 1 / leaving }) };
  });
}

/** A model as it is written out, beside the trace that it was fitted to. */
export function describeFit(
  found: Model,
  { counts, trace, queues }: Search,
  system: Pick<FitDiagnostics, "capacity" | "capacityFrom">,
): Fit {
  const model = tidied(found, trace.slots);
  const statistics = {
    rate: { trace: trace.rate, fit: meanRate(model).value },
    phases: phasesOf(model),
    counts: countDistribution(trace, model),
    ...correlationsOf(counts, trace, model),
    ...system,
    queues: queues.map((queue) => {
      const work = workOf(queue);
      return { work, load: work * trace.rate, trace: queue.traceMean, fit: meanWorkload(model, queue).value };
    }),
  };
  return {
    arrivals: arrivalsFrom(model),
    phases: model.phases,
    logLikelihoodPerSlot: new Likelihood(trace, found.phases).of(found) / trace.slots,
    diagnostics: { ...statistics, shortfalls: shortfallsOf(statistics, trace) },
  };
}
