// The count distribution, the index of dispersion and the autocorrelation, of a trace and of a model.
import { add, addScaled, dot, Matrix, multiply, rowTimes, timesColumn, total } from "../analytic/linalg/index.js";
import { poissonTerms } from "../analytic/numerics/special.js";
import type { FitDiagnostics } from "../scenario/fit.js";
import type { CountSummary, SlotCounts } from "./counts.js";
import {
  type Model,
  packetMoves,
  phaseRates,
  rowTotals,
  stationaryPhases,
  transitionsOf,
  weightedSum,
} from "./model.js";

const MOST_RANGES = 32;
/** The longest window fits this many times into the trace. */
const LEAST_WINDOWS = 30;

/** The first count of each range. Empty slots, if there are any, have a range to themselves. */
function rangeStarts({ sizes, shares }: CountSummary): number[] {
  const largest = sizes[sizes.length - 1];
  if (largest < MOST_RANGES) return Array.from({ length: largest + 2 }, (_, count) => count);
  const width = Math.ceil((largest + 1 - sizes[1]) / MOST_RANGES);
  const starts = Array.from(
    { length: Math.ceil((largest + 1 - sizes[1]) / width) + 1 },
    (_, k) => sizes[1] + k * width,
  );
  return [...new Set([0, ...(shares[0] > 0 ? [1] : []), ...starts])];
}

/** The probability that a slot has from `from` to `to` packets, in each phase. */
function chanceOfRange(model: Model, from: number, to: number): Float64Array {
  const { family, phases, sizes, parameters } = model;
  if (family === "dbmap")
    return rowTotals(weightedSum(parameters, phases, (k) => Number(from <= sizes[k] && sizes[k] <= to)).re, phases);
  return phaseRates(model).map((rate) => {
    const end = Math.min(to, Math.ceil(Math.max(from, rate) + 10 * Math.sqrt(rate) + 30));
    return total(poissonTerms(rate, end - from + 1, from));
  });
}

export function countDistribution(trace: CountSummary, model: Model): FitDiagnostics["counts"] {
  const { sizes, shares } = trace;
  const stationary = stationaryPhases(model);
  return rangeStarts(trace).map((from, k, starts) => {
    const to = (starts[k + 1] ?? Infinity) - 1;
    return {
      from,
      ...(to < Infinity && { to }),
      trace: total(shares.filter((_, place) => from <= sizes[place] && sizes[place] <= to)),
      fit: dot(stationary, chanceOfRange(model, from, to)),
    };
  });
}

/** Over windows that do not overlap. */
function dispersionOfTrace({ slots, busy, counts }: SlotCounts, rate: number, width: number): number {
  const windows = Math.floor(slots / width);
  const sums: number[] = [];
  for (let at = 0; at < busy.length && busy[at] < windows * width; at++) {
    if (at === 0 || Math.floor(busy[at] / width) > Math.floor(busy[at - 1] / width)) sums.push(0);
    sums[sums.length - 1] += counts[at];
  }
  const mean = total(sums) / windows;
  const squares = sums.reduce((sum, count) => sum + (count - mean) ** 2, (windows - sums.length) * mean * mean);
  return squares / (windows - 1) / (rate * width);
}

function covarianceOfTrace({ slots, busy, counts }: SlotCounts, rate: number, lag: number): number {
  let [products, early, late] = [0, 0, 0];
  for (let at = 0, later = 0; at < busy.length; at++) {
    while (later < busy.length && busy[later] < busy[at] + lag) later++;
    if (later < busy.length && busy[later] === busy[at] + lag) products += counts[at] * counts[later];
    if (busy[at] + lag < slots) early += counts[at];
    if (busy[at] >= lag) late += counts[at];
  }
  return (products - rate * (early + late)) / (slots - lag) + rate * rate;
}

/**
 * For t = 1, 2, 4, … slots: the variance of the packets in t slots, and the covariance of two slots t apart. With
 * Q = P − 1π and B = Σ n D_n, that covariance is πB Q^(t−1) (B1 − λ1). The sums of Q's powers are found by doubling.
 */
function secondMoments(model: Model, doublings: number): { variance: number; covariance: number }[] {
  const { family, phases, sizes, parameters } = model;
  const [stationary, rates, moves] = [stationaryPhases(model), phaseRates(model), transitionsOf(model)];
  const rate = dot(stationary, rates);
  const squares =
    family === "mmpp"
      ? rates.map((own) => own + (own - rate) ** 2)
      : rowTotals(weightedSum(parameters, phases, (k) => (sizes[k] - rate) ** 2).re, phases);
  const [after, excess] = [rowTimes(stationary, packetMoves(model)), rates.map((own) => own - rate)];
  const across = (between: Matrix): number => dot(after, timesColumn(between, excess));

  // Q^t, Q^(t−1), and the sums over j < t of Q^j and of (t − 1 − j) Q^j.
  let power = Matrix.build(phases, phases, (i, j) => moves.get(i, j) - stationary[j]);
  let [lower, sum, tapered] = [Matrix.identity(phases), Matrix.identity(phases), Matrix.zeros(phases)];
  return Array.from({ length: doublings }, (_, k) => {
    const found = { variance: 2 ** k * dot(stationary, squares) + 2 * across(tapered), covariance: across(lower) };
    tapered = addScaled(add(tapered, multiply(power, tapered)), sum, 2 ** k);
    [lower, sum, power] = [multiply(lower, power), add(sum, multiply(power, sum)), multiply(power, power)];
    return found;
  });
}

/** Both at 1, 2, 4, … slots. */
export function correlationsOf(
  counts: SlotCounts,
  { slots, rate, variance, shares }: CountSummary,
  model: Model,
): Pick<FitDiagnostics, "dispersion" | "autocorrelation"> {
  const moments = secondMoments(model, Math.max(0, Math.floor(Math.log2(slots / LEAST_WINDOWS))) + 1);
  const modelRate = dot(stationaryPhases(model), phaseRates(model));
  const varies = !shares.includes(1);
  return {
    dispersion: moments.map((own, k) => ({
      slots: 2 ** k,
      trace: dispersionOfTrace(counts, rate, 2 ** k),
      fit: Math.max(0, own.variance) / (modelRate * 2 ** k),
    })),
    autocorrelation: (varies ? moments : []).map(({ covariance }, k) => ({
      lag: 2 ** k,
      trace: covarianceOfTrace(counts, rate, 2 ** k) / variance,
      fit: covariance / moments[0].variance,
    })),
  };
}
