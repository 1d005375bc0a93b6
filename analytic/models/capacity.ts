import type { ModelledArrivals } from "../../scenario/arrivals.js";
import { BeyondReachError, formatNumber, NotCoveredError } from "../../scenario/errors.js";
import { arrivalProcess } from "../chains/arrivals.js";
import type { Stability } from "../chains/questions.js";
import { total } from "../linalg/vector.js";
import type { Exact } from "../numerics/exact.js";
import { findRoot, type Sample } from "../numerics/roots.js";

/** The same kind of traffic at other loads. */
export interface LoadScaler {
  /** The highest load that the moved parameter allows. It may be Infinity. */
  highest: number;
  at(load: number): ModelledArrivals;
}

/** Moves `rate`, all `rates` in proportion, `probability` or `meanGap`. Undefined where no parameter sets the load. */
export function loadScaler(arrivals: ModelledArrivals): LoadScaler | undefined {
  const unbounded = Number.POSITIVE_INFINITY;
  switch (arrivals.type) {
    case "poisson":
    case "erlang":
      return { highest: unbounded, at: (rate) => ({ ...arrivals, rate }) };
    case "bernoulli":
      return { highest: 1, at: (rate) => ({ ...arrivals, rate }) };
    case "ipp":
      return {
        highest: unbounded,
        at: (load) => ({ ...arrivals, rate: load * (1 + arrivals.meanOff / arrivals.meanOn) }),
      };
    case "mmpp": {
      const present = arrivalProcess(arrivals).load;
      if (present === 0) return undefined;
      return {
        highest: unbounded,
        at: (load) => ({ ...arrivals, rates: arrivals.rates.map((rate) => (rate / present) * load) }),
      };
    }
    case "ibp": {
      const highest = (arrivals.sources * arrivals.meanOn) / (arrivals.meanOn + arrivals.meanOff);
      return { highest, at: (load) => ({ ...arrivals, probability: Math.min(load / highest, 1) }) };
    }
    case "bulk": {
      const [packets, slots] = [total(arrivals.batches), arrivals.batches.length];
      const at = (load: number): ModelledArrivals => ({
        ...arrivals,
        meanGap: packets > 0 ? Math.max(packets / load - slots, 1) : 1,
      });
      return { highest: packets / (slots + 1), at };
    }
    case "dbmap":
      return undefined;
  }
}

export const everyLoadStable = (highest: number): Exact => ({
  value: highest,
  error: Number.EPSILON * highest,
  note: "these arrivals are stable at the highest load that they allow",
});

/** The capacity if no slot brings more than `reception` packets at any load of this kind of traffic, and all get through. */
export function capacityWithoutCollisions(arrivals: ModelledArrivals, reception = 1): Exact | undefined {
  const scaler = loadScaler(arrivals);
  if (scaler ? !Number.isFinite(scaler.highest) : arrivals.type !== "dbmap") return undefined;
  const { largestBatch } = arrivalProcess(scaler?.at(scaler.highest) ?? arrivals);
  return largestBatch <= reception ? everyLoadStable(scaler?.highest ?? Math.max(largestBatch, 1)) : undefined;
}

/** A load within `slack` of the capacity is at it, and the caller knows that to be unstable. */
export function against(load: number, capacity: number, slack = 1e-14 * capacity): Stability {
  if (load < capacity - slack) return { stable: true };
  const relation = load > capacity + slack ? "above" : "at";
  return {
    stable: false,
    reason: `the load ${formatNumber(load)} is ${relation} the capacity ${formatNumber(capacity, 7)}`,
  };
}

export interface CapacitySearch {
  /** Negative where these arrivals are stable and positive where they are not, and smooth between: ρ − 1, say. */
  excess(arrivals: ModelledArrivals): number;
  /** The absolute error of `excess` near its root. */
  excessError: number;
  /** The first load to try, best a little below the capacity. */
  start: number;
  /** The ratio between the loads that are tried in turn (1.25). */
  growth?: number;
}

const MAX_TRIALS = 200;

/**
 * The least unstable load, in packets per step: the load is stepped until stability changes, and then the root is
 * found. If even the highest load allowed is stable, that is the answer.
 */
export function findCapacity(arrivals: ModelledArrivals, search: CapacitySearch): Exact {
  const { excessError, start, growth = 1.25 } = search;
  const scaler = loadScaler(arrivals);
  if (!scaler) {
    const what = arrivals.type === "dbmap" ? "dbmap arrivals" : "rates that are all 0";
    throw new NotCoveredError(`capacity is not defined for ${what}, which have no parameter that varies the load`);
  }
  const excess = (load: number): number => search.excess(scaler.at(load));
  const sample = (load: number): Sample => ({ x: load, y: excess(load) });
  let last = sample(Math.min(start, scaler.highest));
  for (let trial = 0; trial < MAX_TRIALS; trial++) {
    const stable = last.y < 0;
    if (stable && last.x === scaler.highest) return { value: last.x, error: Number.EPSILON * last.x };
    const next = sample(stable ? Math.min(last.x * growth, scaler.highest) : last.x / growth);
    if (stable !== next.y < 0) {
      const root = findRoot(excess, last, next, 1e-14 * last.x);
      // The gentler of the two chords, since the excess may be far from straight.
      const slopes = [last, next].map(({ x, y }) => Math.abs(y / (x - root.value))).filter((slope) => slope > 0);
      return { value: root.value, error: root.error + (2 * excessError) / Math.min(...slopes) };
    }
    last = next;
  }
  throw new BeyondReachError(`stability does not change between the loads ${start} and ${formatNumber(last.x, 3)}`);
}
