import { BeyondReachError, formatNumber } from "../../../scenario/errors.js";
import { addMultiple, Complex } from "../../linalg/index.js";
import { convolveDirectly } from "../../numerics/fft.js";
import { findRoot } from "../../numerics/roots.js";
import type { Tandem } from "./tandem.js";

const SERIES_TERMS = 33;
/** The series is used within this share of its radius, where its last term is below 1e-16 of its first. */
const SERIES_SHARE = 0.3;
/** In calls of the simplest service transform: some twenty seconds. */
const MAX_WORK = 5e8;

/** The rate θ at which the tail of the work at queue 1 decays: ρ(E exp(θB) − 1) = θ. */
function decayRate({ service, load }: Tandem): number {
  const excess = (rate: number): number => {
    const growth = -service.complement(new Complex(-rate)).re;
    return growth > 0 ? (load * growth) / rate - 1 : Number.POSITIVE_INFINITY;
  };
  let high = 1;
  while (excess(high) < 0) high *= 2;
  const { value, error } = findRoot(excess, { x: 0, y: load - 1 }, high);
  return value - error;
}

/** The Taylor series of Ψ in s/θ, by matching terms in Ψ(s) = c(s) + Ψ(ρc(s)). The terms of each sum share a sign. */
function taylorSeries({ service, load }: Tandem, decay: number): Float64Array {
  const series = service.expand(0, decay, SERIES_TERMS).map((term, k) => (k === 0 ? 0 : k % 2 === 1 ? term : -term));
  const inner = series.map((term) => (load * term) / decay);
  let power: Float64Array = inner;
  for (let k = 1; k < SERIES_TERMS; k++) {
    series[k] /= -Math.expm1(k * Math.log(load));
    addMultiple(series.subarray(k + 1), power.subarray(k + 1), series[k]);
    power = convolveDirectly(power, inner, SERIES_TERMS);
  }
  return series;
}

/**
 * The stretches of a busy period of queue 1 are the generations of a branching process. With c(s) = 1 − b(s), every
 * transform of queue 1 follows from Ψ(s) = c(s₀) + c(s₁) + …, where s₀ = s and sₙ₊₁ = ρc(sₙ): the gate count has the
 * generating function 1 − π₀Ψ(ρ − ρz), and a stretch the transform 1 − π₀Ψ(s). Palmowski, Schlegel and Boxma (2002),
 * (3.4). Once sₙ is small a Taylor series gives the whole rest of the sum, so nothing is cut off.
 */
export class Generations {
  /** Ψ is analytic right of −decay. */
  readonly decay: number;
  private readonly series: Float64Array;

  constructor(private readonly tandem: Tandem) {
    this.decay = decayRate(tandem);
    this.series = taylorSeries(tandem, this.decay);
  }

  /** Refuses before it starts a job of this many sums that would take too long. Each has about 2/(1 − ρ) terms. */
  requireAffordable(sums: number, what: string): void {
    const { load, service } = this.tandem;
    if (sums * (2 / (1 - load)) * service.cost <= MAX_WORK) return;
    throw new BeyondReachError(
      `${what} would take too long with queue 1 busy ${formatNumber(100 * load)}% of the time; try a lower load`,
    );
  }

  sum(start: Complex): Complex {
    const { load, service } = this.tandem;
    const near = Math.min(SERIES_SHARE * this.decay, 1) ** 2;
    let s = start;
    let sum = new Complex(0);
    while (s.re * s.re + s.im * s.im > near) {
      const term = service.complement(s);
      sum = sum.plus(term);
      s = term.times(load);
    }
    const z = s.over(this.decay);
    let [re, im] = [0, 0];
    for (let k = SERIES_TERMS - 1; k >= 0; k--) {
      const nextRe = re * z.re - im * z.im + this.series[k];
      im = re * z.im + im * z.re;
      re = nextRe;
    }
    return sum.plus(new Complex(re, im));
  }
}
