import * as Plot from "@observablehq/plot";
import { extent } from "simple-statistics";
import type { Scenario } from "../../scenario/definition.js";
import type { Optimum, PointStatus, TriedPoint } from "../../scenario/optimum.js";
import {
  BLUE,
  DASH,
  draw,
  type Figure,
  type Glyph,
  GREY,
  GRID,
  INK,
  type LegendEntry,
  ORANGE,
  type Scale,
  scaleOver,
  VERMILION,
  widestTick,
} from "../html/canvas.js";
import { keyLabel, measureLabel, measureOf } from "../html/labels.js";
import { type Pair, percentOf } from "./words.js";

const KINDS: Record<PointStatus, { label: string; glyph: Glyph }> = {
  feasible: { label: "feasible", glyph: { r: 2.5, fill: BLUE } },
  "misses-constraint": { label: "violates a constraint", glyph: { r: 2.5, stroke: ORANGE } },
  unstable: { label: "unstable", glyph: { symbol: "times", r: 3, stroke: GREY } },
  "two-regimes": { label: "two regimes", glyph: { symbol: "plus", r: 3, stroke: GREY } },
  unjudged: { label: "not judged", glyph: { symbol: "triangle", r: 3, stroke: GREY } },
  invalid: { label: "not valid", glyph: { symbol: "square", r: 2.5, stroke: GREY } },
};
const BEST: Glyph = { symbol: "diamond", r: 5, stroke: VERMILION, strokeWidth: 2 };
const BAND = "#d6e9f5";
const LIMIT: Glyph = { symbol: DASH, stroke: INK, strokeDasharray: "4 3" };
const FRAME_HEIGHT = 250;

function scaleFor(values: number[], logFrom: number): Scale {
  const [least, most] = extent(values);
  return scaleOver(
    [least, most],
    least > 0 && most > logFrom * least ? "log" : "linear",
    values.every(Number.isInteger),
  );
}

const keyScale = ({ tried }: Optimum, key: string): Scale =>
  scaleFor(
    tried.map(({ keys }) => keys[key]),
    100,
  );

const bestLegend = (optimum: Optimum): LegendEntry[] => [
  { label: "best", glyphs: [BEST] },
  { label: `within ${percentOf(optimum)}`, glyphs: [{ symbol: "square", r: 7, fill: BAND }] },
];

function legendOf(optimum: Optimum): LegendEntry[] {
  const kinds = Object.entries(KINDS).filter(([status]) => optimum.tried.some((point) => point.status === status));
  return [
    ...(optimum.feasible ? bestLegend(optimum) : []),
    ...kinds.map(([, { label, glyph }]) => ({ label, glyphs: [glyph] })),
  ];
}

const dots = (points: readonly TriedPoint[], place: Plot.DotOptions): Plot.Markish[] =>
  Object.entries(KINDS).map(([status, { glyph }]) =>
    Plot.dot(
      points.filter((point) => point.status === status),
      { ...glyph, ...place },
    ),
  );

function dataOf({ tried, question }: Optimum): unknown[][] {
  const keys = question.vary.map(({ key }) => key);
  const names = [...new Set(tried.flatMap(({ values }) => Object.keys(values)))];
  return [
    [...keys, "status", ...names.flatMap((name) => [name, `${name} low`, `${name} high`])],
    ...tried.map((point) => [
      ...keys.map((key) => point.keys[key]),
      point.status,
      ...names.flatMap((name) => (["value", "low", "high"] as const).map((field) => point.values[name]?.[field])),
    ]),
  ];
}

/** The objective, or a constrained measure, against one key. */
export function profilePlot(optimum: Optimum, scenario: Scenario, key: string, name: string): Figure {
  const { tried, question, nearBest, feasible } = optimum;
  const boundsOf = (point: TriedPoint): TriedPoint["values"][string] =>
    point.values[name] ?? { value: point.keys[name] };
  const hasValue = ({ status }: TriedPoint): boolean => status === "feasible" || status === "misses-constraint";
  const valued = tried.filter(hasValue).sort((a, b) => a.keys[key] - b.keys[key]);
  const best = tried.filter(
    ({ keys }) => feasible && Object.keys(keys).every((one) => keys[one] === optimum.keys[one]),
  );
  const limits = question.subjectTo.flatMap(({ measure, limit }) => (measure === name ? limit : []));
  const heights = [...valued.flatMap((point) => Object.values(boundsOf(point))), ...limits];
  const [xScale, yScale] = [keyScale(optimum, key), scaleFor(heights.length > 0 ? heights : [0, 1], 30)];
  const x = (point: TriedPoint): number => point.keys[key];
  const y = (point: TriedPoint): number => boundsOf(point).value;
  const measure = name in tried[0].keys ? undefined : measureOf(name, scenario);
  const label = measure ? measureLabel(measure, scenario, measure) : keyLabel(name, scenario);
  const title = `${label} against ${keyLabel(key, scenario)}`;
  const isCurve = question.vary.length === 1;
  const estimated = valued.filter((point) => boundsOf(point).low !== undefined);
  const inOrder = tried.toSorted((a, b) => x(a) - x(b));
  const svg = draw({
    title,
    legend: [...legendOf(optimum), ...(limits.length > 0 ? [{ label: "limit", glyphs: [LIMIT] }] : [])],
    x: { ...xScale, label: keyLabel(key, scenario) },
    y: { ...yScale, label, insetBottom: valued.length < tried.length ? 14 : 0 },
    marginLeft: widestTick(yScale) + 36,
    frameHeight: FRAME_HEIGHT,
    marks: [
      feasible ? Plot.rect([nearBest[key]], { x1: "0", x2: "1", fill: BAND, insetLeft: -1, insetRight: -1 }) : null,
      Plot.gridY(yScale.ticks, GRID),
      Plot.ruleY(limits, { stroke: INK, strokeDasharray: LIMIT.strokeDasharray }),
      // The line breaks at a point without a value.
      Plot.line(isCurve ? inOrder : [], {
        x,
        y: (point) => (hasValue(point) ? y(point) : null),
        stroke: BLUE,
        strokeWidth: 1,
      }),
      Plot.ruleX(estimated, {
        x,
        y1: (point) => boundsOf(point).low,
        y2: (point) => boundsOf(point).high,
        stroke: BLUE,
      }),
      ...dots(valued, { x, y }),
      ...dots(
        tried.filter((point) => !hasValue(point)),
        { x, frameAnchor: "bottom", dy: -7 },
      ),
      Plot.dot(best, { ...BEST, x, y }),
    ],
  });
  const notes = [
    !isCurve && "Every point tried is shown, whatever its other keys.",
    estimated.length > 0 &&
      "Bars are the search's confidence intervals; only points that might be the best had long runs.",
    valued.length < tried.length && "Points without a value lie along the bottom.",
  ].filter((note) => note !== false);
  return { title, svg, notes, data: dataOf(optimum) };
}

/** Where the points lie, by the first two keys. */
export function mapPlot(optimum: Optimum, scenario: Scenario): Figure {
  const { tried, question, nearBest, feasible, keys } = optimum;
  const [across, up] = question.vary.map(({ key }) => key);
  const [xScale, yScale] = [keyScale(optimum, across), keyScale(optimum, up)];
  const place = { x: (point: TriedPoint) => point.keys[across], y: (point: TriedPoint) => point.keys[up] };
  const box = feasible ? [[...nearBest[across], ...nearBest[up]]] : [];
  const title = "the points tried";
  const svg = draw({
    title,
    legend: legendOf(optimum),
    x: { ...xScale, label: keyLabel(across, scenario) },
    y: { ...yScale, label: keyLabel(up, scenario) },
    marginLeft: widestTick(yScale) + 36,
    frameHeight: FRAME_HEIGHT,
    marks: [
      Plot.rect(box, { x1: "0", x2: "1", y1: "2", y2: "3", fill: BAND, inset: -3 }),
      ...dots(tried, place),
      Plot.dot(feasible ? [{ keys }] : [], { ...BEST, ...place }),
    ],
  });
  const notes = feasible ? ["The box encloses the settings that are nearly as good; not every point in it is."] : [];
  return { title, svg, notes, data: dataOf(optimum) };
}

/** A key's best value against a swept number. */
export function sweepPlot(pairs: readonly Pair[], swept: string, key: string): Figure {
  const [[first, { scenario }]] = pairs;
  const points = pairs
    .filter(([{ feasible }]) => feasible)
    .map(([{ keys, nearBest }, { sweep }]) => [sweep?.values[swept] as number, keys[key], ...nearBest[key]])
    .sort(([a], [b]) => a - b);
  const xScale = scaleFor(
    points.map(([x]) => x),
    100,
  );
  const yScale = scaleFor(
    points.flatMap(([, ...values]) => values),
    100,
  );
  const label = `best ${keyLabel(key, scenario)}`;
  const title = `${label} against ${keyLabel(swept, scenario)}`;
  const svg = draw({
    title,
    legend: bestLegend(first),
    x: { ...xScale, label: keyLabel(swept, scenario) },
    y: { ...yScale, label },
    marginLeft: widestTick(yScale) + 36,
    frameHeight: FRAME_HEIGHT,
    marks: [
      Plot.ruleX(points, { x: "0", y1: "2", y2: "3", stroke: BAND, strokeWidth: 12 }),
      Plot.gridY(yScale.ticks, GRID),
      Plot.line(points, { x: "0", y: "1", stroke: VERMILION, strokeWidth: 1 }),
      Plot.dot(points, { ...BEST, x: "0", y: "1" }),
    ],
  });
  const notes = points.length < pairs.length ? ["Scenarios with no feasible point are left out."] : [];
  return { title, svg, notes, data: [[swept, key, `${key} low`, `${key} high`], ...points] };
}
