// The slots X from a packet's reaching the head of its queue to its success, if no other station is in its way.
import type { Channel } from "../../../scenario/models/slotted.js";
import type { ExponentialBackoffScenario } from "../../../scenario/models/variants.js";
import { add, addScaled, Matrix, multiply, normaliseRows, scale } from "../../linalg/index.js";
import { visits } from "../../linalg/visits.js";
import { productWork } from "../../numerics/work.js";

/** Try j takes a uniform 1 to `windows[j]` slots, and the last window repeats. Each ends X with probability `success`. */
export interface Service {
  windows: number[];
  success: number;
  failure: number;
}

/** To ALOHA every slot is a try, in which the station may also keep silent. */
export const alohaService = (probability: number, { errorRate }: Channel): Service => ({
  windows: [1],
  success: probability * (1 - errorRate),
  failure: 1 - probability + probability * errorRate,
});

export function backoffService({ minWindow, maxWindow, channel }: ExponentialBackoffScenario): Service {
  const windows = [minWindow];
  for (let window = minWindow; channel.errorRate > 0 && window < maxWindow; window *= 2) {
    windows.push(Math.min(2 * window, maxWindow));
  }
  return { windows, success: 1 - channel.errorRate, failure: channel.errorRate };
}

/** Whether X is always 1. */
export const isImmediate = ({ windows, failure }: Service): boolean => failure === 0 && windows[0] === 1;

export interface ServiceMoments {
  mean: number;
  square: number;
  cube: number;
  variance: number;
}

/** X_j is a uniform U_j, and after a failure X_{j+1} more. In the last window X_{j+1} is distributed as X_j. */
export function serviceMoments({ windows, success, failure }: Service): ServiceMoments {
  let later: ServiceMoments | undefined;
  for (const window of windows.toReversed()) {
    const first = (window + 1) / 2;
    const [second, third] = [(first * (2 * window + 1)) / 3, window * first * first];
    const solved = (own: number, next?: number): number => (next === undefined ? own / success : own + failure * next);
    const mean = solved(first, later?.mean);
    const nextMean = later?.mean ?? mean;
    const square = solved(second + 2 * failure * first * nextMean, later?.square);
    const cube = solved(third + 3 * failure * (second * nextMean + first * (later?.square ?? square)), later?.cube);
    const variance = solved((window * window - 1) / 12 + success * failure * nextMean ** 2, later?.variance);
    later = { mean, square, cube, variance };
  }
  return later as ServiceMoments;
}

/** The average of G⁰ to G^(count − 1), and G^count, by doubling. G is stochastic. */
function powersUpTo(passage: Matrix, count: number): { average: Matrix; power: Matrix } {
  const identity = Matrix.identity(passage.rows);
  if (count === 1) return { average: identity, power: passage };
  const half = powersUpTo(passage, Math.floor(count / 2));
  const average = normaliseRows(add(half.average, multiply(half.average, half.power)));
  const power = normaliseRows(multiply(half.power, half.power));
  if (count % 2 === 0) return { average, power };
  return { average: normaliseRows(addScaled(power.clone(), average, count - 1)), power: multiply(power, passage) };
}

/** E G^(X − 1), for a stochastic matrix G. Nothing is subtracted. */
export function afterFirstSlot({ windows, success, failure }: Service, passage: Matrix): Matrix {
  const [last, ...earlier] = windows.toReversed().map((window) => powersUpTo(passage, window).average);
  const retries = visits(scale(multiply(last, passage), failure), scale(Matrix.ones(passage.rows), success));
  const ending = scale(Matrix.identity(passage.rows), success);
  return earlier.reduce(
    (later, average) => multiply(average, addScaled(ending.clone(), multiply(passage, later), failure)),
    scale(multiply(retries, last), success),
  );
}

/** The work of one call of `afterFirstSlot`. */
export const serviceWork = ({ windows }: Service, phases: number): number =>
  productWork(phases) * windows.reduce((products, window) => products + 2 + 4 * Math.log2(window), 10);
