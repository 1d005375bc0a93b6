// Comparisons that differ in one number alone make a curve. Where its findings change sides, the variants' curves cross.
import { canonical } from "../scenario/describe.js";
import { type Measure, statisticOf } from "../scenario/measure.js";
import type { Comparison, Crossing, Results } from "../scenario/results.js";

export interface Curve {
  /** A swept key, `n`, or the letter of a statistic's argument. */
  along: string;
  kind: "key" | "index" | "argument";
  /** In ascending order of x. `place` is that in `comparisons`. */
  points: { x: number; place: number }[];
}

type Compared = Pick<Results, "results" | "by" | "comparisons">;

/** The point of the sweep at which a comparison is made. */
export function pointOf({ results, by }: Compared, { reference, variant }: Comparison): Record<string, unknown> {
  const values = { ...results[reference].sweep?.values, ...results[variant].sweep?.values };
  return Object.fromEntries(Object.entries(values).filter(([key]) => key !== by));
}

/** Equal for the comparisons of one variant with one reference, at all points. */
export function pairOf({ results, by }: Compared, { reference, variant }: Comparison): string {
  const identify = (place: number): unknown => {
    const { sweep } = results[place];
    return sweep ? [sweep.number, by && sweep.values[by]] : place;
  };
  return canonical([identify(reference), identify(variant)]);
}

/** All curves of two points or more. A comparison lies on one for each number that varies. */
export function curvesOf(document: Compared, measureOf: (comparison: Comparison) => Measure | undefined): Curve[] {
  const curves = new Map<string, Curve>();
  for (const [place, comparison] of (document.comparisons ?? []).entries()) {
    const measure = measureOf(comparison);
    if (!measure) continue;
    const { quantity, statistic, index, argument } = measure;
    const coordinates: [Curve["kind"], string, unknown][] = [
      ...Object.entries(pointOf(document, comparison)).map(([key, x]): ["key", string, unknown] => ["key", key, x]),
      ["index", "n", index],
      ["argument", statisticOf(measure).argument?.symbol ?? "", argument],
    ];
    for (const [axis, [kind, along, x]] of coordinates.entries()) {
      if (typeof x !== "number" || !along) continue;
      const fixed = coordinates.map((one, i) => (i === axis ? along : one));
      const name = canonical([pairOf(document, comparison), quantity, statistic, fixed]);
      if (!curves.has(name)) curves.set(name, { along, kind, points: [] });
      curves.get(name)?.points.push({ x, place });
    }
  }
  for (const { points } of curves.values()) points.sort((a, b) => a.x - b.x);
  return [...curves.values()].filter(({ points }) => points[0].x < points[points.length - 1].x);
}

/** A crossing needs a finding on each side of it, so it holds at the confidence of the findings. */
export function crossingsOn({ along, points }: Curve, comparisons: readonly Comparison[]): Crossing[] {
  const valued = points
    .map((point) => ({ ...point, ...comparisons[point.place] }))
    .flatMap(({ estimate, unsettled, ...point }) => (estimate === null || unsettled ? [] : { ...point, y: estimate }));
  const signed = valued.filter(({ finding }) => finding === "lower" || finding === "higher");
  return signed.slice(1).flatMap((after, i) => {
    const before = signed[i];
    if (before.finding === after.finding) return [];
    const span = valued.slice(valued.indexOf(before), valued.indexOf(after) + 1);
    const past = span.findIndex(({ y }) => Math.sign(y) !== Math.sign(before.y));
    const [a, b] = [span[past - 1], span[past]];
    const near = a.x + ((b.x - a.x) * a.y) / (a.y - b.y);
    return { comparisons: [before.place, after.place], along, between: [before.x, after.x], near };
  });
}
