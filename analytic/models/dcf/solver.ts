// Saturated dcf, as a chain on all counters and backoff stages. Each measure is a ratio of long-run means νr, and
// min Qᵏr ≤ νr ≤ max Qᵏr brackets those. See docs/methods/access-models.md.
import type { SaturatedArrivals } from "../../../scenario/arrivals.js";
import type { DcfScenario } from "../../../scenario/models/dcf.js";
import { once } from "../../../scenario/once.js";
import type { Exact } from "../../numerics/exact.js";
import { binomialOutcomes, OUTCOME_ROUNDING } from "../../numerics/senders.js";
import { meanOnly, partialSolver, positive, quotient } from "../partial-solver.js";
import type { AnySolver } from "../solver.js";
import { type Averages, longRunAverages } from "./averages.js";
import { backoffChain } from "./chain.js";

/** With one window and no freezing, each station sends in a slot with the probability 2/(W + 1), whatever the others do. */
function independentStations(stations: number, window: number): Averages {
  const chance = 2 / (window + 1);
  const [all, others] = [binomialOutcomes(stations, chance), binomialOutcomes(stations - 1, chance)];
  const rounded = (value: number): Exact => positive(value, OUTCOME_ROUNDING);
  const colliding = (value: number): Exact => (stations === 1 ? { value: 0, error: 0 } : rounded(value));
  return {
    idle: rounded(all.none),
    successes: rounded(all.one),
    collisions: colliding(all.several),
    sent: rounded(stations * chance),
    // With one attempt. With more, a packet's collisions are not independent, and this does not hold.
    dropped: colliding(stations * chance * (others.one + others.several)),
  };
}

/** Σ weight · count */
function weighted(counts: Exact[], weights: readonly number[] = counts.map(() => 1)): Exact {
  const sum = (part: "value" | "error"): number => counts.reduce((all, count, i) => all + weights[i] * count[part], 0);
  return { value: sum("value"), error: sum("error") + 4 * Number.EPSILON * sum("value") };
}

export function createSolver(scenario: DcfScenario & { arrivals: SaturatedArrivals }): AnySolver {
  const { arrivals, minWindow, maxWindow, attempts, freeze, lengths, payload } = scenario;
  const { stations } = arrivals;
  const hasOneWindow = minWindow === maxWindow || attempts === 1;
  const isIndependent = stations === 1 || (hasOneWindow && !freeze);
  const byChain = once(() => longRunAverages(backoffChain(scenario, stations), stations));
  const averages = isIndependent ? () => independentStations(stations, minWindow) : byChain;
  const withDrops = stations === 1 || attempts === 1 ? averages : byChain;

  const slots = ({ idle, successes, collisions }: Averages, weights?: number[]): Exact =>
    weighted([idle, successes, collisions], weights);
  const ratio = (parts: (averages: Averages) => [Exact, Exact], source = averages) =>
    meanOnly(() => quotient(...parts(source())));
  const timeOfAll = lengths.map((length) => stations * length);
  const neverDrops = attempts === undefined || stations === 1;
  return partialSolver({
    throughput: ratio((all) => [all.successes, slots(all, lengths)]),
    efficiency: ratio((all) => [weighted([all.successes], [payload]), slots(all, lengths)]),
    idle: ratio((all) => [all.idle, slots(all)]),
    collision: ratio((all) => [all.collisions, slots(all)]),
    transmissions: ratio((all) => [all.sent, all.successes]),
    loss: ratio((all) => [all.dropped, weighted([all.dropped, all.successes])], withDrops),
    // Little's law, which would also count the time of dropped packets.
    delay: neverDrops ? ratio((all) => [slots(all, timeOfAll), all.successes]) : undefined,
  });
}
