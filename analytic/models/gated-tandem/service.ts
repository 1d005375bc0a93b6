import type { ContinuousService } from "../../../scenario/service.js";
import { Complex, Matrix } from "../../linalg/index.js";
import { phaseTypeService } from "./phase-type.js";

/** The law of a number of ticks: `chances[j]` belongs to `first + j` ticks. */
export interface TickLaw {
  first: number;
  chances: Float64Array;
}

/** A Poisson clock on whose ticks every phase of a service ends. */
export interface Clock {
  rate: number;
  /** The number of phases. A service's variance is at least its inverse. */
  phases: number;
  /** Multiplications that `addService` spends on each tick of a law. */
  costPerTick: number;
  /** The law of the ticks after one more service. */
  addService(ticks: TickLaw): TickLaw;
}

/** One service B at queue 1, measured in units of its own mean. b(s) is its Laplace transform. */
export interface Service {
  /** The mean in the user's units. */
  unit: number;
  /** 1 − b(s), with all its digits near s = 0. Not finite at or left of the transform's first pole. */
  complement(s: Complex): Complex;
  /** E[exp(−at·B)·(step·B)ᵏ]/k! for k < terms: scaled moments at 0, and the law of Poisson arrivals at `step`. */
  expand(at: number, step: number, terms: number): Float64Array;
  /** The work of one call of `complement`, where the simplest law's is 1. */
  cost: number;
  /** Absent for a deterministic service. */
  clock?: Clock;
}

function byRatios(first: number, terms: number, ratio: (k: number) => number): Float64Array {
  const series = new Float64Array(terms);
  series[0] = first;
  for (let k = 1; k < terms; k++) series[k] = series[k - 1] * ratio(k);
  return series;
}

function deterministicService(unit: number): Service {
  return {
    unit,
    cost: 3,
    complement: (s) => s.negated().expm1().negated(),
    expand: (at, step, terms) => byRatios(Math.exp(-at), terms, (k) => step / k),
  };
}

/** 1 − (1 − x)(1 − y), which loses nothing when both are small. */
const either = (x: Complex, y: Complex): Complex => x.plus(y).minus(x.times(y));

function erlangService(unit: number, phases: number): Service {
  return {
    unit,
    cost: 1 + Math.log2(phases) / 2,
    complement(s) {
      if (s.re <= -phases) return new Complex(Number.NaN);
      let power = s.over(s.plus(phases));
      let result = new Complex(0);
      for (let rest = phases; ; power = either(power, power)) {
        if (rest % 2 === 1) result = either(result, power);
        rest = Math.floor(rest / 2);
        if (rest === 0) return result;
      }
    },
    expand: (at, step, terms) =>
      byRatios(
        Math.exp(-phases * Math.log1p(at / phases)),
        terms,
        (k) => (step * (phases + k - 1)) / k / (phases + at),
      ),
    clock: {
      rate: phases,
      phases,
      costPerTick: 0,
      addService: ({ first, chances }) => ({ first: first + phases, chances }),
    },
  };
}

export function createService(service: ContinuousService): Service {
  switch (service.type) {
    case "deterministic":
      return deterministicService(service.mean);
    case "exponential":
      return erlangService(service.mean, 1);
    case "erlang":
      return erlangService(service.mean, service.phases);
    case "hyperexponential":
      return phaseTypeService(service.probabilities, Matrix.diagonal(service.means.map((mean) => -1 / mean)));
    case "phase-type":
      return phaseTypeService(service.initial, Matrix.from(service.generator));
  }
}

/** E B² and E B³. */
export function higherMoments(service: Service): { second: number; third: number } {
  const scaled = service.expand(0, 1, 4);
  return { second: 2 * scaled[2], third: 6 * scaled[3] };
}
