import { BeyondReachError } from "../../../scenario/errors.js";
import { once } from "../../../scenario/once.js";
import { Complex } from "../../linalg/index.js";
import { type DiscreteDistribution, fromPmf, sdFromMoments } from "../../numerics/discrete-distribution.js";
import type { Exact } from "../../numerics/exact.js";
import { withRelativeError } from "../../numerics/exact.js";
import { completeSpectrum, fft, fftSize } from "../../numerics/fft.js";
import type { ReportProgress } from "../../numerics/work.js";
import type { Gate } from "./gate.js";
import { Generations } from "./generations.js";
import { higherMoments } from "./service-time.js";
import { roundingAt, type Tandem } from "./tandem.js";

/** The list of the gate count's probabilities ends where they have fallen by this factor. */
const LIST_FALL = 1e-20;
const LONGEST_LIST = 1 << 20;

/** Queue 1 with no limit on a batch. */
export class UnboundedGate implements Gate {
  readonly generations: Generations;
  /** The gate counts from here on are too rare to matter. */
  readonly negligibleFrom: number;
  private readonly rounding: number;
  /** The logarithm of the radius of convergence of the gate count's generating function. */
  private readonly logRadius: number;

  constructor(
    readonly tandem: Tandem,
    private readonly progress: ReportProgress,
  ) {
    this.generations = new Generations(tandem);
    this.rounding = roundingAt(tandem.load);
    this.logRadius = Math.log1p(this.generations.decay / tandem.load);
    this.negligibleFrom = Math.ceil(-Math.log(LIST_FALL) / this.logRadius) + 8;
  }

  /** P(G > 0)/P(G = 0). */
  private readonly busyOdds = once(() => {
    this.generations.requireAffordable(1, "the probability of an empty gate");
    return this.generations.sum(new Complex(this.tandem.load)).re;
  });

  emptyProbability(): number {
    return 1 / (1 + this.busyOdds());
  }

  /**
   * The generating function is sampled halfway, in logarithms, between the unit circle and its singularity, so that
   * the noise of the transform falls along the list and small probabilities keep some digits.
   */
  readonly chances = once(() => {
    const { generations, negligibleFrom: length, logRadius } = this;
    const size = fftSize(length);
    if (size > LONGEST_LIST) {
      throw new BeyondReachError(`the distribution of the gate count spreads over ${length} values; try a lower load`);
    }
    generations.requireAffordable(size / 2, "the distribution of the gate count");
    const samples = new Float64Array(2 * size);
    for (let j = 0; j <= size / 2; j++) {
      if (j % 256 === 255) this.progress("the gate count's distribution", { done: j, total: size / 2 });
      const logPoint = new Complex(logRadius / 2, (2 * Math.PI * j) / size);
      const { re, im } = generations.sum(logPoint.expm1().times(-this.tandem.load));
      samples.set([re, im], 2 * j);
    }
    const terms = fft(completeSpectrum(samples));
    const empty = this.emptyProbability();
    return Float64Array.from({ length }, (_, k) =>
      k === 0 ? empty : Math.max(((-empty * terms[2 * k]) / size) * Math.exp((-k * logRadius) / 2), 0),
    );
  });

  /** Of the listed probability of k ≥ 1 or more customers, or of any part of it. */
  errorFrom(k: number): number {
    const fall = this.logRadius / 2;
    const noise = this.rounding * Math.exp((1 - k) * fall) * this.tandem.load;
    return noise + LIST_FALL * this.tandem.load;
  }

  private readonly listed = once(() => fromPmf(this.chances(), { relativeError: this.rounding }));

  private withNoise({ value, error }: Exact, from: number): Exact {
    return { value, error: error + this.errorFrom(from) };
  }

  /** E G(G − 1). */
  private factorialMoment(): number {
    const { load, service } = this.tandem;
    return (this.emptyProbability() * load ** 2 * higherMoments(service).second) / ((1 - load) ** 2 * (1 + load));
  }

  gateCount(): DiscreteDistribution {
    const { rounding } = this;
    const { load } = this.tandem;
    const empty = this.emptyProbability();
    const mean = withRelativeError((empty * load) / (1 - load), rounding);
    return {
      mean: () => mean,
      sd: () => sdFromMoments(mean, withRelativeError(this.factorialMoment() + mean.value, rounding)),
      pmf: (k) => (k === 0 ? withRelativeError(empty, rounding) : this.withNoise(this.listed().pmf(k), k)),
      tail: (k) =>
        k === 0 ? withRelativeError(empty * this.busyOdds(), rounding) : this.withNoise(this.listed().tail(k), k + 1),
    };
  }

  batchSize(): DiscreteDistribution {
    const count = this.gateCount();
    const { value, error } = count.mean();
    // The moments are taken of the size less 1, which keeps the variance's digits under a light load.
    const extra = { value: value - count.tail(0).value, error: 2 * error };
    const square = this.factorialMoment();
    return {
      mean: () => ({ value: 1 + extra.value, error: extra.error + Number.EPSILON }),
      sd: () => sdFromMoments(extra, { value: square - extra.value, error: square * this.rounding + extra.error }),
      pmf(k) {
        if (k !== 1) return k === 0 ? { value: 0, error: 0 } : count.pmf(k);
        const more = count.tail(1);
        return { value: 1 - more.value, error: more.error + Number.EPSILON };
      },
      tail: (k) => (k === 0 ? { value: 1, error: 0 } : count.tail(k)),
    };
  }

  /** Palmowski, Schlegel and Boxma (2002), (3.7). */
  periodMoments(): { mean: Exact; square: Exact } {
    const { load, service } = this.tandem;
    const empty = this.emptyProbability();
    const square = higherMoments(service).second / ((1 - load) ** 2 * (1 + load)) + (2 * (1 + load)) / load ** 2;
    return {
      mean: withRelativeError(empty / (load * (1 - load)), this.rounding),
      square: withRelativeError(empty * square, this.rounding),
    };
  }
}
