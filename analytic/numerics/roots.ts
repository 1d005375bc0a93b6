import { ConvergenceError } from "../../scenario/errors.js";
import type { Exact } from "./exact.js";

const MAX_STEPS = 300;

export interface Sample {
  x: number;
  y: number;
}

/** The step from `best` to the root of the inverse parabola through three samples, or of the line through two. */
function interpolatedStep(best: Sample, previous: Sample, opposite: Sample): number {
  const slope = (previous.x - best.x) / (previous.y - best.y);
  if (previous === opposite) return -best.y * slope;
  const curvature = ((opposite.x - previous.x) / (opposite.y - previous.y) - slope) / (opposite.y - best.y);
  return -best.y * (slope - previous.y * curvature);
}

/**
 * A root of f between two points where its signs differ, by Brent's method. An end whose value is already known
 * may be given as a sample. f may be infinite away from the root. The error is the width of the last bracket.
 */
export function findRoot(f: (x: number) => number, low: number | Sample, high: number | Sample, tolerance = 0): Exact {
  const sample = (at: number | Sample): Sample => (typeof at === "number" ? { x: at, y: f(at) } : at);
  let [opposite, best] = [sample(low), sample(high)];
  if (Math.sign(opposite.y) * Math.sign(best.y) > 0) {
    throw new RangeError(`f is ${opposite.y} at ${opposite.x} and ${best.y} at ${best.x}, so no root is bracketed`);
  }
  let previous = opposite;
  let step = best.x - opposite.x;
  let stepBefore = step;
  for (let count = 0; count < MAX_STEPS && !Number.isNaN(best.y) && !Number.isNaN(opposite.y); count++) {
    if (Math.abs(opposite.y) < Math.abs(best.y)) [previous, best, opposite] = [best, opposite, best];
    const least = Number.EPSILON * Math.abs(best.x) + tolerance / 2 + Number.MIN_VALUE;
    const half = (opposite.x - best.x) / 2;
    if (best.y === 0) return { value: best.x, error: least };
    if (Math.abs(half) <= least) return { value: best.x, error: Math.abs(2 * half) };

    // Interpolate only while that stays well inside the bracket and the steps keep halving.
    const guess = interpolatedStep(best, previous, opposite);
    const trusted =
      guess / half > 0 && guess / half < 1.5 && Math.max(Math.abs(guess), least) < Math.abs(stepBefore) / 2;
    [stepBefore, step] = trusted ? [step, guess] : [half, half];
    previous = best;
    best = sample(best.x + (Math.abs(step) > least ? step : Math.sign(half) * least));
    if (Math.sign(best.y) === Math.sign(opposite.y)) {
      opposite = previous;
      step = stepBefore = best.x - previous.x;
    }
  }
  throw new ConvergenceError("the search for a root", { error: Math.abs(opposite.x - best.x), tolerance });
}
