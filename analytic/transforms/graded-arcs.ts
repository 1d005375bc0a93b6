import { type AngleRange, type Arc, addIntegral, fitArc } from "./arc.js";
import type { Coefficient, GeneratingFunction } from "./contour.js";
import { TERMS } from "./legendre.js";

/** Each arc ends this many times as far from the nearest known singularity as it begins. */
const GRADING = 4;
/** A misfit above this share of a component's size is never put down to noise. */
const LOUDEST_NOISE = 1e-6;

export interface ArcSettings {
  directions: readonly number[];
  damping: number;
  tolerance: number;
  negligible: number;
  accuracy: number;
  /** The most evaluations to make. */
  budget: number;
  /** Hears of evaluations before they are made. */
  onPlan?(points: number): void;
}

/** Distances from a singularity that cut a length into arcs, the first no longer than `shortest`. */
function gradedCuts(length: number, shortest: number): number[] {
  if (length <= shortest) return [length];
  const count = Math.ceil(Math.log(length / shortest) / Math.log(GRADING));
  return Array.from({ length: count + 1 }, (_, i) => length * (shortest / length) ** (i / count));
}

/** Arcs that cover the upper half circle, from π down to 0, and shrink towards 0 and each of the directions. */
function firstSpans(last: number, { directions, damping }: ArcSettings): AngleRange[] {
  // No singularity is nearer than the unit circle, so the arcs need not shrink below about twice that gap.
  const shortest = (1.8 * damping) / last;
  const folded = directions.map((angle) => Math.abs(Math.atan2(Math.sin(angle), Math.cos(angle))));
  const singular = [0];
  for (const angle of folded.sort((a, b) => a - b)) {
    if (angle - singular[singular.length - 1] > shortest / 4) singular.push(angle);
  }
  const cuts = singular.flatMap((angle, i) => {
    const next = singular[i + 1];
    if (next === undefined && Math.PI - angle < shortest / 4) return [Math.PI];
    const distances = gradedCuts(next === undefined ? Math.PI - angle : (next - angle) / 2, shortest);
    const beforeNext = next === undefined ? [] : distances.slice(1).map((distance) => next - distance);
    return [angle, ...distances.map((distance) => angle + distance), ...beforeNext];
  });
  cuts.push(0);
  const descending = [...new Set(cuts)].sort((a, b) => b - a);
  return descending.slice(1).map((from, i) => ({ from, to: descending[i] }));
}

export const leastArcPoints = (last: number, settings: ArcSettings): number =>
  TERMS * firstSpans(last, settings).length;

function halves({ from, to }: AngleRange): AngleRange[] {
  const middle = (from + to) / 2;
  return [
    { from: middle, to },
    { from, to: middle },
  ];
}

function fitAll(transform: GeneratingFunction, decay: number, spans: readonly AngleRange[]): Arc[] {
  return spans.map((span, i) => fitArc(transform, decay, span, i > 0 && spans[i - 1].from === span.to));
}

function total(arcs: readonly Arc[], part: "magnitude" | "misfit"): Float64Array {
  return arcs[0][part].map((_, component) => arcs.reduce((sum, arc) => sum + arc[part][component], 0));
}

/**
 * Halves arcs until the series fit. A singularity leaves its misfit in one half, and a smooth function loses it, but
 * noise in the function's values stays in both: such halves are kept as they are. Undefined if the budget runs out.
 */
function refine(transform: GeneratingFunction, last: number, settings: ArcSettings): Arc[] | undefined {
  const { damping, tolerance, negligible } = settings;
  const decay = damping / last;
  let budget = settings.budget;
  const fit = (spans: readonly AngleRange[]): Arc[] | undefined => {
    budget -= spans.length * TERMS;
    if (budget < 0) return undefined;
    settings.onPlan?.(spans.length * TERMS);
    return fitAll(transform, decay, spans);
  };

  let open = fit(firstSpans(last, settings));
  const kept: Arc[] = [];
  while (open !== undefined && open.length > 0) {
    const size = total([...kept, ...open], "magnitude");
    const fits = (arc: Arc, component: number): boolean =>
      !(arc.misfit[component] > tolerance * size[component] + negligible * Math.exp(-damping));
    // An arc much shorter than its gap to the unit circle has only noise left.
    const isDone = (arc: Arc): boolean => arc.to - arc.from < 1 / last || size.every((_, i) => fits(arc, i));
    kept.push(...open.filter(isDone));
    const parents: Arc[] = open.filter((arc) => !isDone(arc));
    const children = fit(parents.flatMap(halves));
    if (children === undefined) return undefined;
    open = parents.flatMap((parent, i) => {
      const pair = children.slice(2 * i, 2 * i + 2);
      const isNoise = (component: number): boolean =>
        parent.misfit[component] < LOUDEST_NOISE * size[component] &&
        pair.every((half) => half.misfit[component] > parent.misfit[component] / 30);
      const isSettled = size.every((_, c) => isNoise(c) || pair.every((half) => fits(half, c)));
      if (isSettled) kept.push(...pair);
      return isSettled ? [] : pair;
    });
  }
  return open && kept;
}

/**
 * Cauchy's integral over one circle, on which F is replaced by a polynomial on each of a few arcs. F changes fast only
 * near its singularities, so the arcs grow geometrically away from them, and their number is about the logarithm of
 * the last index. The whole circle is covered: a singularity that the caller did not name shows as a misfit, and the
 * arcs close in on it. The misfit that is left estimates the error. See docs/methods/transients.md. Undefined if the
 * budget runs out.
 */
export function invertOnArcs(
  transform: GeneratingFunction,
  indices: readonly number[],
  settings: ArcSettings,
): Coefficient[] | undefined {
  const last = indices.reduce((a, b) => Math.max(a, b));
  const arcs = refine(transform, last, settings);
  if (arcs === undefined) return undefined;
  const misfit = total(arcs, "misfit");
  // 1 − z is rounded in proportion to the angle, and F changes by about its own size along an arc. So the short arcs
  // at a singularity away from z = 1 bring an error in proportion to the index.
  const rounding = ({ from, to }: Arc): number => settings.accuracy + (2 * Number.EPSILON * from) / (to - from);
  const dampedError = misfit.map((left, i) => arcs.reduce((sum, arc) => sum + rounding(arc) * arc.magnitude[i], left));
  return indices.map((index) => {
    const growth = Math.exp((settings.damping * index) / last);
    const damped = new Float64Array(misfit.length);
    for (const arc of arcs) addIntegral(arc, index, damped);
    return { values: damped.map((value) => growth * value), errors: dampedError.map((error) => growth * error) };
  });
}
