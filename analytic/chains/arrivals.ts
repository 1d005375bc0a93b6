import type { ModelledArrivals } from "../../scenario/arrivals.js";
import { BeyondReachError, formatCount } from "../../scenario/errors.js";
import { memoize, once } from "../../scenario/once.js";
import {
  add,
  addMultiple,
  addScaled,
  dot,
  Matrix,
  maxNorm,
  rowSums,
  stationaryVector,
  total,
} from "../linalg/index.js";
import { leastPassing } from "../numerics/discrete-distribution.js";
import { convolveDirectly } from "../numerics/fft.js";
import { binomialTerms, poissonTerm } from "../numerics/special.js";

type OfType<Type> = Extract<ModelledArrivals, { type: Type }>;

/**
 * Arrivals as a discrete-time batch Markovian arrival process. Its matrices are built when first read, and a BeyondReachError
 * comes before any that would be too large. They are shared: do not write to them.
 */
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
  /** For each phase, the probability of this many arrivals. No matrix is kept for it. */
  chances(size: number): Float64Array;
  /** The largest probability, in any phase, of this many arrivals or more. No matrix is kept for it. */
  tail(size: number): number;
  /** The least size that, in every phase, a batch exceeds with probability at most `tolerance`. */
  likelyBatch(tolerance: number): number;
  /** The matrices of sizes 0 to `cap`. The last collects all larger batches, so that they sum to `transitions`. */
  batchesUpTo(cap: number): Matrix[];
}

/** What each type of arrivals has to say for itself. */
interface Description {
  phases: number;
  transitions(): Matrix;
  /** The mean batch in each phase. */
  means(): ArrayLike<number>;
  largestBatch: number;
  batch(size: number): Matrix;
  /** The row sums of `batch`, where they can be had without it. */
  chances?(size: number): Float64Array;
  stationary?: Float64Array;
  poissonRates?: readonly number[];
}

/** Up to this many phases, matrices are cheap to keep and to eliminate. Past it, closed forms take their place. */
const FEW_PHASES = 100;

/** A batch drawn from the phase's own distribution, and then a move that does not depend on it. */
function modulated(
  buildTransitions: () => Matrix,
  means: readonly number[],
  largestBatch: number,
  chance: (phase: number, size: number) => number,
): Description {
  const [phases, transitions] = [means.length, once(buildTransitions)];
  const chances = (size: number): Float64Array => Float64Array.from(means, (_, phase) => chance(phase, size));
  return {
    ...{ phases, transitions, chances, means: () => means },
    largestBatch: means.some((mean) => mean > 0) ? largestBatch : 0,
    batch(size) {
      const [byPhase, moves] = [chances(size), transitions()];
      return Matrix.build(phases, phases, (i, j) => byPhase[i] * moves.get(i, j));
    },
  };
}

const modulatedPoisson = (rates: readonly number[], transitions: number[][]): Description => ({
  ...modulated(
    () => Matrix.from(transitions),
    rates,
    Number.POSITIVE_INFINITY,
    (phase, size) => poissonTerm(size, rates[phase]),
  ),
  poissonRates: rates,
});

/** Past this size, Poisson probabilities are 0 in floating point. */
const poissonRange = (mean: number): number => Math.ceil(mean + 40 * Math.sqrt(mean) + 200);

/** The phase counts the stages done. Stages end as a Poisson process, and every `phases`-th brings a packet. */
function erlang({ phases, rate }: OfType<"erlang">): Description {
  const stageRate = phases * rate;
  const table = once(() => {
    const [advances, means] = [new Float64Array(phases), new Float64Array(phases)];
    const most = poissonRange(stageRate);
    for (let stages = most; stages >= Math.max(0, 2 * stageRate - most); stages--) {
      const chance = poissonTerm(stages, stageRate);
      advances[stages % phases] += chance;
      if (chance > 0) for (let i = 0; i < phases; i++) means[i] += chance * Math.floor((i + stages) / phases);
    }
    return { advances, means };
  });
  /** Entry `phases + j − i` is the probability of this batch and a move from i to j. */
  const byAdvance = (size: number): Float64Array =>
    Float64Array.from({ length: 2 * phases }, (_, k) => poissonTerm((size - 1) * phases + k, stageRate));
  return {
    phases,
    transitions() {
      const { advances } = table();
      return Matrix.build(phases, phases, (i, j) => advances[(j - i + phases) % phases]);
    },
    means: () => table().means,
    largestBatch: rate > 0 ? Number.POSITIVE_INFINITY : 0,
    batch(size) {
      const chances = byAdvance(size);
      return Matrix.build(phases, phases, (i, j) => chances[phases + j - i]);
    },
    chances(size) {
      const chances = byAdvance(size);
      return Float64Array.from({ length: phases }, (_, i) => total(chances.subarray(phases - i, 2 * phases - i)));
    },
    stationary: new Float64Array(phases).fill(1 / phases),
  };
}

/** One phase for each batch, and a last one for the silence. */
function bulk({ batches, meanGap }: OfType<"bulk">): Description {
  const sizes = [...batches, 0];
  const silence = batches.length;
  const transitions = (): Matrix => {
    const moves = Matrix.build(sizes.length, sizes.length, (i, j) => (j === i + 1 ? 1 : 0));
    moves.set(silence, 0, 1 / meanGap);
    moves.set(silence, silence, 1 - 1 / meanGap);
    return moves;
  };
  const share = (phase: number): number => (phase === silence ? meanGap : 1) / (silence + meanGap);
  return {
    ...modulated(transitions, sizes, Math.max(...sizes), (phase, size) => (sizes[phase] === size ? 1 : 0)),
    stationary: sizes.length > FEW_PHASES ? Float64Array.from(sizes, (_, phase) => share(phase)) : undefined,
  };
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
  const sending = memoize((on: number) => binomialTerms(on, probability));
  const means = counts.map((on) => on * probability);
  return {
    ...modulated(
      () => Matrix.from(counts.map(nextCount)),
      means,
      sources,
      (on, size) => sending(on)[size] ?? 0,
    ),
    // Either way of switching balances this distribution, which also serves where sources alternate in lockstep.
    stationary: binomialTerms(sources, meanOn / (meanOn + meanOff)),
  };
}

function explicit({ matrices }: OfType<"dbmap">): Description {
  const [first, ...others] = matrices.map((rows) => Matrix.from(rows));
  const all = [first, ...others];
  const weighted = all.reduce((sum, matrix, size) => addScaled(sum, matrix, size), Matrix.zeros(first.rows));
  return {
    phases: first.rows,
    transitions: () => add(first, ...others),
    means: () => rowSums(weighted).re,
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
        () => Matrix.identity(1),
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

/** Poisson arrivals, under any of their names. */
export const isPoisson = (arrivals: ModelledArrivals): boolean =>
  arrivals.type === "poisson" ||
  (arrivals.type === "erlang" && arrivals.phases === 1) ||
  (arrivals.type === "mmpp" && arrivals.rates.every((rate) => rate === arrivals.rates[0]));

/** The most numbers that the matrices of one process may hold. */
const MAX_ENTRIES = 5e7;

/** A Poisson or Erlang batch takes at least this many sizes before its probabilities are seen to fade. */
const LEAST_SIZES = 3;

export function arrivalProcess(arrivals: ModelledArrivals): ArrivalProcess {
  const description = describe(arrivals);
  const { phases, largestBatch, poissonRates } = description;
  /** Refuses to build or to sum this many matrices. */
  const requireRoom = (matrices: number): void => {
    if (matrices * (phases * phases + 30) <= MAX_ENTRIES) return;
    const batches = Number.isFinite(largestBatch) ? `batches of up to ${formatCount(largestBatch, "", "")}` : "batches";
    throw new BeyondReachError(
      `${batches} in ${formatCount(phases, "phase")} are too many to tabulate. ` +
        "Use smaller batches or fewer phases, or simulate the scenario.",
    );
  };
  const leastSizes = Math.min(largestBatch + 1, LEAST_SIZES);
  const transitions = once(() => {
    requireRoom(leastSizes);
    return description.transitions();
  });
  const stationary = description.stationary ?? stationaryVector(description.transitions());
  const largestMean = once(() => Math.max(...Array.from(description.means())));

  /** Keeps what `build` gives for each size. Each counts as a matrix, since it takes about the work of one. */
  const tabulated = <Value>(build: (size: number) => Value): ((size: number) => Value) => {
    let sizes = 0;
    return memoize((size: number) => {
      requireRoom(Math.max(sizes, leastSizes));
      sizes++;
      return build(size);
    });
  };
  const batch = tabulated(description.batch);
  const closedForm = phases > FEW_PHASES ? description.chances : undefined;
  const chances = tabulated(closedForm ?? ((size) => rowSums(description.batch(size)).re));

  /** The sum of `term` over this size and all larger ones, until they add nothing. */
  const sumFrom = (size: number, term: (size: number) => Float64Array, entries: number): Float64Array => {
    const isBounded = Number.isFinite(largestBatch);
    requireRoom(isBounded ? largestBatch - size : LEAST_SIZES);
    const range = isBounded ? largestBatch : poissonRange(largestMean());
    const sum = new Float64Array(entries);
    for (let larger = size; larger <= range; larger++) {
      const added = term(larger);
      addMultiple(sum, added);
      const isFading = !isBounded && larger > largestMean() + 1;
      if (isFading && added.every((entry, at) => entry <= 1e-18 * sum[at])) break;
    }
    return sum;
  };
  const summand = phases > FEW_PHASES ? description.batch : batch;
  const atLeast = (size: number): Matrix =>
    size <= 0
      ? transitions()
      : new Matrix(
          phases,
          phases,
          sumFrom(size, (larger) => summand(larger).re, phases ** 2),
        );
  const tail = (size: number): number => (size <= 0 ? 1 : maxNorm(sumFrom(size, chances, phases)));
  return {
    phases,
    load:
      "rate" in arrivals && arrivals.type !== "ipp"
        ? arrivals.rate
        : dot(stationary, Float64Array.from(description.means())),
    largestBatch,
    poissonRates,
    get transitions() {
      return transitions();
    },
    stationary,
    initial: "initial" in arrivals && arrivals.initial ? Float64Array.from(arrivals.initial) : stationary,
    ...{ batch, atLeast, chances, tail },
    likelyBatch(tolerance) {
      requireRoom(leastSizes);
      return leastPassing((size) => tail(size + 1) <= tolerance, Math.floor(largestMean()));
    },
    batchesUpTo(cap) {
      requireRoom(Number.isFinite(largestBatch) ? Math.max(cap, largestBatch) : cap + 1);
      return [...Array.from({ length: cap }, (_, size) => batch(size)), atLeast(cap)];
    },
  };
}
