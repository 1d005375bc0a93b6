// When a trace is refused, and when its fit gets a warning.
import { total } from "../analytic/linalg/index.js";
import { formatCount, formatNumber, type InputProblem } from "../scenario/errors.js";
import { errorInWords, type FitDiagnostics, POOR_BEYOND, relativeError, type Shortfall } from "../scenario/fit.js";
import type { CountSummary } from "./counts.js";

type Statistics = Omit<FitDiagnostics, "shortfalls">;

/** In slots with packets. On fewer, the information criterion takes chance for structure. */
const LEAST_BUSY_SLOTS = 100;
const ENOUGH_BUSY_SLOTS = 1000;
/** The index of dispersion is judged over windows of which the trace has this many, and may be off by this factor. */
const JUDGED_WINDOWS = 100;
const DISPERSION_FACTOR = 2;
/** Large counts are judged if the trace has them in this many slots, and may be rarer in the fit by this factor. */
const JUDGED_SLOTS = 10;
const RARITY_FACTOR = 10;
/** The queue at the system's own load may have had its work rounded, by less than this factor. */
const SAME_LOAD = 0.98;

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

function doubtOnQueues({ queues, rate, capacity, capacityFrom }: Statistics): string | undefined {
  if (rate.trace >= capacity)
    return `the trace has ${formatNumber(rate.trace, 3)} packets per slot, which overloads a system of capacity ${formatNumber(capacity, 3)}`;
  if (queues.length === 0) {
    const advice = capacityFrom === "default" ? "; give the capacity of the system to be studied" : "";
    return `no reference queue suits this trace at a capacity of ${formatNumber(capacity, 3)}, so none tests the fit's delays${advice}`;
  }
  const worst = queues.reduce((one, other) =>
    Math.abs(relativeError(other)) > Math.abs(relativeError(one)) ? other : one,
  );
  if (Math.abs(relativeError(worst)) > POOR_BEYOND)
    return `the fit is poor: its mean backlog in the reference queue at load ${formatNumber(worst.load, 2)} is ${errorInWords(worst)}, and delays may be off by as much; more phases may help`;
  const systemLoad = rate.trace / capacity;
  if (queues.some(({ load }) => load >= SAME_LOAD * systemLoad)) return undefined;
  return `no reference queue is as busy as the system, which this trace loads to ${Math.floor(100 * systemLoad)}% of its capacity, so the fit's delays may be far off`;
}

/** The reference queues hardly feel large counts where the capacity is many packets per slot. */
function doubtOnCounts({ counts }: Statistics, slots: number): string | undefined {
  const tails = counts.map(({ from }, place) => {
    const slotsOf = (side: "trace" | "fit"): number => slots * total(counts.slice(place).map((range) => range[side]));
    return { from, trace: Math.round(slotsOf("trace")), fit: slotsOf("fit") };
  });
  const first = tails.find(({ trace, fit }) => trace >= JUDGED_SLOTS && trace > RARITY_FACTOR * fit);
  if (!first) return undefined;
  return `large counts are too rare in the fit: the trace has ${formatCount(first.trace, "slot")} with at least ${formatCount(first.from, "packet")}, where the fit expects ${formatNumber(first.fit, 2)}, so its tail probabilities are not reliable`;
}

function doubtOnDispersion({ dispersion }: Statistics, slots: number): string | undefined {
  // Traffic that is far more regular than Poisson's builds no queue, whatever the ratio.
  const first = dispersion.find(
    ({ slots: width, trace, fit }) =>
      width * JUDGED_WINDOWS <= slots && Math.max(trace, fit) > Math.max(1, DISPERSION_FACTOR * Math.min(trace, fit)),
  );
  if (!first) return undefined;
  return `over ${formatCount(first.slots, "slot")} the fit's index of dispersion is ${errorInWords(first)}, so it is not reliable for busy periods of that length, or for far tails`;
}

export function shortfallsOf(statistics: Statistics, trace: CountSummary): Shortfall[] {
  const doubts: [Shortfall["check"], string | undefined][] = [
    ["length", doubtOnLength(trace)],
    ["queues", doubtOnQueues(statistics)],
    ["counts", doubtOnCounts(statistics, trace.slots)],
    ["dispersion", doubtOnDispersion(statistics, trace.slots)],
  ];
  return doubts.flatMap(([check, note]) => (note ? { check, note } : []));
}
