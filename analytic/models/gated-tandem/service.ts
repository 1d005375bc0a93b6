import { BeyondReachError, formatCount } from "../../../scenario/errors.js";
import type { ContinuousService } from "../../../scenario/service.js";
import { Complex, Matrix } from "../../linalg/index.js";
import { phaseTypeService } from "./phase-type.js";
import type { ServiceTime } from "./service-time.js";

function byRatios(first: number, terms: number, ratio: (k: number) => number): Float64Array {
  const series = new Float64Array(terms);
  series[0] = first;
  for (let k = 1; k < terms; k++) series[k] = series[k - 1] * ratio(k);
  return series;
}

function deterministicService(unit: number): ServiceTime {
  return {
    unit,
    cost: 3,
    complement: (s) => s.negated().expm1().negated(),
    expand: (at, step, terms) => byRatios(Math.exp(-at), terms, (k) => step / k),
  };
}

/** 1 − (1 − x)(1 − y), which loses nothing when both are small. */
const either = (x: Complex, y: Complex): Complex => x.plus(y).minus(x.times(y));

function erlangService(unit: number, phases: number): ServiceTime {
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

/** The solver holds several dense matrices of this order. */
const MOST_MEANS = 2000;

function hyperexponentialService(probabilities: readonly number[], means: readonly number[]): ServiceTime {
  if (means.length > MOST_MEANS) {
    throw new BeyondReachError(
      `${formatCount(means.length, "mean")} exceed the solver's limit of ${formatCount(MOST_MEANS, "", "")}. ` +
        "Merge those that are similar, or simulate the scenario.",
    );
  }
  return phaseTypeService(probabilities, Matrix.diagonal(means.map((mean) => -1 / mean)));
}

export function createService(service: ContinuousService): ServiceTime {
  switch (service.type) {
    case "deterministic":
      return deterministicService(service.mean);
    case "exponential":
      return erlangService(service.mean, 1);
    case "erlang":
      return erlangService(service.mean, service.phases);
    case "hyperexponential":
      return hyperexponentialService(service.probabilities, service.means);
    case "phase-type":
      return phaseTypeService(service.initial, Matrix.from(service.generator));
  }
}
