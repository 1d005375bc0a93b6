import type { ModelledArrivals } from "../../scenario/arrivals.js";
import { BeyondReachError } from "../../scenario/errors.js";
import { add, addScaled, dot, Matrix, rowSums, stationaryVector, total } from "../linalg/index.js";
import { leastPassing } from "../numerics/discrete-distribution.js";
import { convolveDirectly } from "../numerics/fft.js";
import { binomialTerms, poissonTerm } from "../numerics/special.js";

type OfType<Type> = Extract<ModelledArrivals, { type: Type }>;

/** Arrivals as a discrete-time batch Markovian arrival process. Its matrices are shared: do not write to them. */
export interface ArrivalProcess {
  phases: number;
  /** The mean batch in steady state. */
  load: number;
  /** The largest batch that can occur: Infinity for Poisson batches, 0 at load 0. */
  largestBatch: number;
  /** If a batch is Poisson given its phase, and the next phase does not depend on it: the rate in each phase. */
  poissonRates?: readonly number[];
  /** The phase's moves, whatever the batch. */
  transitions: Matrix;
  stationary: Float64Array;
  /** The distribution of the first slot's phase. */
  initial: Float64Array;
  /** Entry (i, j) is the probability of this many arrivals and a move from phase i to j. */
  batch(size: number): Matrix;
  /** The same for this many or more. It is summed, not subtracted, so it keeps its digits when tiny. */
  atLeast(size: number): Matrix;
  /** The least size that, in every phase, a batch exceeds with probability at most `tolerance`. */
  likelyBatch(tolerance: number): number;
  /** The matrices of sizes 0 to `cap`. The last collects all larger batches, so that they sum to `transitions`. */
  batchesUpTo(cap: number): Matrix[];
}

/** What each type of arrivals has to say for itself. */
interface Description {
  transitions: Matrix;
  /** The mean batch in each phase. */
  means: ArrayLike<number>;
  largestBatch: number;
  batch(size: number): Matrix;
  stationary?: Float64Array;
  poissonRates?: readonly number[];
}

/** A batch drawn from the phase's own distribution, and then a move that does not depend on it. */
function modulated(
  transitions: Matrix,
  means: readonly number[],
  largestBatch: number,
  chance: (phase: number, size: number) => number,
): Description {
  const batch = (size: number): Matrix => {
    const chances = means.map((_, phase) => chance(phase, size));
    return Matrix.build(means.length, means.length, (i, j) => chances[i] * transitions.get(i, j));
  };
  return { transitions, means, largestBatch: means.some((mean) => mean > 0) ? largestBatch : 0, batch };
}

const modulatedPoisson = (rates: readonly number[], transitions: number[][]): Description => ({
  ...modulated(Matrix.from(transitions), rates, Number.POSITIVE_INFINITY, (phase, size) =>
    poissonTerm(size, rates[phase]),
  ),
  poissonRates: rates,
});

/** Past this size, Poisson probabilities are 0 in floating point. */
const poissonRange = (mean: number): number => Math.ceil(mean + 40 * Math.sqrt(mean) + 200);

/** The phase counts the stages done. Stages end as a Poisson process, and every `phases`-th brings a packet. */
function erlang({ phases, rate }: OfType<"erlang">): Description {
  const stageRate = phases * rate;
  const advances = new Float64Array(phases);
  const means = new Float64Array(phases);
  for (let stages = poissonRange(stageRate); stages >= 0; stages--) {
    const chance = poissonTerm(stages, stageRate);
    advances[stages % phases] += chance;
    if (chance > 0) for (let i = 0; i < phases; i++) means[i] += chance * Math.floor((i + stages) / phases);
  }
  return {
    transitions: Matrix.build(phases, phases, (i, j) => advances[(j - i + phases) % phases]),
    means,
    largestBatch: rate > 0 ? Number.POSITIVE_INFINITY : 0,
    batch(size) {
      const chances = Float64Array.from({ length: 2 * phases }, (_, k) =>
        poissonTerm((size - 1) * phases + k, stageRate),
      );
      return Matrix.build(phases, phases, (i, j) => chances[phases + j - i]);
    },
    stationary: new Float64Array(phases).fill(1 / phases),
  };
}

/** One phase for each batch, and a last one for the silence. */
function bulk({ batches, meanGap }: OfType<"bulk">): Description {
  const sizes = [...batches, 0];
  const silence = batches.length;
  const transitions = Matrix.build(sizes.length, sizes.length, (i, j) => (j === i + 1 ? 1 : 0));
  transitions.set(silence, 0, 1 / meanGap);
  transitions.set(silence, silence, 1 - 1 / meanGap);
  return modulated(transitions, sizes, Math.max(...sizes), (phase, size) => (sizes[phase] === size ? 1 : 0));
}

/** The phase counts the sources that are on. */
function onOffSources({ sources, probability, meanOn, meanOff, switching }: OfType<"ibp">): Description {
  const counts = Array.from({ length: sources + 1 }, (_, on) => on);
  const nextCount = (on: number): ArrayLike<number> => {
    if (switching === "independent") {
      return convolveDirectly(binomialTerms(on, 1 / meanOn).reverse(), binomialTerms(sources - on, 1 / meanOff));
    }
    const [down, up] = [on / meanOn, (sources - on) / meanOff];
    return counts.map((next) => [down, Math.max(1 - down - up, 0), up][next - on + 1] ?? 0);
  };
  const sending = counts.map((on) => binomialTerms(on, probability));
  const means = counts.map((on) => on * probability);
  return {
    ...modulated(Matrix.from(counts.map(nextCount)), means, sources, (on, size) => sending[on][size] ?? 0),
    // Either way of switching balances this distribution, which also serves where sources alternate in lockstep.
    stationary: binomialTerms(sources, meanOn / (meanOn + meanOff)),
  };
}

function explicit({ matrices }: OfType<"dbmap">): Description {
  const [first, ...others] = matrices.map((rows) => Matrix.from(rows));
  const all = [first, ...others];
  const weighted = all.reduce((sum, matrix, size) => addScaled(sum, matrix, size), Matrix.zeros(first.rows));
  return {
    transitions: add(first, ...others),
    means: rowSums(weighted).re,
    largestBatch: all.findLastIndex((matrix) => total(matrix.re) > 0),
    batch: (size) => all[size] ?? Matrix.zeros(first.rows),
  };
}

function describe(arrivals: ModelledArrivals): Description {
  switch (arrivals.type) {
    case "poisson":
      return modulatedPoisson([arrivals.rate], [[1]]);
    case "bernoulli":
      return modulated(
        Matrix.identity(1),
        [arrivals.rate],
        1,
        (_, size) => [1 - arrivals.rate, arrivals.rate][size] ?? 0,
      );
    case "erlang":
      return erlang(arrivals);
    case "mmpp":
      return modulatedPoisson(arrivals.rates, arrivals.transitions);
    case "ipp": {
      const [start, stop] = [1 / arrivals.meanOff, 1 / arrivals.meanOn];
      return modulatedPoisson(
        [0, arrivals.rate],
        [
          [1 - start, start],
          [stop, 1 - stop],
        ],
      );
    }
    case "bulk":
      return bulk(arrivals);
    case "ibp":
      return onOffSources(arrivals);
    case "dbmap":
      return explicit(arrivals);
  }
}

/** The most numbers that the matrices of one process may hold. */
const MAX_ENTRIES = 5e7;

export function arrivalProcess(arrivals: ModelledArrivals): ArrivalProcess {
  const {
    transitions,
    means,
    largestBatch,
    poissonRates,
    batch: build,
    stationary = stationaryVector(transitions),
  } = describe(arrivals);
  const phases = transitions.rows;
  const largestMean = Math.max(...Array.from(means));
  const range = Number.isFinite(largestBatch) ? largestBatch : poissonRange(largestMean);
  const batches = new Map<number, Matrix>();
  const batch = (size: number): Matrix => {
    if (batches.size * (phases * phases + 30) > MAX_ENTRIES) {
      throw new BeyondReachError(
        `batches of up to ${range} in ${phases} phases are too many to tabulate; simulate the scenario`,
      );
    }
    const matrix = batches.get(size) ?? build(size);
    batches.set(size, matrix);
    return matrix;
  };
  const atLeast = (size: number): Matrix => {
    if (size <= 0) return transitions;
    const sum = Matrix.zeros(phases);
    for (let larger = size; larger <= range; larger++) {
      const term = batch(larger);
      addScaled(sum, term);
      const isFading = range !== largestBatch && larger > largestMean + 1;
      if (isFading && term.re.every((entry, at) => entry <= 1e-18 * sum.re[at])) break;
    }
    return sum;
  };
  return {
    phases,
    load: "rate" in arrivals && arrivals.type !== "ipp" ? arrivals.rate : dot(stationary, Float64Array.from(means)),
    largestBatch,
    poissonRates,
    transitions,
    stationary,
    initial: "initial" in arrivals && arrivals.initial ? Float64Array.from(arrivals.initial) : stationary,
    batch,
    atLeast,
    likelyBatch: (tolerance) =>
      leastPassing(
        (size) => rowSums(atLeast(size + 1)).re.every((chance) => chance <= tolerance),
        Math.floor(largestMean),
      ),
    batchesUpTo: (cap) => [...Array.from({ length: cap }, (_, size) => batch(size)), atLeast(cap)],
  };
}
