import { SlotCounter, type SlotCounts, summarise } from "../../fitting/counts.js";
import { obstacleTo } from "../../fitting/shortfalls.js";
import { arrivalsOf, type TraceArrivals } from "../../scenario/arrivals.js";
import { canonical } from "../../scenario/describe.js";
import { formatCount, type InputProblem, refuse, ScenarioError } from "../../scenario/errors.js";
import { scanTrace } from "../../scenario/files/trace.js";
import type { Plan } from "../../scenario/plan.js";
import type { TraceReading } from "../../scenario/results.js";

/** Beyond this a pass takes seconds, and the search hours. */
const MOST_BUSY_SLOTS = 10_000_000;
/** Beyond this, the probability of an empty slot is too near to 1 for its digits. */
const MOST_SLOTS_PER_PACKET = 1e8;

export const rewording =
  (reword: (text: string) => string) =>
  ({ file, path, problem, fix }: InputProblem): Partial<InputProblem> => ({
    ...{ file: file && reword(file), path: path && reword(path) },
    ...{ problem: reword(problem), fix: reword(fix) },
  });

/** The trace that all these scenarios have. */
export function commonTrace(plans: readonly Plan[]): TraceArrivals {
  const traces = plans.map(({ scenario }) => {
    const traffic = arrivalsOf(scenario);
    if (traffic?.type === "trace") return traffic;
    if (!traffic) refuse("model", `${scenario.model} has no arrivals to fit`, "Give a trace, or a scenario with one.");
    const fix = "Write arrivals: {type: trace, file: packets.csv}, or give the trace's file itself.";
    return refuse("arrivals", `these are ${traffic.type} arrivals, and a fit needs a trace`, fix);
  });
  if (new Set(traces.map(canonical)).size > 1) {
    const problem = "the scenarios have different traces, or read one in different ways, and a run makes one fit";
    refuse("arrivals", problem, "Fit each in a run of its own.");
  }
  return traces[0];
}

/** The counts of a trace that can be fitted. Its faults and warnings go through `reword`. */
export async function readCounts(
  arrivals: TraceArrivals,
  reword: (text: string) => string,
  signal?: AbortSignal,
): Promise<{ counts: SlotCounts; reading: TraceReading; warnings: string[] }> {
  const [counter, warnings]: [SlotCounter, string[]] = [new SlotCounter(), []];
  const take = (instant: number, count: number): void => {
    signal?.throwIfAborted();
    counter.add(instant, count);
    if (counter.busySlots <= MOST_BUSY_SLOTS) return;
    refuse("", `a fit takes at most ${formatCount(MOST_BUSY_SLOTS, "slot")} with packets`, "Fit a part of the trace.");
  };
  try {
    const reading = await scanTrace(arrivals, take, (warning) => warnings.push(reword(warning)));
    const { file, slots, packets, timestamps, summary } = reading;
    const counts = counter.finish(slots);
    const obstacle = obstacleTo(summarise(counts), timestamps);
    if (obstacle) throw new ScenarioError({ file, ...obstacle });
    if (slots > MOST_SLOTS_PER_PACKET * packets) {
      const problem = `this trace is too sparse to fit: it has ${formatCount(packets, "packet")} in ${formatCount(slots, "slot")}`;
      throw new ScenarioError({ file, problem, fix: "Check the unit of arrivals.slotLength." });
    }
    return { counts, reading: { ...reading, file: reword(file), summary: reword(summary) }, warnings };
  } catch (error) {
    if (!(error instanceof ScenarioError)) throw error;
    throw new ScenarioError({ ...error.complaint, ...rewording(reword)(error.complaint) });
  }
}
