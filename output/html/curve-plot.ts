import * as Plot from "@observablehq/plot";
import { formatNumber } from "../../scenario/errors.js";
import { statisticOf } from "../../scenario/measure.js";
import type { MeasureResult } from "../../scenario/results.js";
import {
  BAR,
  COLOURS,
  DASH,
  draw,
  type Figure,
  type Glyph,
  GREY,
  GRID,
  INK,
  type LegendEntry,
  type Scale,
  SHAPES,
  scaleOver,
  strokeThrough,
  widestTick,
} from "./canvas.js";
import type { Axis, CurveChart, Series } from "./charts.js";
import { errorPanel, formulaLegend, formulaMarks } from "./formula-plot.js";
import { distinct, extent, groupsOf, spread } from "./lists.js";
import {
  CLAIM_BAR,
  claimRange,
  clampTo,
  DATA_HEADER,
  dataCells,
  estimateOf,
  exactOf,
  GIVEN,
  isCurve,
  isUnstable,
  notesOn,
  placeOn,
  simulatedLabel,
  valueScale,
} from "./values.js";

type SeriesPoint = Series["points"][number];

/** A longer series has a band in place of its bars, and shapes at only a few of its points. */
const MOST_SHAPES = 50;
const SHAPES_ON_A_BAND = 12;
const MOST_VERTICES = 2000;
const FEW_POINTS = 15;
const EXACT_AT_POINTS = "Only the points were solved, not the line between them.";
const DASHED = { strokeDasharray: "5 3", strokeWidth: 1.1 };
const UNSTABLE: Glyph = { symbol: strokeThrough([0, 6], [0, -5], [-3, -1], [0, -5], [3, -1]), strokeWidth: 1.3 };

const ARROW_HEIGHT = 13;

/** Each series with an unstable point has a line of its own at the top of the frame. */
const withArrows = ({ shown }: CurveChart): Series[] => shown.filter(({ points }) => points.some(isUnstable));

const positionOn = ({ scale }: Axis, x: number): number => (scale === "nines" ? -Math.log10(1 - x) : x);

/** The points of a long series that get a shape. */
function evenlyAlong({ scale }: Axis, points: readonly SeriesPoint[]): readonly SeriesPoint[] {
  if (scale !== "log") return spread(points, SHAPES_ON_A_BAND);
  const [least, most] = [points[0].x, points[points.length - 1].x];
  const step = Math.log(most / least) / (SHAPES_ON_A_BAND - 1);
  return groupsOf(points, ({ x }) => Math.floor(Math.log(x / least) / step)).map(([first]) => first);
}

/** The axis reaches out to a capacity, unless that would squeeze the points into less than half of it. */
function horizontalScale({ axis, shown }: CurveChart): Scale {
  const places = shown.flatMap(({ points }) => points.map(({ x }) => positionOn(axis, x)));
  const [least, most] = extent(places);
  const near = shown
    .flatMap(({ capacity }) => capacity ?? [])
    .filter((capacity) => 2 * least - most <= capacity && capacity <= 2 * most - least);
  const range = extent([least, most, ...near]);
  if (axis.scale !== "nines") return scaleOver(range, axis.scale, places.every(Number.isInteger));
  return { ...scaleOver(range, "linear", true), tickFormat: (nines) => (1 - 10 ** -nines).toFixed(nines) };
}

function seriesMarks(series: Series, place: number, chart: CurveChart, scale: Scale): Plot.Markish[] {
  const { points, between = [] } = series;
  const [colour, symbol] = [COLOURS[place], SHAPES[place]];
  const x = (point: { x: number }): number => positionOn(chart.axis, point.x);
  const exact = ({ found }: SeriesPoint): number => placeOn(scale, exactOf(found));
  const estimate = ({ found }: SeriesPoint): number => placeOn(scale, estimateOf(found));
  const interval = {
    x,
    y1: ({ found }: SeriesPoint) => clampTo(scale, found.low),
    y2: ({ found }: SeriesPoint) => clampTo(scale, found.high),
  };
  const curve = [...points.map((point) => ({ x: point.x, exact: exact(point) })), ...between].sort((a, b) => a.x - b.x);
  const line = { x, y: (one: { exact: number }) => placeOn(scale, one.exact), stroke: colour };
  // A pmf may be 0 between the k that were asked for, so no line is drawn across them.
  const isOverValues = chart.axis.along === "argument" && statisticOf(points[0].measure).argument?.kind === "value";
  const skipsMasses = isOverValues && curve.some((one, i) => i > 0 && one.x > curve[i - 1].x + 1);
  const isLong = points.length > MOST_SHAPES;
  const shaped = isLong ? evenlyAlong(chart.axis, points) : points;
  const unsimulated = shaped.filter((point) => Number.isNaN(estimate(point)));
  const simulated = [false, true].flatMap((pale) => {
    const own = shaped.filter(({ found }) => estimateOf(found) !== undefined && pale === (found.unsettled ?? false));
    const opacity = pale ? 0.35 : 1;
    const caps = (end: "low" | "high"): Plot.Markish =>
      Plot.dot(
        own.filter(({ found }) => found[end] === clampTo(scale, found[end])),
        { x, y: ({ found }: SeriesPoint) => found[end], symbol: strokeThrough([-3, 0], [3, 0]), ...thin, opacity },
      );
    const thin = { stroke: colour, strokeWidth: 1 };
    const dots = Plot.dot(own, { x, y: estimate, symbol, r: 3, fill: colour, opacity });
    return own.length > 0 ? [Plot.ruleX(own, { ...interval, ...thin, opacity }), caps("low"), caps("high"), dots] : [];
  });
  return [
    isLong ? Plot.areaY(spread(points, MOST_VERTICES), { ...interval, fill: colour, fillOpacity: 0.2 }) : null,
    skipsMasses
      ? Plot.dot(spread(curve, MOST_VERTICES), { ...line, symbol: DASH })
      : Plot.line(spread(curve, MOST_VERTICES), line),
    Plot.dot(unsimulated, { x, y: exact, symbol, r: 2.8, fill: "#ffffff", stroke: colour, strokeWidth: 1.1 }),
    ...simulated,
    Plot.dot(spread(points.filter(isUnstable), MOST_SHAPES), {
      ...{ ...UNSTABLE, x, stroke: colour },
      ...{ frameAnchor: "top", dy: 10 + ARROW_HEIGHT * withArrows(chart).indexOf(series) },
    }),
  ];
}

/** A formula or a bound has a line, and so no shapes. */
const withoutCurve = (found: MeasureResult): MeasureResult => (isCurve(found) ? { ...found, claim: undefined } : found);

function givenMarks({ points }: Series, stroke: string, axis: Axis, scale: Scale): Plot.Markish[] {
  const x = (point: SeriesPoint): number => positionOn(axis, point.x);
  const having = (pick: typeof exactOf): readonly SeriesPoint[] =>
    spread(
      points.filter(({ found }) => pick(withoutCurve(found)) !== undefined),
      MOST_VERTICES,
    );
  const [y1, y2] = [0, 1].map(
    (end) =>
      ({ found }: SeriesPoint) =>
        clampTo(scale, claimRange(found)[end]),
  );
  return [
    Plot.ruleX(
      having(({ claim }) => claim),
      { ...CLAIM_BAR, x, y1, y2 },
    ),
    ...GIVEN.map(({ glyph, pick }) =>
      Plot.dot(having(pick), { ...glyph, stroke, x, y: ({ found }: SeriesPoint) => placeOn(scale, pick(found)) }),
    ),
  ];
}

function legendFor({ shown }: CurveChart, points: readonly SeriesPoint[]): LegendEntry[] {
  const stroke = shown.length > 1 ? GREY : COLOURS[0];
  const has = (pick: typeof exactOf): boolean => points.some(({ found }) => pick(withoutCurve(found)) !== undefined);
  const hollow = points.some(({ found }) => exactOf(found) !== undefined && estimateOf(found) === undefined);
  const sample = (colour: string, place: number, fill: string): Glyph => ({
    ...{ symbol: SHAPES[place], r: 3 },
    ...{ fill, stroke: colour, strokeWidth: 1 },
  });
  const entries: (LegendEntry | false)[] = [
    ...shown.map(({ label }, place) => {
      const colour = COLOURS[place];
      const line = has(exactOf) ? [{ symbol: DASH, stroke: colour }] : [];
      const glyphs = [...line, sample(colour, place, has(estimateOf) ? colour : "#ffffff")];
      return shown.length > 1 && { label, glyphs };
    }),
    has(exactOf) && {
      label: "exact",
      glyphs: [{ symbol: DASH, stroke }, ...(hollow ? [sample(stroke, 0, "#ffffff")] : [])],
    },
    has(estimateOf) && {
      label: simulatedLabel(points),
      glyphs: [{ symbol: BAR, stroke, strokeWidth: 1 }, sample(stroke, 0, stroke)],
    },
    ...formulaLegend(points),
    ...GIVEN.map(({ label, glyph, pick }) => has(pick) && { label, glyphs: [glyph] }),
    points.some(isUnstable) && { label: "unstable", glyphs: [{ ...UNSTABLE, stroke }] },
  ];
  return entries.filter((entry) => entry !== false);
}

/** A dashed line for each capacity: in its series' colour, or in black where all share it. */
function capacityMarks(
  { shown }: CurveChart,
  x: Scale,
): { marks: Plot.Markish[]; legend: LegendEntry[]; notes: string[] } {
  const written = (capacity: number): string => formatNumber(capacity, 4);
  const known = shown.flatMap(({ capacity }, place) => (capacity === undefined ? [] : { capacity, place }));
  const isShared = known.length === shown.length && distinct(known.map((one) => written(one.capacity))).length === 1;
  const lines = isShared ? known.slice(0, 1) : known;
  const inside = lines.filter(({ capacity }) => clampTo(x, capacity) === capacity);
  const outside = lines.filter((line) => !inside.includes(line)).map(({ capacity }) => written(capacity));
  const label = isShared ? `capacity, at ${written(known[0].capacity)}` : "capacity";
  return {
    marks: inside.map(({ capacity, place }) =>
      Plot.ruleX([capacity], { ...DASHED, stroke: isShared ? INK : COLOURS[place] }),
    ),
    legend: inside.length > 0 ? [{ label, glyphs: [{ ...DASHED, symbol: DASH, stroke: isShared ? INK : GREY }] }] : [],
    notes: outside.length > 0 ? [`Capacity is reached outside the plot, at ${outside.join(", ")}.`] : [],
  };
}

function dataOf({ axis, series }: CurveChart): unknown[][] {
  const rows = series.flatMap(({ label, points, between = [], capacity }) =>
    [
      ...points.map((point) => ({ x: point.x, cells: dataCells(point) })),
      ...between.map(({ x, exact, claim }) => ({
        x,
        cells: DATA_HEADER.map((name) => ({ exact, claim })[name] ?? ""),
      })),
    ]
      .sort((a, b) => a.x - b.x)
      .map(({ x, cells }) => [label, x, ...cells, capacity]),
  );
  return [["series", axis.name, ...DATA_HEADER, "capacityAt"], ...rows];
}

export function curvePlot(chart: CurveChart): Figure {
  const { label, axis, series, shown } = chart;
  const points = shown.flatMap((one) => one.points);
  const between = shown.flatMap((one) => one.between ?? []).map(({ exact }) => exact);
  const [x, y] = [horizontalScale(chart), valueScale(points, between, true)];
  const capacities = capacityMarks(chart, x);
  const title = `${label} against ${axis.label}`;
  const along = (point: { x: number }): number => positionOn(axis, point.x);
  const errors = errorPanel(chart, along);
  const svg = draw({
    ...{
      title,
      x: { ...x, label: axis.label },
      y: { ...y, label, insetTop: ARROW_HEIGHT * withArrows(chart).length },
      marginLeft: 34 + Math.max(widestTick(y), errors ? widestTick(errors.y) : 0),
      beneath: errors,
      frameHeight: 260,
    },
    legend: [...legendFor(chart, points), ...capacities.legend],
    marks: [
      Plot.ruleY(y.ticks, GRID),
      ...capacities.marks,
      ...shown.flatMap((one, place) => seriesMarks(one, place, chart, y)),
      ...shown.flatMap((one, place) => givenMarks(one, shown.length > 1 ? COLOURS[place] : INK, axis, y)),
      ...shown.flatMap((one, place) => formulaMarks(one, shown.length > 1 ? COLOURS[place] : INK, along, y)),
    ],
  });
  const thinned = shown.length < series.length ? [`${shown.length} of ${series.length} curves; the CSV has all.`] : [];
  const isCoarse = shown.some((one) => !one.between && one.points.length > 1 && one.points.length < FEW_POINTS);
  const joined = isCoarse && points.some(({ found }) => exactOf(found) !== undefined) ? [EXACT_AT_POINTS] : [];
  return {
    title,
    svg,
    notes: [...thinned, ...joined, ...capacities.notes, ...notesOn(points, y, true), ...(errors ? [errors.note] : [])],
    data: dataOf(chart),
  };
}
