// Saturated slotted-aloha, whose slots are independent, and saturated exponential-backoff at stations that cannot
// collide. See docs/methods/aloha-backoff.md.
import type { ExponentialBackoffScenario, SlottedAlohaScenario } from "../../../scenario/models/variants.js";
import { constantAt, type DiscreteDistribution } from "../../numerics/discrete-distribution.js";
import { type Exact, withRelativeError } from "../../numerics/exact.js";
import { logSilence } from "../../numerics/senders.js";
import { rounded } from "../gated-access.js";
import {
  distributed,
  infinite,
  meanAndSd,
  meanOnly,
  partialSolver,
  positive,
  type Quantities,
  quotient,
  simulatedOnly,
} from "../partial-solver.js";
import type { AnySolver } from "../solver.js";
import { busySlot } from "./senders.js";
import { backoffService, serviceMoments } from "./service.js";

export const takesAnyChannel = true;

/** The slots up to and including a success, which each brings with one probability. */
function geometric(mean: Exact): DiscreteDistribution {
  const [chance, share] = [Math.min(1 / mean.value, 1), mean.error / mean.value];
  /** Something that falls as the probability rises. */
  const falling = (at: (chance: number) => number): Exact => {
    const { value, error } = positive(at(chance), 1000 * Number.EPSILON);
    return { value, error: error + at(chance * (1 - share)) - at(Math.min(chance * (1 + share), 1)) };
  };
  const tail = (k: number): Exact => falling((chance) => Math.exp(logSilence(k, chance)));
  return {
    mean: () => mean,
    sd: () => falling((chance) => Math.sqrt(1 - chance) / chance),
    pmf: (k) => (k === 0 ? { value: 0, error: 0 } : quotient(tail(k - 1), mean)),
    tail,
  };
}

/** A station's delay and its age are both geometric. */
function aloha(scenario: SlottedAlohaScenario): Quantities {
  const { stations, probability } = scenario;
  const { throughput, idle, collision } = busySlot(scenario);
  const isJammed = throughput.error === 0;
  const { value, note } = infinite("the stations collide in every slot");
  const perPacket = (amount: number): Exact => quotient(rounded(amount), throughput);
  const time = distributed(() => {
    if (isJammed) return constantAt(value, note);
    return probability === 1 && collision.error === 0 ? constantAt(1) : geometric(perPacket(stations));
  });
  return {
    throughput: meanOnly(() => throughput),
    idle: meanOnly(() => idle),
    collision: meanOnly(() => collision),
    transmissions: isJammed ? time : meanOnly(() => perPacket(stations * probability)),
    backlog: meanAndSd(
      () => rounded(stations * (1 - probability)),
      () => rounded(Math.sqrt(stations * probability * (1 - probability))),
    ),
    delay: time,
    age: time,
  };
}

/** Each station's successes are a renewal process. */
function backoff(scenario: ExponentialBackoffScenario): Quantities {
  const { stations, channel } = scenario;
  if (stations > channel.reception) {
    simulatedOnly("exponential-backoff has no solver if stations can collide", "dcf with a few saturated stations");
  }
  const { mean, square, variance } = serviceMoments(backoffService(scenario));
  const known = (value: number) => (): Exact => withRelativeError(value, 256 * Number.EPSILON);
  const sending = 1 / mean / (1 - channel.errorRate);
  const silent = (): Exact => ({ value: Math.max(1 - sending, 0), error: known(1)().error });
  return {
    throughput: meanOnly(known(stations / mean)),
    transmissions: meanOnly(known(1 / (1 - channel.errorRate))),
    delay: meanAndSd(known(mean), known(Math.sqrt(variance))),
    age: meanOnly(known((square / mean + 1) / 2)),
    ...(stations === 1 && {
      idle: meanOnly(silent),
      backlog: meanOnly(silent),
      collision: meanOnly(known(channel.errorRate * sending)),
    }),
  };
}

export const createSolver = (scenario: SlottedAlohaScenario | ExponentialBackoffScenario): AnySolver =>
  "probability" in scenario ? partialSolver(aloha(scenario)) : partialSolver(backoff(scenario), "one station");
