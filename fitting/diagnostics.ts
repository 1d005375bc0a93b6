import { total } from "../analytic/linalg/index.js";
import { formatCount, formatNumber, type InputProblem } from "../scenario/errors.js";
import {
  errorInWords,
  type Fit,
  type FitDiagnostics,
  POOR_BEYOND,
  relativeError,
  type Shortfall,
} from "../scenario/fit.js";
import { arrivalsFrom, tidied } from "./arrivals.js";
import type { CountSummary } from "./counts.js";
import { Likelihood } from "./likelihood.js";
import { type Model, phaseRates, stationaryPhases, transitionsOf } from "./model.js";
import { workOf } from "./reference-queues.js";
import type { Search } from "./search.js";
import { correlationsOf, countDistribution } from "./statistics.js";
import { meanRate, meanWorkload } from "./workload.js";

/** In slots with packets. On fewer, the information criterion takes chance for structure. */
const LEAST_BUSY_SLOTS = 100;
const ENOUGH_BUSY_SLOTS = 1000;
/** The index of dispersion is judged over windows of which the trace has this many, and may be off by this factor. */
const JUDGED_WINDOWS = 100;
const DISPERSION_FACTOR = 2;

/** Why a trace cannot be fitted, if it cannot. `timestamps` says whether its slots are of the user's choice. */
export function obstacleTo({ packets, busySlots }: CountSummary, timestamps: boolean): InputProblem | undefined {
  if (packets === 0)
    return { problem: "this trace has no packets, so there is nothing to fit", fix: "Check arrivals.column." };
  if (busySlots >= LEAST_BUSY_SLOTS) return undefined;
  const held = `it has ${formatCount(packets, "packet")} in ${formatCount(busySlots, "slot")}`;
  const orShorter = timestamps && packets >= LEAST_BUSY_SLOTS ? ", or a shorter arrivals.slotLength" : "";
  return {
    problem: `this trace is too short to fit: ${held}, and a fit needs packets in at least ${LEAST_BUSY_SLOTS} slots`,
    fix: `Give a longer trace${orShorter}. A scenario can also simulate it as it is, with arrivals: {type: trace}.`,
  };
}

function doubtOnLength({ busySlots, shares, sizes }: CountSummary): string | undefined {
  if (shares.includes(1))
    return `every slot of the trace has ${formatCount(sizes[1], "packet")}; check that the right column was read`;
  if (busySlots >= ENOUGH_BUSY_SLOTS) return undefined;
  return `only ${busySlots} slots have packets, so the fit says little about other traffic from the same source`;
}

function doubtOnQueues({ queues, rate, capacity }: Omit<FitDiagnostics, "shortfalls">): string | undefined {
  if (rate.trace >= capacity)
    return `the trace has ${formatNumber(rate.trace, 3)} packets per slot, which overloads a system of capacity ${formatNumber(capacity, 3)}`;
  if (queues.length === 0)
    return `no reference queue suits this trace at a capacity of ${formatNumber(capacity, 3)}, so the fit's delays are untested; give the capacity of the system to be studied`;
  const worst = queues.reduce((one, other) =>
    Math.abs(relativeError(other)) > Math.abs(relativeError(one)) ? other : one,
  );
  if (Math.abs(relativeError(worst)) <= POOR_BEYOND) return undefined;
  return `the fit is poor: its mean backlog in the reference queue at load ${formatNumber(worst.load, 2)} is ${errorInWords(worst)}, and delays may be as far off; more phases may help`;
}

function doubtOnDispersion({ dispersion }: Pick<FitDiagnostics, "dispersion">, slots: number): string | undefined {
  // Traffic that is far more regular than Poisson's builds no queue, whatever the ratio.
  const first = dispersion.find(
    ({ slots: width, trace, fit }) =>
      width * JUDGED_WINDOWS <= slots && Math.max(trace, fit) > Math.max(1, DISPERSION_FACTOR * Math.min(trace, fit)),
  );
  if (!first) return undefined;
  return `over ${formatCount(first.slots, "slot")} the fit's index of dispersion is ${errorInWords(first)}, so do not trust it for queues that last as long, or for far tails`;
}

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
  const doubts: [Shortfall["check"], string | undefined][] = [
    ["length", doubtOnLength(trace)],
    ["queues", doubtOnQueues(statistics)],
    ["dispersion", doubtOnDispersion(statistics, trace.slots)],
  ];
  return {
    arrivals: arrivalsFrom(model),
    phases: model.phases,
    logLikelihoodPerSlot: new Likelihood(trace, found.phases).of(found) / trace.slots,
    diagnostics: { ...statistics, shortfalls: doubts.flatMap(([check, note]) => (note ? { check, note } : [])) },
  };
}
