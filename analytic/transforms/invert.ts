import { BeyondReachError } from "../../scenario/errors.js";
import type { ReportExtent } from "../numerics/work.js";
import { type Coefficient, contourPoint, type GeneratingFunction, sample } from "./contour.js";
import { fullCirclePoints, invertOnFullCircle } from "./full-circle.js";
import { type ArcSettings, invertOnArcs, leastArcPoints } from "./graded-arcs.js";

export type { Coefficient, ComplexValue, ContourPoint, GeneratingFunction } from "./contour.js";

export interface InversionOptions {
  /**
   * Angles, besides 0, at which F is singular on or near the unit circle: the roots of unity of a known period, or
   * the arguments of eigenvalues. Poles and branch points are found without this, at four times the cost. It is needed
   * for a component that is vanishingly small except next to such an angle, as the probability of one far level is.
   */
  directions?: readonly number[];
  /** The misfit to accept on an arc, as a share of the component's mean size on the circle (1e-10). */
  tolerance?: number;
  /** An absolute error that is small enough for any component (1e-15). Use 0 if tiny components are accurate. */
  negligible?: number;
  /** The relative error of F's values (1e-15). It enters the estimate, which by itself sees noise but not bias. */
  accuracy?: number;
  /** The radius is exp(−damping/index) (2). More suits a tiny coefficient of a sequence that is still rising fast. */
  damping?: number;
  /** The most evaluations for one circle (20000). */
  budget?: number;
  /** Hears of the evaluations done and planned. More are planned for each circle, and where arcs must be halved. */
  onStep?: ReportExtent;
}

const DEFAULTS: ArcSettings = {
  directions: [],
  tolerance: 1e-10,
  negligible: 1e-15,
  accuracy: 1e-15,
  damping: 2,
  budget: 20_000,
};

/** Errors scale with the largest coefficients on a circle, so indices further apart than this get separate circles. */
const WIDEST_RANGE = 64;

/** The angles of the roots of unity of an order, for `directions`. */
export function rootsOfUnity(order: number): number[] {
  return Array.from({ length: Math.floor(order / 2) }, (_, k) => (2 * Math.PI * (k + 1)) / order);
}

/** The fewest evaluations that an index can take, so that a caller can refuse early what it cannot afford. */
export const leastPoints = (index: number, directions: readonly number[] = []): number =>
  Math.min(fullCirclePoints(index), leastArcPoints(index, { ...DEFAULTS, directions }));

/** Tries arcs while they are cheaper than the full circle. */
function invertRange(transform: GeneratingFunction, descending: number[], settings: ArcSettings): Coefficient[] {
  const [last] = descending;
  if (last === 0) {
    settings.onPlan?.(1);
    const origin = contourPoint(Number.POSITIVE_INFINITY, 0, false);
    const values = sample(transform, origin).filter((_, i) => i % 2 === 0);
    return [{ values, errors: values.map((value) => settings.accuracy * Math.abs(value)) }];
  }
  const fullCost = fullCirclePoints(last);
  const onArcs = invertOnArcs(transform, descending, { ...settings, budget: Math.min(settings.budget, fullCost) });
  if (onArcs !== undefined) return onArcs;
  if (fullCost <= settings.budget) {
    settings.onPlan?.(fullCost);
    return invertOnFullCircle(transform, descending, settings.accuracy);
  }
  throw new BeyondReachError(
    `the sequence varies too fast to find term ${last + 1} from ${settings.budget} values of its transform. ` +
      "Ask for a smaller n or for the mean, or simulate the scenario.",
  );
}

/**
 * The coefficients of z^index in a generating function, in the order of `indices`. A measure `@n` is usually index
 * n − 1. One circle serves a wide range of indices, with about 200 evaluations at index 1e3 and 400 at 1e7, and as
 * many again for each further singular angle. Equal arguments lead to equal points, so a caller may keep its solutions.
 */
export function invert(
  transform: GeneratingFunction,
  indices: readonly number[],
  options: InversionOptions = {},
): Coefficient[] {
  let [done, total] = [0, 0];
  const settings = { ...DEFAULTS, ...options, onPlan: (points: number) => (total += points) };
  const counted: GeneratingFunction = (point) => {
    options.onStep?.({ done: done++, total });
    return transform(point);
  };
  const found = new Map<number, Coefficient>();
  let left = [...new Set(indices)].sort((a, b) => b - a);
  while (left.length > 0) {
    const range = left.filter((index) => index * WIDEST_RANGE >= left[0]);
    for (const [i, coefficient] of invertRange(counted, range, settings).entries()) found.set(range[i], coefficient);
    left = left.slice(range.length);
  }
  return indices.map((index) => found.get(index) as Coefficient);
}
