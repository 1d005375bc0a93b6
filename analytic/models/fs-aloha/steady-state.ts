import type { Measure } from "../../../scenario/measure.js";
import { once } from "../../../scenario/once.js";
import { add, dot, Matrix, stationaryVector } from "../../linalg/index.js";
import { type DiscreteDistribution, fromPmf } from "../../numerics/discrete-distribution.js";
import type { Exact } from "../../numerics/exact.js";
import { fromGeometricWeights, scalarProduct } from "../../numerics/matrix-geometric.js";
import { statisticOf } from "../../numerics/statistics.js";
import { Budget } from "../../numerics/work.js";
import { Ages, idleToIdle, summingWork } from "./ages.js";
import type { Frames } from "./frames.js";
import { headWork, STEADY } from "./head-equation.js";
import { steadyPassage } from "./passage.js";

/** The steady `delay`, `sets` and `backlog` of a stable system. */
export function steadyState(frames: Frames): (measure: Measure) => Exact {
  const { arrivals, busy, clearingTimes, cutOff } = frames;
  new Budget().expect(100 * headWork(frames, arrivals.phases));
  const passage = steadyPassage(frames);
  const accuracy = passage.accuracy + Number.EPSILON * Math.sqrt(frames.sizes * arrivals.phases);
  const ages = new Ages(frames, STEADY, passage, Matrix.row(stationaryVector(idleToIdle(frames, STEADY, passage))));
  const allFrames = ages.allFrames();
  // A mean is a quotient of sums over all ages, three in all.
  const amplification = 3 * ages.amplification();

  const delay = once((): DiscreteDistribution => {
    // With no load, a lone request succeeds at once.
    if (arrivals.load === 0) return fromPmf([0, 1]);
    const ifAllBusy = allFrames.times(dot(arrivals.stationary, busy.successes.re));
    return fromGeometricWeights(ages.delayWeights(ifAllBusy.plus(ages.gainFromIdleFrames())), accuracy, amplification);
  });
  const sets = once(() => {
    new Budget().expect(2 * summingWork(frames, arrivals.phases));
    return fromGeometricWeights(ages.setsWeights(), accuracy, amplification);
  });
  // Little's law, with the ages summed directly: at a low load, delay − 1 would have no digits left.
  const backlog = (): Exact => {
    const { start, ratio, mass } = ages.delayWeights(allFrames);
    const value = scalarProduct(start, add(mass, ratio.allSteps(mass))).re / allFrames.re;
    const { value: frameCount, error } = delay().mean();
    return { value, error: (2 * value * error) / frameCount };
  };

  /** A batch above the cap holds up the frames until it has gone, and more while the sets behind it are worked off. */
  const withCutOff = (distribution: DiscreteDistribution, perFrame: number): DiscreteDistribution => {
    const stretch = allFrames.re ** 2;
    const share = cutOff > 0 ? (4 * cutOff * clearingTimes[frames.sizes - 1] * stretch) / Math.min(perFrame, 1) : 0;
    const widen = ({ value, error }: Exact): Exact => ({ value, error: error + share });
    return { ...distribution, pmf: (k) => widen(distribution.pmf(k)), tail: (k) => widen(distribution.tail(k)) };
  };
  return (measure) => {
    if (measure.quantity === "backlog") return backlog();
    return statisticOf(
      measure.quantity === "delay" ? withCutOff(delay(), arrivals.load) : withCutOff(sets(), 1),
      measure,
    );
  };
}
