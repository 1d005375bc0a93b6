// The whole tail up to a rare value, which splitting has estimated on its way there.
import { formatMeasure } from "../../scenario/measure.js";
import { findModel } from "../../scenario/models/index.js";
import type { MeasureResult, ScenarioResult } from "../../scenario/results.js";
import { type Chart, type CurveChart, chartsOf } from "./charts.js";
import { MILLISECONDS_ALLOWED, type Solvers } from "./exact-curves.js";
import { measureOf } from "./labels.js";
import { sectionsOf } from "./sections.js";

/** The points of a result's curves, as if they had been asked for. Those that were asked for are left out. */
function pointsOf({ measures, scenario }: ScenarioResult): Record<string, MeasureResult> {
  const asked = new Set(
    Object.keys(measures)
      .flatMap((key) => measureOf(key, scenario) ?? [])
      .map(formatMeasure),
  );
  const points = Object.entries(measures).flatMap(([key, { tailCurve = [], unsettled }]) => {
    const measure = measureOf(key, scenario);
    return tailCurve.flatMap(({ x, ...found }) => {
      const name = measure && formatMeasure({ ...measure, statistic: "tail", argument: x });
      return name && !asked.has(name) ? [[name, { unsettled, ...found }]] : [];
    });
  });
  return Object.fromEntries(points);
}

async function addExactValues(
  results: readonly ScenarioResult[],
  points: Record<string, MeasureResult>[],
  { solve }: Solvers,
): Promise<void> {
  const places = [...results.keys()].filter(
    (i) => Object.keys(points[i]).length > 0 && findModel(results[i].scenario.model),
  );
  if (places.length === 0) return;
  const scenarios = places.map((i) => ({ ...results[i].scenario, measures: Object.keys(points[i]) }));
  const solved = await solve(scenarios, AbortSignal.timeout(MILLISECONDS_ALLOWED));
  for (const [i, place] of places.entries()) {
    for (const [key, { exact, exactError }] of Object.entries(solved.results[i].measures))
      Object.assign(points[place][key], { exact, exactError });
  }
}

const isAlongArgument = (chart: Chart): chart is CurveChart =>
  chart.kind === "curves" && chart.axis.along === "argument";

/** The charts of each section, headed by its whole tails. These replace the plots that hold only the points asked for. */
export async function withTailCurves(
  charts: readonly Chart[][],
  results: readonly ScenarioResult[],
  solvers: Solvers,
  maySolve: boolean,
): Promise<Chart[][]> {
  const points = results.map(pointsOf);
  const added = new Set(points.flatMap((some) => Object.values(some)));
  if (added.size === 0) return [...charts];
  // The plots are right without the exact values.
  if (maySolve) await addExactValues(results, points, solvers).catch(() => {});
  const extended = results.map((result, i) => ({ ...result, measures: { ...result.measures, ...points[i] } }));
  return sectionsOf(extended).map((section, i) => {
    const tails = chartsOf(section)
      .filter(isAlongArgument)
      .filter(({ series }) => series.some((one) => one.points.some(({ found }) => added.has(found))));
    const isReplaced = (chart: Chart): boolean =>
      isAlongArgument(chart) && tails.some(({ label }) => label === chart.label);
    return [...tails, ...charts[i].filter((chart) => !isReplaced(chart))];
  });
}
