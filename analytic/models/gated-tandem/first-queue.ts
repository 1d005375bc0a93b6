import { Complex } from "../../linalg/index.js";
import type { ContinuousDistribution } from "../../numerics/continuous-distribution.js";
import { sdFromMoments } from "../../numerics/discrete-distribution.js";
import type { Exact } from "../../numerics/exact.js";
import { withRelativeError } from "../../numerics/exact.js";
import type { ReportProgress } from "../../numerics/work.js";
import { NODES, WEIGHTS } from "../../transforms/legendre.js";
import { deterministicTail } from "./deterministic.js";
import type { FirstQueueTime } from "./gate.js";
import { invertTail, type TailTransform } from "./laplace.js";
import { higherMoments } from "./service-time.js";
import { roundingAt } from "./tandem.js";
import type { UnboundedGate } from "./unbounded-gate.js";

/** A tail's transform, with the number of sums over generations that one value of it takes. */
type CostedTransform = Pick<TailTransform, "at" | "decay"> & { sums: number };

/** Below this many mean services, a tail differs from its value at 0 by less than rounding. */
const INSTANT = 1e-30;

function moments(gate: UnboundedGate, time: FirstQueueTime): { mean: Exact; square: Exact } {
  if (time === "gatePeriod") return gate.periodMoments();
  const { load, service, order } = gate.tandem;
  const { second, third } = higherMoments(service);
  const rounded = (mean: number, square: number) => ({
    mean: withRelativeError(mean, roundingAt(load)),
    square: withRelativeError(square, roundingAt(load)),
  });
  // E S²/E D and E S³/E D, for the stretch S and the gate period D.
  const stretchSquare = (load * second) / (1 - load ** 2);
  const stretchCube = (load * third + 3 * load ** 2 * second * stretchSquare) / (1 - load ** 3);
  if (time === "sojourn1") {
    const others = (0.5 + load) * stretchSquare;
    const othersSquare = (1 / 3 + load + load ** 2) * stretchCube + load * second * stretchSquare;
    return rounded(1 + others, second + 2 * others + othersSquare);
  }
  const wait = (load * second) / (2 * (1 - load));
  if (order === "fcfs") return rounded(wait, 2 * wait ** 2 + (load * third) / (3 * (1 - load)));
  return rounded(wait, (1 / 3 + load / 2 + load ** 2 / 3) * stretchCube + (load * second * stretchSquare) / 2);
}

/** Gauss–Legendre points on [0, 1], in panels that shrink eightfold towards 0 until one is within `finest`. */
function gradedPoints(finest: number): { place: number; weight: number }[] {
  const points = [];
  for (let high = 1, low = 1; low > 0; high = low) {
    low = high > finest ? high / 8 : 0;
    for (const [j, node] of NODES.entries()) {
      points.push({ place: low + ((high - low) * (1 + node)) / 2, weight: ((high - low) * WEIGHTS[j]) / 2 });
    }
  }
  return points;
}

/** Palmowski, Schlegel and Boxma (2002), sections 3.2 to 3.4, in terms of the sum Ψ over generations. */
function tailTransform(gate: UnboundedGate, time: FirstQueueTime): CostedTransform {
  const { generations, tandem } = gate;
  const { load, service, order } = tandem;
  const { decay } = generations;
  const one = new Complex(1);
  /** Over customers who find the server busy: the rest of that stretch, plus work that came during it at this rate. */
  const behindStretch = (s: Complex, work: Complex): Complex =>
    generations
      .sum(work.plus(s))
      .minus(generations.sum(work))
      .times(load * (1 - load))
      .over(s);

  if (time === "gatePeriod") {
    const at = (s: Complex): Complex => {
      const idle = one.minus(service.complement(s)).over(s.plus(load));
      return generations.sum(s).over(s).plus(idle).times(gate.emptyProbability());
    };
    return { at, decay: 0.8 * Math.min(decay, load), sums: 1 };
  }
  if (time === "sojourn1") {
    const at = (s: Complex): Complex => {
      const own = service.complement(s);
      const others = behindStretch(s, own.times(load)).plus(1 - load);
      return one.minus(one.minus(own).times(others)).over(s);
    };
    return { at, decay: 0.4 * decay, sums: 2 };
  }
  if (order === "fcfs") {
    const at = (s: Complex): Complex => {
      const own = service.complement(s);
      return s
        .minus(own)
        .times(load)
        .over(s.minus(own.times(load)))
        .over(s);
    };
    return { at, decay: 0.8 * decay, sums: 0 };
  }
  // In random order a customer draws a uniform place, and that share of the batch goes first.
  const points = gradedPoints(decay / load);
  const at = (s: Complex): Complex => {
    const work = service.complement(s).times(load);
    let rest = new Complex(load);
    for (const { place, weight } of points) rest = rest.minus(behindStretch(s, work.times(place)).times(weight));
    return rest.over(s);
  };
  return { at, decay: 0.4 * decay, sums: 2 * points.length };
}

function invertedTail(gate: UnboundedGate, time: FirstQueueTime, phases: number): (x: number) => Exact {
  const { at, decay, sums } = tailTransform(gate, time);
  const { load } = gate.tandem;
  // Differences of nearly equal terms are taken at points as small as the decay rate.
  const rounding = roundingAt(load) + (8 * Number.EPSILON) / gate.generations.decay;
  return (x) => {
    // A service of many phases puts a narrow peak at each multiple of its mean, until the peaks merge.
    const leastTerms = 2.5 * Math.sqrt(phases * Math.min(x, 2 * phases));
    // A quantile takes some twenty tails.
    gate.generations.requireAffordable(20 * (50 + leastTerms) * sums, `the distribution of ${time}`);
    return invertTail({ at, decay, leastTerms, rounding }, x);
  };
}

/** The distribution of one of queue 1's times. Moments come from formulas, and need no list of gate counts. */
export function firstQueueDistribution(
  gate: UnboundedGate,
  time: FirstQueueTime,
  progress: ReportProgress,
): ContinuousDistribution {
  const { load, service } = gate.tandem;
  const { mean, square } = moments(gate, time);
  const tail = service.clock ? invertedTail(gate, time, service.clock.phases) : deterministicTail(gate, time);
  return {
    mean: () => mean,
    sd: () => sdFromMoments(mean, square),
    tail(x) {
      if (x < INSTANT) return time === "waiting1" ? withRelativeError(load, Number.EPSILON) : { value: 1, error: 0 };
      progress(`the tail of ${time}`);
      return tail(x);
    },
  };
}
