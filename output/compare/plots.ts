import * as Plot from "@observablehq/plot";
import type { Comparison, Crossing } from "../../scenario/results.js";
import {
  BAR,
  BLUE,
  COLOURS,
  DASH,
  draw,
  type Figure,
  fitted,
  type Glyph,
  GREY,
  GRID,
  INK,
  type LegendEntry,
  type Scale,
  SHAPES,
  scaleOver,
  textWidth,
  widestTick,
} from "../html/canvas.js";
import { extent, spread } from "../html/lists.js";

export interface DifferenceSeries {
  label: string;
  /** `base` is the size of the reference's value. */
  points: { x: number; base: number; comparison: Comparison }[];
  crossings: Crossing[];
}

const MOST = { shapes: 60, rows: 40, labelWidth: 190 };
const ROW_HEIGHT = 24;
const ZERO = { stroke: INK, strokeWidth: 1 };
const DASHED = { strokeDasharray: "5 3", strokeWidth: 1.1 };
const DATA_COLUMNS = ["measure", "exact", "estimate", "low", "high", "finding"] as const;

const dataCells = (comparison: Comparison): unknown[] => DATA_COLUMNS.map((column) => comparison[column]);
export const isDrawn = ({ estimate, unsettled }: Comparison): boolean => estimate !== null && !unsettled;
const isSigned = ({ finding }: Comparison): boolean => finding === "lower" || finding === "higher";

/** A difference is read against 0, so the scale always holds it. */
const differenceScale = (comparisons: readonly Comparison[]): Scale =>
  scaleOver(extent([0, ...comparisons.filter(isDrawn).flatMap(({ low = 0, high = 0 }) => [low, high])]), "linear");

function legendOf(comparisons: readonly Comparison[], stroke: string, bar: Glyph["symbol"]): LegendEntry[] {
  const drawn = comparisons.filter(isDrawn);
  const dot = (fill: string): Glyph[] => [{ symbol: "circle", r: 3, fill, stroke, strokeWidth: 1 }];
  return [
    drawn.some(isSigned) && { label: "lower or higher", glyphs: dot(stroke) },
    !drawn.every(isSigned) && { label: "same or undecided", glyphs: dot("#ffffff") },
    drawn.some(({ exact }) => exact === undefined) && { label: "interval", glyphs: [{ symbol: bar, stroke }] },
  ].filter((entry) => entry !== false);
}

function notesOn(comparisons: readonly Comparison[]): string[] {
  const lacking = comparisons.filter((one) => !isDrawn(one)).length;
  const areExact = comparisons.filter(isDrawn).every(({ exact }) => exact !== undefined);
  return [
    ...(areExact ? ["The differences are exact."] : []),
    ...(lacking > 0 ? [`Not drawn, because they have no reliable value: ${lacking} of ${comparisons.length}.`] : []),
  ];
}

/** Differences against a swept key, n or an argument, with a dashed line where the variants' curves cross. */
export function differenceCurves(label: string, axis: string, series: readonly DifferenceSeries[]): Figure {
  const all = series.flatMap(({ points }) => points);
  const comparisons = all.map(({ comparison }) => comparison);
  const [least, most] = extent(all.map(({ x }) => x));
  const isLog = least > 0 && most / least >= 100 && all.filter(({ x }) => x < most / 10).length > all.length / 3;
  const x = scaleOver(
    [least, most],
    isLog ? "log" : "linear",
    all.every(({ x }) => Number.isInteger(x)),
  );
  const y = differenceScale(comparisons);
  const marks = series.flatMap(({ points, crossings }, place) => {
    const stroke = COLOURS[place];
    const values = points.map(({ x, comparison }) => ({
      ...comparison,
      x,
      y: isDrawn(comparison) ? comparison.estimate : NaN,
    }));
    const drawn = values.filter(isDrawn);
    const shaped = spread(drawn, MOST.shapes);
    const interval = { x: "x", y1: "low", y2: "high" };
    const dot = { x: "x", y: "y", symbol: SHAPES[place], r: 3, stroke, strokeWidth: 1 };
    return [
      Plot.ruleX(crossings, { x: "near", stroke, ...DASHED }),
      shaped.length < drawn.length ? Plot.areaY(drawn, { ...interval, fill: stroke, fillOpacity: 0.2 }) : null,
      Plot.line(values, { x: "x", y: "y", stroke, strokeWidth: 1 }),
      Plot.ruleX(shaped, { ...interval, stroke, strokeWidth: 1.5 }),
      Plot.dot(shaped.filter(isSigned), { ...dot, fill: stroke }),
      Plot.dot(
        shaped.filter((one) => !isSigned(one)),
        { ...dot, fill: "#ffffff" },
      ),
    ];
  });
  const stroke = series.length > 1 ? GREY : BLUE;
  const legend: LegendEntry[] = [
    ...series.map(({ label }, place) => ({
      label,
      glyphs: [
        { symbol: DASH, stroke: COLOURS[place] },
        { symbol: SHAPES[place], r: 3, fill: COLOURS[place] },
      ],
    })),
    ...legendOf(comparisons, stroke, BAR),
  ];
  if (series.some(({ crossings }) => crossings.length > 0))
    legend.push({ label: "the curves cross", glyphs: [{ ...DASHED, symbol: DASH, stroke }] });
  const title = `${label} against ${axis}`;
  const svg = draw({
    ...{
      title,
      legend,
      x: { ...x, label: axis },
      y: { ...y, label },
      marginLeft: 34 + widestTick(y),
      frameHeight: 260,
    },
    marks: [Plot.ruleY(y.ticks, GRID), Plot.ruleY([0], ZERO), ...marks],
  });
  const data = series.flatMap(({ label, points }) =>
    points.map(({ x, comparison }) => [label, x, ...dataCells(comparison)]),
  );
  return { title, svg, notes: notesOn(comparisons), data: [["series", axis, ...DATA_COLUMNS], ...data] };
}

/** One measure's differences, a row for each variant. */
export function differenceRows(label: string, all: readonly { label: string; comparison: Comparison }[]): Figure {
  const rows = spread(all, MOST.rows).map(({ label, comparison }, y) => ({
    ...comparison,
    y,
    name: fitted(label, MOST.labelWidth),
  }));
  const drawn = rows.filter(isDrawn);
  const x = differenceScale(rows);
  const dot = { x: "estimate", y: "y", r: 3.5, stroke: BLUE, strokeWidth: 1 };
  const svg = draw({
    ...{
      title: label,
      x: { ...x, label },
      frameHeight: ROW_HEIGHT * (rows.length + 0.6),
      legend: legendOf(rows, BLUE, DASH),
    },
    y: { type: "point", domain: rows.map(({ y }) => y), padding: 0.8, tickFormat: (row: number) => rows[row].name },
    marginLeft: 24 + Math.max(...rows.map(({ name }) => textWidth(name))),
    marks: [
      Plot.ruleY(rows, { y: "y", ...GRID }),
      Plot.ruleX([0], ZERO),
      Plot.ruleY(drawn, { y: "y", x1: "low", x2: "high", stroke: BLUE, strokeWidth: 1.5 }),
      Plot.dot(drawn.filter(isSigned), { ...dot, fill: BLUE }),
      Plot.dot(
        drawn.filter((one) => !isSigned(one)),
        { ...dot, fill: "#ffffff" },
      ),
      Plot.text(
        rows.filter((one) => !isDrawn(one)),
        { y: "y", text: "reason", frameAnchor: "right", dx: -24, fill: GREY },
      ),
    ],
  });
  const thinned = rows.length < all.length ? [`${rows.length} of ${all.length} rows; the CSV has all.`] : [];
  const data = all.map(({ label, comparison }) => [label, ...dataCells(comparison)]);
  return { title: label, svg, notes: [...thinned, ...notesOn(rows)], data: [["variant", ...DATA_COLUMNS], ...data] };
}
