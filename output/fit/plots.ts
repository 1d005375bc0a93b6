import * as Plot from "@observablehq/plot";
import { extent } from "simple-statistics";
import type { FitDiagnostics, SideBySide } from "../../scenario/fit.js";
import {
  BLUE,
  DASH,
  draw,
  type Figure,
  type Glyph,
  GREY,
  GRID,
  type Scale,
  scaleOver,
  VERMILION,
  widestTick,
} from "../html/canvas.js";
import { rangeName } from "./rows.js";

const TRACE: Glyph = { r: 3.5, fill: BLUE };
const FIT: Glyph = { symbol: DASH, stroke: VERMILION, strokeWidth: 2 };
const POISSON: Glyph = { symbol: DASH, stroke: GREY, strokeDasharray: "4 3" };
const FRAME_HEIGHT = 250;

interface Comparison {
  title: string;
  /** What the horizontal axis shows, and where each point lies on it. */
  along: string;
  type: Scale["type"];
  points: (SideBySide & { x: number; name?: string })[];
  label: string;
  /** The vertical range. It is logarithmic if it is wide and above 0. */
  range: number[];
  /** The value for Poisson arrivals, if it is the same at every point. */
  poisson?: number;
  notes: string[];
}

function comparisonPlot({ title, along, type, points, label, range, poisson, notes }: Comparison): Figure {
  const [least, most] = extent(range);
  const y = scaleOver([least, most], least > 0 && most > 8 * least ? "log" : "linear");
  const x = scaleOver(extent(points.map((point) => point.x)), type, true);
  const shown = (value: number): number => (y.type === "log" && value <= 0 ? Number.NaN : value);
  const svg = draw({
    title,
    legend: [
      { label: "trace", glyphs: [TRACE] },
      { label: "fit", glyphs: [FIT] },
      ...(poisson === undefined ? [] : [{ label: "Poisson", glyphs: [POISSON] }]),
    ],
    x: { ...x, label: along },
    y: { ...y, label },
    marginLeft: widestTick(y) + 34,
    frameHeight: FRAME_HEIGHT,
    marks: [
      Plot.gridY(y.ticks, GRID),
      poisson === undefined ? null : Plot.ruleY([poisson], { stroke: GREY, strokeDasharray: "4 3" }),
      Plot.line(points, { x: "x", y: ({ fit }) => Math.max(fit, y.domain[0]), stroke: VERMILION, strokeWidth: 2 }),
      Plot.dot(points, { x: "x", y: ({ trace }) => shown(trace), ...TRACE }),
    ],
  });
  const rows = points.map(({ x, name, trace, fit }) => [name ?? x, trace, fit]);
  return { title, svg, notes, data: [[along, "trace", "fit"], ...rows] };
}

const valuesOf = (points: readonly SideBySide[]): number[] => points.flatMap(({ trace, fit }) => [trace, fit]);

export function countPlot({ counts }: FitDiagnostics): Figure {
  // The last range lies beyond all that the trace has.
  const points = counts.slice(0, -1).map((range) => {
    const { from, to = from, trace, fit } = range;
    return { x: (from + to) / 2, name: rangeName(range), trace: trace / (to - from + 1), fit: fit / (to - from + 1) };
  });
  const seen = points.flatMap(({ trace }) => trace || []);
  const floor = Math.min(...seen) / 10;
  const isGrouped = counts.some(({ from, to = from }) => to > from);
  return comparisonPlot({
    ...{
      title: "The distribution of the number of packets per slot",
      along: "packets in a slot",
      type: "linear",
      points,
    },
    label: "fraction of slots",
    range: valuesOf(points).map((value) => Math.max(value, floor)),
    notes: [
      ...(isGrouped ? ["Each point is the mean over a range of counts."] : []),
      ...(seen.length < points.length
        ? ["Where the trace has no such slot, the fit's line may run along the bottom."]
        : []),
    ],
  });
}

export const dispersionPlot = ({ dispersion }: FitDiagnostics): Figure =>
  comparisonPlot({
    ...{ title: "The index of dispersion", along: "window (slots)", type: "log", label: "variance / mean" },
    points: dispersion.map((one) => ({ ...one, x: one.slots })),
    range: [1, ...valuesOf(dispersion).map((value) => (value < 1e-6 ? 0 : value))],
    poisson: 1,
    notes: [
      "It grows with the window up to the time scale of the bursts. The trace has few of the longest windows, so its last points are noisy.",
    ],
  });

export const autocorrelationPlot = ({ autocorrelation }: FitDiagnostics): Figure =>
  comparisonPlot({
    ...{ title: "The autocorrelation of the counts", along: "lag (slots)", type: "log", label: "autocorrelation" },
    points: autocorrelation.map((one) => ({ ...one, x: one.lag })),
    range: [0, ...valuesOf(autocorrelation)],
    poisson: 0,
    notes: ["The lags are powers of 2, so a period of another length may not show."],
  });
