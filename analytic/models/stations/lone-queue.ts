// The delay at a station that no other hinders: a queue with batch Markovian arrivals and any service time X.
// Its work W, in slots, moves as W′ = max(W + A − 1, 0), where A is the work that a slot brings.
import { BeyondReachError } from "../../../scenario/errors.js";
import { once } from "../../../scenario/once.js";
import type { ArrivalProcess } from "../../chains/arrivals.js";
import {
  addMultiple,
  addScaled,
  dot,
  Matrix,
  maxNorm,
  maxRowSum,
  multiply,
  multiplyAdd,
  normaliseRows,
  rescale,
  rowSums,
  rowTimes,
  scale,
  stationaryVector,
  subtract,
  total,
} from "../../linalg/index.js";
import { visits } from "../../linalg/visits.js";
import { sdFromVariance } from "../../numerics/discrete-distribution.js";
import type { Exact } from "../../numerics/exact.js";
import { binomialTerms, choose } from "../../numerics/special.js";
import { Budget, productWork } from "../../numerics/work.js";
import { afterFirstSlot, type Service, serviceMoments, serviceWork } from "./service.js";
import { batchesOf, deviations, factorialMoment } from "./traffic.js";

const MOST_WORK = 3e9;
const ROUNDING = 64 * Number.EPSILON;

/** A row by phase, with a bound on the sum of its entries' errors. */
interface Row {
  entries: Float64Array;
  error: number;
}

const sizeOf = (entries: Float64Array): number => total(entries.map(Math.abs));

/** The batches that one station gets, if each packet picks one of `stations`. */
function thinned(batches: Matrix[], stations: number, budget: Budget): Matrix[] {
  if (stations === 1) return batches;
  const own = batches.map(({ rows }) => Matrix.zeros(rows));
  for (const [size, batch] of batches.entries()) {
    if (total(batch.re) === 0) continue;
    budget.spend(size * (30 + batch.re.length));
    for (const [kept, chance] of binomialTerms(size, 1 / stations).entries()) addScaled(own[kept], batch, chance);
  }
  return own;
}

/**
 * The distribution of the phase after a slot with no work: the stationary vector of the G that solves
 * G = Σ D_k (E G^X)ᵏ. Each step solves G = D₀ + UG with the U of the step before, and keeps G stochastic.
 */
function idlePhases(batches: Matrix[], service: Service, stationary: Float64Array, budget: Budget): Row {
  const [none, ...some] = batches;
  const phases = none.rows;
  if (phases === 1 || some.length === 0) return { entries: stationary, error: 0 };
  let passage = Matrix.build(phases, phases, (_, j) => stationary[j]);
  let entries = stationary;
  const tolerance = 4 * Number.EPSILON * (4 + Math.sqrt(phases));
  for (let steps = 1; ; steps++) {
    budget.spend(serviceWork(service, phases) + (some.length + 20) * 2 * productWork(phases));
    const rest = afterFirstSlot(service, passage);
    const served = multiply(rest, passage);
    const others = some.reduceRight((larger, batch) => multiplyAdd(batch.clone(), larger, served));
    const next = normaliseRows(multiply(visits(multiply(others, rest), rowSums(none)), none));
    const found = stationaryVector(next);
    const change = maxRowSum(subtract(next, passage)) + sizeOf(addMultiple(found.slice(), entries, -1));
    [passage, entries] = [next, found];
    // At a linear rate, the steps that are left add up to far less than the last one times the number taken.
    if (change <= tolerance * (1 + steps / 16)) return { entries, error: steps * (change + tolerance) };
  }
}

/**
 * E[Wⁿ; phase] for n = 0, 1 and 2, from `work[n]` = E[Aⁿ; next phase] for n up to 3. With M_n = work[n] − I and y the
 * probabilities of a slot with no work, w_n (I − D) = y + Σ_{k<n} C(n, k) w_k M_{n−k}. This leaves a multiple of the
 * stationary vector open, which follows from the right side for n + 1 summing to 0.
 */
function workMoments(process: ArrivalProcess, work: Matrix[], idle: Row, spare: number): Row[] {
  const fundamental = deviations(process);
  const sizes = work.map((moment) => maxRowSum(moment) + 1);
  const rows: Row[] = [{ entries: process.stationary, error: 0 }];
  const rightSide = (order: number): Row => {
    const entries = rescale(idle.entries.slice(), spare);
    let error = spare * idle.error + ROUNDING;
    for (const [k, row] of rows.entries()) {
      const ways = choose(order, k);
      addMultiple(entries, addMultiple(rowTimes(row.entries, work[order - k]), row.entries, -1), ways);
      error += ways * sizes[order - k] * (row.error + ROUNDING * sizeOf(row.entries));
    }
    return { entries, error };
  };
  for (let order = 1; order <= 2; order++) {
    const right = rightSide(order);
    const row = { entries: rowTimes(right.entries, fundamental), error: right.error * maxRowSum(fundamental) };
    rows.push(row);
    const next = rightSide(order + 1);
    const multiple = total(next.entries) / (order + 1) / spare;
    addMultiple(row.entries, process.stationary, multiple);
    row.error += (next.error / (order + 1) + ROUNDING * Math.abs(multiple)) / spare;
  }
  return rows;
}

/** A value with a larger relative error than this is no answer. */
const LAST_RESORT = 1e-3;

function precise(exact: Exact): Exact {
  if (exact.error <= LAST_RESORT * exact.value) return exact;
  throw new BeyondReachError(
    "the solver loses too many digits with phases this slow, or a load this close to the capacity",
  );
}

/**
 * A packet that arrives at the instant u of its slot has the delay W + T + X. T is 1 − u plus the services of those in
 * its batch that came earlier, each of which did so with probability u.
 */
export function loneQueue(
  process: ArrivalProcess,
  stations: number,
  service: Service,
): { delay(): Exact; delaySd(): Exact } {
  const { mean, square, cube, variance } = serviceMoments(service);
  const load = process.load / stations;
  const waiting = once((): [Exact, Exact] => {
    if (load === 0) return [1 / 2, 1 / 3].map((value) => ({ value, error: ROUNDING })) as [Exact, Exact];
    const budget = new Budget(MOST_WORK, "these arrivals have too many phases, or too large batches, for the solver");
    const batches = thinned(batchesOf(process), stations, budget);
    const factorial = [1, 2, 3].map((order) => factorialMoment(batches, order));
    const mix = (...weights: number[]): Matrix =>
      weights.reduce((sum, weight, i) => addScaled(sum, factorial[i], weight), Matrix.zeros(process.phases));
    const work = [process.transitions, mix(mean), mix(square, mean ** 2), mix(cube, 3 * mean * square, mean ** 3)];
    const idle = idlePhases(batches, service, process.stationary, budget);
    const ofWork = workMoments(process, work, idle, 1 - load * mean);
    /** By phase, Σ Tⁿ over a slot's packets. */
    const ofSlot = [mix(1), mix(1 / 2, mean / 2), mix(1 / 3, mean / 3 + square / 2, mean ** 2 / 3)].map(
      (sums) => rowSums(scale(sums, 1 / load)).re,
    );
    const moment = (order: number): Exact => {
      const sum = { value: 0, error: 0 };
      for (const [k, { entries, error }] of ofWork.slice(0, order + 1).entries()) {
        sum.value += choose(order, k) * dot(entries, ofSlot[order - k]);
        sum.error += choose(order, k) * (error + ROUNDING * sizeOf(entries)) * maxNorm(ofSlot[order - k]);
      }
      return sum;
    };
    return [moment(1), moment(2)];
  });
  return {
    delay() {
      const [{ value, error }] = waiting();
      return precise({ value: value + mean, error: error + ROUNDING * mean });
    },
    delaySd() {
      const [first, second] = waiting();
      const error = second.error + (2 * first.value + first.error) * first.error + ROUNDING * variance;
      return precise(sdFromVariance({ value: second.value - first.value ** 2 + variance, error }));
    },
  };
}
