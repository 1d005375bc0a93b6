// Tree algorithms in which every interval has the same contenders: a burst at time 0, or saturated stations.
// The recursions of interval/given-count.ts are then the whole solution. See docs/methods/gated-tree.md.
import type { ClosedArrivals } from "../../../scenario/arrivals.js";
import { formatCount } from "../../../scenario/errors.js";
import type { Channel } from "../../../scenario/models/slotted.js";
import { once } from "../../../scenario/once.js";
import { total } from "../../linalg/vector.js";
import {
  constantAt,
  type DiscreteDistribution,
  fromPmf,
  onLattice,
  sdFromMoments,
} from "../../numerics/discrete-distribution.js";
import { type Exact, withRelativeError } from "../../numerics/exact.js";
import { fftSize } from "../../numerics/fft.js";
import { distributed, meanOnly, partialSolver, type Quantities, quotient, simulatedOnly } from "../partial-solver.js";
import type { AnySolver } from "../solver.js";
import { costsGivenCount } from "./interval/costs.js";
import { pmfOfSeries } from "./interval/distributions.js";
import { type GivenCount, givenCount, momentsGivenCount } from "./interval/given-count.js";
import { meanVarianceOf, type Series } from "./interval/series.js";
import { channelOf, lengthStep, rulesOf, separationSlots, type TreeRules } from "./rules.js";

export const takesAnyChannel = true;

/** For the moments: packets² × (groups − 1). */
const MOST_SQUARES = 1e8;
/** For a distribution: products of two values of a generating function. */
const MOST_PRODUCTS = 4.5e8;
const MOST_POINTS = 2 ** 20;
const DROPPED = 1e-17;

interface Keys {
  model: string;
  arrivals: ClosedArrivals;
  split: number[];
  channel: Channel;
  window?: number;
}

/** One interval with n contenders that can collide. */
function interval(rules: TreeRules, n: number) {
  const splits = rules.split.length - 1;
  const most = Math.floor(Math.sqrt(MOST_SQUARES / splits));
  if (n > most) simulatedOnly(`with this split the solver handles up to ${formatCount(most, "packet")}`);
  // The probability that two packets part is found by subtraction, and so loses digits if it is small.
  const parting = 1 - total(rules.split.map((share) => share * share));
  if (!(parting > 1e-8)) simulatedOnly("with this split two packets are practically never separated");
  const passing = 1 - channelOf(rules).errorRate;
  if (!(passing > 1e-8)) simulatedOnly("with this errorRate practically no packet is delivered");
  const rounding = 16 * Number.EPSILON * (n + splits + 1 / Math.min(parting, passing)) * (1 + Math.log(n));
  const momentsOf = (name: keyof GivenCount): Series => momentsGivenCount(rules)[name].upTo(n)[n];

  const circle = (): { size: number; noise: number } => {
    const { mean, variance } = meanVarianceOf(momentsOf("excess"));
    const size = fftSize(mean + 12 * Math.sqrt(variance) + 1.5 * separationSlots(rules));
    const products = (size / 2) * n * splits * (Math.min(n / 2, 6 * Math.sqrt(n)) + 20);
    if (size > MOST_POINTS || products > MOST_PRODUCTS) {
      const fewer = passing < 1 ? "with a high errorRate, or an uneven or wide split" : "with an uneven or wide split";
      simulatedOnly(`the solver gives distributions up to about 1,000 packets, and fewer ${fewer}`);
    }
    // Each slot of the interval adds its rounding to the values on the circle.
    return { size, noise: 16 * Number.EPSILON * (mean + n + Math.log2(size)) };
  };

  const distribution = (name: keyof GivenCount): DiscreteDistribution => {
    const moment = (order: number): Exact => withRelativeError(momentsOf(name)[order], order * rounding);
    const table = once(() => {
      const { size, noise } = circle();
      const pmf = pmfOfSeries(size, (algebra) => givenCount(rules, algebra)[name].upTo(n)[n]);
      return fromPmf(pmf, { absoluteError: noise });
    });
    return {
      mean: () => moment(1),
      sd: () => sdFromMoments(moment(1), moment(2)),
      pmf: (k) => table().pmf(k),
      tail: (k) => table().tail(k),
    };
  };
  const costs = () => {
    const [slots, idle, collisions, transmissions] = costsGivenCount(rules).upTo(n)[n];
    // Every total is found beside the slots, and terms that are negligible for those are dropped.
    const exact = (value: number): Exact => ({ value, error: value * rounding + DROPPED * slots });
    return { idle: exact(idle), collisions: exact(collisions), sends: exact(transmissions / n) };
  };
  return {
    excess: distribution("excess"),
    success: distribution("success"),
    lastSuccess: distribution("lastSuccess"),
    costs,
  };
}

/** The distribution of X/stride, for an X that is always a multiple of it. */
const inStrides = (whole: DiscreteDistribution, stride: number): DiscreteDistribution => {
  const divided = ({ value, error }: Exact): Exact => ({ value: value / stride, error: error / stride });
  return {
    mean: () => divided(whole.mean()),
    sd: () => divided(whole.sd()),
    pmf: (k) => whole.pmf(k * stride),
    tail: (k) => whole.tail(k * stride),
  };
};

/** All n packets succeed in every slot. */
function alwaysReceived(n: number, type: ClosedArrivals["type"]): Quantities {
  const [zero, one, all] = [0, 1, n].map((value) => distributed(() => constantAt(value)));
  const shared = { delay: one, criLength: one, contenders: all, transmissions: one };
  if (type === "burst") return { ...shared, clearTime: one };
  return { ...shared, age: one, throughput: all, idle: zero, collision: zero, backlog: zero };
}

export function createSolver(scenario: Keys): AnySolver {
  const { model, arrivals, channel, window } = scenario;
  if (window !== undefined)
    simulatedOnly(`with a window, ${model} has no solver for ${arrivals.type} arrivals`, "the same without a window");
  if (arrivals.type === "burst" && arrivals.slots > 0)
    simulatedOnly(`${model} is solved only for a burst at time 0`, "a burst with slots 0");
  const n = arrivals.type === "burst" ? arrivals.packets : arrivals.stations;
  if (n <= channel.reception && channel.errorRate === 0) return partialSolver(alwaysReceived(n, arrivals.type));
  const rules = rulesOf(scenario);
  const solved = once(() => interval(rules, n));
  const step = lengthStep(rules);
  const length = () => onLattice(inStrides(solved().excess, step), 1, step);
  const shared = { criLength: distributed(length), contenders: distributed(() => constantAt(n)) };
  const transmissions = meanOnly(() => solved().costs().sends);
  if (arrivals.type === "burst") {
    const [delay, clearTime] = [distributed(() => solved().success), distributed(() => solved().lastSuccess)];
    return partialSolver({ ...shared, transmissions, delay, clearTime });
  }

  const perSlot = (count: Exact): Exact => quotient(count, length().mean());
  return partialSolver({
    ...shared,
    throughput: meanOnly(() => perSlot({ value: n, error: 0 })),
    // Each station delivers one packet in each interval.
    delay: meanOnly(() => length().mean()),
    transmissions,
    collision: meanOnly(() => perSlot(solved().costs().collisions)),
    idle: meanOnly(() => perSlot(solved().costs().idle)),
    // Every station has a packet, which waits in the slots in which it does not send.
    backlog: meanOnly(() => {
      const { value, error } = perSlot(solved().costs().sends);
      return { value: n * (1 - value), error: n * (error + Number.EPSILON) };
    }),
  });
}
