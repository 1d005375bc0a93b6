import { memoize } from "../../../scenario/once.js";
import { total } from "../../linalg/index.js";
import { type DiscreteDistribution, sdFromVariance } from "../../numerics/discrete-distribution.js";
import type { Exact } from "../../numerics/exact.js";
import { poissonTerm } from "../../numerics/special.js";

/** The Poisson weights are kept within this many standard deviations of their mean, and some steps more. */
const SPREAD = 12;
const EXTRA_STEPS = 30;
const TERMS_PER_SD = 4;
/** A bound on the weight that is left out, and on the error of skipping terms. */
const NEGLECTED = 1e-30;
/** Of a weight, whose exponent is at most about 100. */
const WEIGHT_ERROR = 200 * Number.EPSILON;

interface Term {
  mark: number;
  weight: number;
}

/**
 * Turns the steps of a uniformised chain, all of them marked, into time. The state at time t is that after j steps, which
 * mark j + 1 leaves, for a Poisson j with the mean rate × t.
 * At least every second step must change nothing. Every statistic is then a binomial average in j, as smooth as the
 * Poisson weights are, so about 100 evenly spaced terms give the whole sum, however large the mean is.
 */
export class Clock {
  readonly termsAt = memoize((time: number): Term[] => {
    const mean = this.rate * time;
    const stride = Math.max(1, Math.floor(Math.sqrt(mean) / TERMS_PER_SD));
    const first = this.firstMark(time);
    const count = Math.floor((this.lastMark(time) - first) / stride) + 1;
    const weights = Array.from({ length: count }, (_, i) => poissonTerm(first + i * stride - 1, mean));
    const sum = total(weights);
    return weights.map((weight, i) => ({ mark: first + i * stride, weight: weight / sum }));
  });

  constructor(private readonly rate: number) {}

  firstMark(time: number): number {
    const mean = this.rate * time;
    return 1 + Math.max(0, Math.floor(mean - SPREAD * Math.sqrt(mean)));
  }

  lastMark(time: number): number {
    const mean = this.rate * time;
    return 1 + Math.ceil(mean + SPREAD * Math.sqrt(mean)) + EXTRA_STEPS;
  }

  marksAt(times: readonly number[]): Set<number> {
    return new Set([...new Set(times)].flatMap((time) => this.termsAt(time).map(({ mark }) => mark)));
  }

  /** A linear statistic at a time, from its values at marks. */
  average(time: number, atMark: (mark: number) => Exact): Exact {
    let [value, error] = [0, NEGLECTED];
    for (const { mark, weight } of this.termsAt(time)) {
      const term = atMark(mark);
      value += weight * term.value;
      error += weight * (term.error + WEIGHT_ERROR * Math.abs(term.value));
    }
    return { value, error };
  }

  distributionAt(time: number, atMark: (mark: number) => DiscreteDistribution): DiscreteDistribution {
    const mean = (): Exact => this.average(time, (mark) => atMark(mark).mean());
    const squareAbout = (centre: Exact, mark: number): Exact => {
      const [own, sd] = [atMark(mark).mean(), atMark(mark).sd()];
      const [gap, gapError] = [Math.abs(own.value - centre.value), own.error + centre.error];
      const error = sd.error * (2 * sd.value + sd.error) + gapError * (2 * gap + gapError);
      return { value: sd.value ** 2 + gap ** 2, error };
    };
    return {
      mean,
      sd: () => {
        const centre = mean();
        return sdFromVariance(this.average(time, (mark) => squareAbout(centre, mark)));
      },
      pmf: (k) => this.average(time, (mark) => atMark(mark).pmf(k)),
      tail: (k) => this.average(time, (mark) => atMark(mark).tail(k)),
    };
  }
}
