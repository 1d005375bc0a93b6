// The gated tandem queue in the search for its capacity. Queue 1 never idles while it has work, so it is stable just
// if its load is below 1. What is simulated is the drift of queue 2, which is given more work than it can ever finish.
import type { GatedTandemScenario } from "../../scenario/models/gated-tandem.js";
import type { LoadScaler, Process, ProcessContext, Simulator, SimulatorFactory } from "../simulator.js";
import { gatedTandem } from "./gated-tandem.js";
import { branchesOf } from "./service.js";

type Keys = GatedTandemScenario & { isCapacityTrial?: true };

/** The work of simulating one customer. */
const STEP_COST = 4;
/** Queue 2's work at the start, in times between arrivals, and the backlog that is shown for it. */
const START = { work: 2 ** 32, shown: 2 ** 17 };

/** A step is one customer served, since gate periods grow without bound as the load of queue 1 nears 1. */
function byCustomers(simulator: Simulator, rate: number, context: ProcessContext, saved?: unknown): Process {
  // A period runs to its end, and may serve the customers of steps still to come.
  let ahead = 0;
  const add = (customers: number): void => {
    ahead += customers;
  };
  const batchSize = { add, addTotal() {}, addUpTo() {} };
  const open = (state: unknown): Process => simulator.open({ ...context, observers: { batchSize } }, state);
  const full = { work: START.work / rate };
  const start = open(full).backlog();
  let periods: Process;
  const resume = ([served, state]: [number, unknown]): void => {
    [ahead, periods] = [served, open(state)];
  };
  if (saved) resume(saved as [number, unknown]);
  return {
    restart: () => resume([0, full]),
    advance(customers) {
      for (ahead -= customers; ahead < 0; ) periods.advance(1);
    },
    showStep: () => periods.showStep(),
    backlog: () => periods.backlog() - start + START.shown,
    save: () => [ahead, periods.save()],
  };
}

export const tandemSimulator: SimulatorFactory<Keys> = async (scenario, options) => {
  const simulator = await gatedTandem(scenario, options);
  if (!scenario.isCapacityTrial) return simulator;
  const { rate } = scenario.arrivals;
  const neverStable = rate * branchesOf(scenario.service).mean >= 1 ? "queue 1 is overloaded" : undefined;
  return {
    profile: () => ({ ...simulator.profile(), stepCost: STEP_COST, neverStable }),
    open: (context, saved) => byCustomers(simulator, rate, context, saved),
  };
};

/** With maxBatch there is none: a higher rate only makes the redrawing endless. */
export function tandemScaler(scenario: Keys): LoadScaler<Keys> | undefined {
  if (scenario.maxBatch !== undefined) return undefined;
  return {
    overload: 1.1 / branchesOf(scenario.service).mean,
    highest: Infinity,
    at: (rate) => ({ ...scenario, arrivals: { type: "poisson", rate }, isCapacityTrial: true }),
    packetsPerStep: () => 1,
    isBlindToAge: true,
    startsFull: true,
  };
}
