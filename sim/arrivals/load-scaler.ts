import type { Arrivals } from "../../scenario/arrivals.js";
import type { LoadScaler } from "../simulator.js";
import { total } from "./phases.js";
import { trafficOf } from "./traffic.js";

type ArrivalsScaler = Omit<LoadScaler<Arrivals>, "overload" | "packetsPerStep">;

/** The load is proportional to a parameter that `withParameter` sets, and that may rise to `most`. */
function proportional(withParameter: (value: number) => Arrivals, most = Infinity): ArrivalsScaler | undefined {
  const { load: loadAtOne } = trafficOf(withParameter(1));
  if (loadAtOne === 0) return undefined;
  return { highest: most * loadAtOne, at: (load) => withParameter(Math.min(most, load / loadAtOne)) };
}

function scalerOf(arrivals: Arrivals): ArrivalsScaler | undefined {
  switch (arrivals.type) {
    case "poisson":
    case "erlang":
    case "ipp":
      return proportional((rate) => ({ ...arrivals, rate }));
    case "bernoulli":
      return proportional((rate) => ({ ...arrivals, rate }), 1);
    case "mmpp":
      return proportional((factor) => ({ ...arrivals, rates: arrivals.rates.map((rate) => rate * factor) }));
    case "ibp":
      return proportional((probability) => ({ ...arrivals, probability }), 1);
    case "bulk": {
      const packets = total(arrivals.batches);
      const busySlots = arrivals.batches.length;
      const at = (load: number): Arrivals => ({ ...arrivals, meanGap: Math.max(1, packets / load - busySlots) });
      return packets > 0 ? { highest: packets / (busySlots + 1), at } : undefined;
    }
    case "dbmap":
    case "trace":
      return undefined;
  }
}

/** Moves a scenario's load through its arrivals. A step holds `slots` slots, and the load counts packets per slot. */
export function arrivalsScaler<Keys extends { arrivals: Arrivals }>(
  scenario: Keys,
  overload: number,
  slots = 1,
): LoadScaler<Keys> | undefined {
  const scaler = scalerOf(scenario.arrivals);
  return (
    scaler && {
      overload,
      highest: scaler.highest / slots,
      at: (load) => ({ ...scenario, arrivals: scaler.at(load * slots) }),
      packetsPerStep: (load) => load * slots,
    }
  );
}

/** The most packets that one slot can bring, at any load. */
export function largestBatch(arrivals: Arrivals): number {
  if (arrivals.type === "bulk") return Math.max(...arrivals.batches);
  if (arrivals.type === "dbmap")
    return arrivals.matrices.findLastIndex((matrix) => matrix.some((row) => total(row) > 0));
  return arrivals.type === "bernoulli" ? 1 : arrivals.type === "ibp" ? arrivals.sources : Infinity;
}
