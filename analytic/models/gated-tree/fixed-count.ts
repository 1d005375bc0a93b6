// Tree algorithms in which every interval has the same contenders: a burst at time 0, or saturated stations.
import type { ClosedArrivals } from "../../../scenario/arrivals.js";
import { formatCount } from "../../../scenario/errors.js";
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
import { once } from "../../numerics/once.js";
import { distributed, meanOnly, partialSolver, type Quantities, quotient, simulatedOnly } from "../partial-solver.js";
import type { AnySolver } from "../solver.js";
import { pmfOfSeries } from "./interval/distributions.js";
import { costsGivenCount, excessGivenCount, lastSuccessGivenCount, successGivenCount } from "./interval/given-count.js";
import { type Algebra, MOMENTS, meanVarianceOf, type Series } from "./interval/series.js";
import { lengthStep, separationSlots, type TreeRules } from "./rules.js";

/** For the moments: packets² × (groups − 1). */
const MOST_SQUARES = 1e8;
/** For a distribution: products of two values of a generating function. */
const MOST_PRODUCTS = 4.5e8;
const MOST_POINTS = 2 ** 20;

interface Keys {
  model: string;
  arrivals: ClosedArrivals;
  split: number[];
  window?: number;
}

/** One interval with n ≥ 2 contenders. */
function interval(rules: TreeRules, n: number) {
  const splits = rules.split.length - 1;
  const most = Math.floor(Math.sqrt(MOST_SQUARES / splits));
  if (n > most) simulatedOnly(`with this split the solver takes up to ${formatCount(most, "packet")}`);
  // The probability that two packets part is found by subtraction, and so loses digits if it is small.
  const parting = 1 - total(rules.split.map((share) => share * share));
  if (!(parting > 1e-8)) simulatedOnly("with this split two packets practically never part");
  const rounding = 16 * Number.EPSILON * (n + splits + 1 / parting) * (1 + Math.log(n));
  const excess = (algebra: Algebra): Series[] => excessGivenCount(rules, algebra, n);
  const excessMoments = once(() => excess(MOMENTS));

  const circle = (): { size: number; noise: number } => {
    const { mean, variance } = meanVarianceOf(excessMoments()[n]);
    const size = fftSize(mean + 12 * Math.sqrt(variance) + 1.5 * separationSlots(rules));
    const products = (size / 2) * n * splits * (Math.min(n / 2, 6 * Math.sqrt(n)) + 20);
    if (size > MOST_POINTS || products > MOST_PRODUCTS) {
      simulatedOnly("the solver gives distributions up to about 1,000 packets, and fewer with an uneven or wide split");
    }
    // Each slot of the interval adds its rounding to the values on the circle.
    return { size, noise: 16 * Number.EPSILON * (mean + n + Math.log2(size)) };
  };

  /** `generate` gives a generating function from those of the intervals of up to n contenders. */
  const distribution = (generate: (algebra: Algebra, excess: Series[]) => Series): DiscreteDistribution => {
    const moments = once(() => generate(MOMENTS, excessMoments()));
    const moment = (order: number): Exact => withRelativeError(moments()[order], order * rounding);
    const table = once(() => {
      const { size, noise } = circle();
      const pmf = pmfOfSeries(size, (algebra) => generate(algebra, excess(algebra)));
      return fromPmf(pmf, { absoluteError: noise });
    });
    return {
      mean: () => moment(1),
      sd: () => sdFromMoments(moment(1), moment(2)),
      pmf: (k) => table().pmf(k),
      tail: (k) => table().tail(k),
    };
  };
  const costs = once(() => costsGivenCount(rules, n));
  return {
    excess: distribution((_, all) => all[n]),
    success: distribution((algebra, all) => successGivenCount(rules, algebra, all.slice(0, n))[n - 1]),
    lastSuccess: distribution((algebra, all) => lastSuccessGivenCount(rules, algebra, all)[n]),
    collisions: () => withRelativeError(costs().collisions[n], rounding),
    sends: () => withRelativeError(costs().sends[n - 1], rounding),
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

/** One packet succeeds in every slot. */
function alone(): Quantities {
  const [zero, one] = [0, 1].map((value) => distributed(() => constantAt(value)));
  const times = { delay: one, age: one, clearTime: one, criLength: one };
  return { ...times, contenders: one, transmissions: one, throughput: one, idle: zero, collision: zero };
}

export function createSolver({ model, arrivals, split, window }: Keys): AnySolver {
  if (window !== undefined) simulatedOnly(`with a window, ${model} has no solver for ${arrivals.type} arrivals`);
  if (arrivals.type === "burst" && arrivals.slots > 0) simulatedOnly(`${model} is solved only for a burst at time 0`);
  const n = arrivals.type === "burst" ? arrivals.packets : arrivals.stations;
  if (n === 1) return partialSolver(alone());
  const rules = { split, skipsDoomed: model === "mta" };
  const solved = once(() => interval(rules, n));
  // sicta makes the splits of sta, but each costs it one slot and not two.
  const step = lengthStep(rules);
  const length = () => onLattice(inStrides(solved().excess, step), 1, model === "sicta" ? 1 : step);
  const shared = { criLength: distributed(length), contenders: distributed(() => constantAt(n)) };
  const transmissions = meanOnly(() => solved().sends());
  if (arrivals.type === "burst") {
    const [delay, clearTime] = [distributed(() => solved().success), distributed(() => solved().lastSuccess)];
    return partialSolver({ ...shared, transmissions, delay, clearTime });
  }

  const perSlot = (count: Exact): Exact => quotient(count, length().mean());
  const idle = (): Exact => {
    const { value, error } = solved().collisions();
    const busy = perSlot({ value: value + n, error });
    return { value: 1 - busy.value, error: busy.error };
  };
  const collision = meanOnly(() => perSlot(solved().collisions()));
  return partialSolver({
    ...shared,
    throughput: meanOnly(() => perSlot({ value: n, error: 0 })),
    // Each station delivers one packet in each interval.
    delay: meanOnly(() => length().mean()),
    ...(model !== "sicta" && { transmissions, collision, idle: meanOnly(idle) }),
  });
}
