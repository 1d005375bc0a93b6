// irsa, whose frames are independent when their packets are a Poisson, binomial or fixed number. A frame of n loses the
// fraction Σ u S(n, 0, u)/n, with the S of cancellation.ts. See docs/methods/access-models.md.
import type { SlottedArrivals } from "../../../scenario/arrivals.js";
import type { IrsaScenario } from "../../../scenario/models/frames.js";
import { once } from "../../../scenario/once.js";
import type { ContinuousDistribution } from "../../numerics/continuous-distribution.js";
import { constantAt } from "../../numerics/discrete-distribution.js";
import { type Exact, withRelativeError } from "../../numerics/exact.js";
import { binomialOutcomes, OUTCOME_ROUNDING, type Outcomes, poissonOutcomes } from "../../numerics/senders.js";
import { binomialTerms, poissonTerms } from "../../numerics/special.js";
import { statisticOfTime } from "../../numerics/statistics.js";
import {
  distributed,
  infinite,
  meanOnly,
  partialSolver,
  positive,
  type Quantities,
  quotient,
  simulatedOnly,
} from "../partial-solver.js";
import type { Solver } from "../solver.js";
import { cancellation } from "./cancellation.js";

/** The packets of a frame. */
interface Traffic {
  mean: number;
  /** What a channel holds, if each packet uses it with this probability; and what it holds beside a given packet. */
  onChannel(chance: number): Outcomes;
  besideOne(chance: number): Outcomes;
  /** The distribution of the other packets in a given packet's frame. */
  rivals(): Float64Array;
}

function binomialTraffic(sources: number, rate: number): Traffic {
  return {
    mean: sources * rate,
    onChannel: (chance) => binomialOutcomes(sources, rate * chance),
    besideOne: (chance) => binomialOutcomes(sources - 1, rate * chance),
    rivals: () => binomialTerms(sources - 1, rate),
  };
}

function trafficOf(arrivals: SlottedArrivals, frame: number): Traffic {
  if (arrivals.type === "saturated") return binomialTraffic(arrivals.stations, 1);
  if (arrivals.type === "burst" && arrivals.slots === 0) return binomialTraffic(arrivals.packets, 1);
  if (arrivals.type === "bernoulli") return binomialTraffic(frame, arrivals.rate);
  if (arrivals.type !== "poisson") {
    simulatedOnly(
      "irsa is solved only for poisson, bernoulli and saturated arrivals, and for a burst at time 0",
      "poisson arrivals at the same load",
    );
  }
  const mean = arrivals.rate * frame;
  const onChannel = (chance: number): Outcomes => poissonOutcomes(mean * chance);
  const rivals = (): Float64Array => {
    if (mean > 1e6) simulatedOnly("the solver handles frames of far fewer than a million packets");
    return poissonTerms(mean, Math.ceil(mean + 15 * Math.sqrt(mean) + 40));
  };
  return { mean, onChannel, besideOne: onChannel, rivals };
}

/** The probabilities that a packet is lost and that it is delivered, each relatively accurate. */
function fate(replicas: number[], frame: number, traffic: Traffic): Record<"lost" | "delivered", Exact> {
  const isFull = replicas.findIndex(Boolean) === frame - 1;
  const { none, one, several } = traffic.besideOne(isFull || replicas.length > 1 ? 1 : 1 / frame);
  if (one + several === 0) return { lost: { value: 0, error: 0 }, delivered: { value: 1, error: 0 } };
  // With one copy, or one on every channel, there is nothing to cancel.
  if (isFull || replicas.length === 1) {
    return { lost: positive(one + several, OUTCOME_ROUNDING), delivered: positive(none, OUTCOME_ROUNDING) };
  }
  const rivals = traffic.rivals();
  let [most, cut] = [rivals.length - 1, 0];
  while (cut + rivals[most] < 1e-18 * (one + several) ** 2 || rivals[most] === 0) cut += rivals[most--];
  const { shares, rounding } = cancellation(replicas, frame, most + 1);
  let [lost, delivered] = [0, 0];
  for (let k = 0; k <= most; k++) {
    if (rivals[k] === 0) continue;
    const found = shares(k + 1);
    lost += rivals[k] * found.lost;
    delivered += rivals[k] * found.delivered;
  }
  // More rivals never help, so those that were cut off would have delivered less than the average.
  const share = rounding + OUTCOME_ROUNDING + 2 * cut;
  return { lost: { value: lost, error: positive(lost, share).error + 2 * cut }, delivered: positive(delivered, share) };
}

/** A packet of a stream waits for the next frame, and then through it. In frames. */
const STREAM_DELAY: ContinuousDistribution = {
  mean: () => ({ value: 1.5, error: 0 }),
  sd: () => withRelativeError(Math.sqrt(1 / 12), 2 * Number.EPSILON),
  tail: (time) => ({ value: Math.min(Math.max(2 - time, 0), 1), error: time > 1 && time < 2 ? 4 * Number.EPSILON : 0 }),
};

function quantitiesOf({ arrivals, frame, replicas: given }: IrsaScenario): Quantities {
  const replicas = given.slice(0, given.findLastIndex(Boolean) + 1);
  const traffic = trafficOf(arrivals, frame);
  const copies = replicas.reduce((sum, chance, i) => sum + chance * (i + 1), 0);
  const packet = once(() => fate(replicas, frame, traffic));
  const isStream = arrivals.type === "poisson" || arrivals.type === "bernoulli";
  const isCrowded = arrivals.type !== "poisson" && traffic.mean > 1 && (!isStream || traffic.mean === frame);
  const deliversNothing = isCrowded && replicas.findIndex(Boolean) === frame - 1;
  const channel = (outcome: keyof Outcomes) =>
    meanOnly(() => {
      const value = traffic.onChannel(Math.min(copies / frame, 1))[outcome];
      return traffic.mean > 0 ? positive(value, OUTCOME_ROUNDING * replicas.length) : { value, error: 0 };
    });
  const oneFrame = distributed(() => constantAt(frame));
  const load = traffic.mean / frame;
  const quantities: Quantities = {
    idle: channel("none"),
    collision: channel("several"),
    loss: meanOnly(() => packet().lost),
    throughput: meanOnly(() => {
      const { value, error } = packet().delivered;
      return { value: load * value, error: load * (error + Number.EPSILON * value) };
    }),
    transmissions: meanOnly(() => quotient(positive(copies, replicas.length * Number.EPSILON), packet().delivered)),
    delay: isStream ? (measure) => statisticOfTime(STREAM_DELAY, measure, frame) : oneFrame,
    clearTime: oneFrame,
  };
  if (!deliversNothing) return quantities;
  return {
    ...quantities,
    throughput: distributed(() => constantAt(0)),
    transmissions: meanOnly(() => infinite("no packet is ever delivered, since each uses every channel")),
    delay: () => simulatedOnly("no packet is ever delivered"),
  };
}

export function createSolver(scenario: IrsaScenario): Solver {
  const solver = once(() => partialSolver(quantitiesOf(scenario)));
  // No packet stays beyond its frame.
  return { stability: () => ({ stable: true }), steady: (measure) => solver().steady(measure) };
}
