import * as Plot from "@observablehq/plot";
import { studentFactor } from "../../runs/statistics/jackknife.js";
import { REPLICATIONS } from "../../runs/statistics/result.js";
import { scenarioTitle } from "../../scenario/describe.js";
import { formatCount } from "../../scenario/errors.js";
import type { MeasureResult, ScenarioResult } from "../../scenario/results.js";
import { printable } from "../words.js";
import {
  BLUE,
  DASH,
  draw,
  type Figure,
  type Glyph,
  GREY,
  INK,
  type LegendEntry,
  ORANGE,
  PURPLE,
  scaleOver,
  VERMILION,
} from "./canvas.js";
import { extent, spread } from "./lists.js";

interface Check {
  number: number;
  title: string;
  key: string;
  deviation: number;
  kind: keyof typeof GLYPHS;
  found: MeasureResult;
}

const GLYPHS = {
  agree: { symbol: "circle", fill: BLUE },
  erratum: { symbol: "diamond", fill: PURPLE },
  unchecked: { symbol: "square", fill: GREY },
  inconclusive: { symbol: "triangle", fill: ORANGE },
  "run too short": { symbol: "circle", stroke: GREY, strokeWidth: 1 },
  disagree: { symbol: "cross", fill: VERMILION },
} satisfies Record<string, Glyph>;

const MOST_POINTS = 2000;
const BAND = "#e8eef3";
const LIMIT = { stroke: INK, strokeDasharray: "5 3", strokeWidth: 1 };

function checksIn(results: readonly ScenarioResult[]): Check[] {
  const checks = results.flatMap((result) => {
    const title = scenarioTitle(result);
    return Object.entries(result.measures).flatMap(([key, found]) => {
      const { deviation, unsettled, verdict = "unchecked" } = found;
      const kind: Check["kind"] = unsettled && verdict !== "disagree" ? "run too short" : verdict;
      return typeof deviation === "number" ? { title, key, deviation, kind, found } : [];
    });
  });
  return checks.map((check, i) => ({ ...check, number: i + 1 }));
}

/** How far each estimate lies from its exact value or claim. Undefined if the run compared none. */
export function deviationPlot(results: readonly ScenarioResult[]): Figure | undefined {
  const checks = checksIn(results);
  if (checks.length === 0) return undefined;
  const [least, most] = extent(results.flatMap(({ confidence }) => confidence ?? []));
  const limit = studentFactor(Math.max(most, 0.5), REPLICATIONS);
  const limits = least === most ? [-limit, limit] : [];
  const [, farthest] = extent(checks.map(({ deviation }) => Math.abs(deviation)));
  const range = Math.min(2 * Math.max(limit, 3), Math.max(3, 1.1 * limit, farthest));
  const beyond = checks.filter(({ deviation }) => Math.abs(deviation) > range);
  const r = checks.length > 150 ? 2 : 3;
  const kinds = Object.entries(GLYPHS)
    .map(([label, glyph]) => ({ label, glyph, own: checks.filter(({ kind }) => kind === label) }))
    .filter(({ own }) => own.length > 0);
  const legend: LegendEntry[] = [
    ...kinds.map(({ label, glyph }) => ({ label, glyphs: [{ ...glyph, r: 3.2 }] })),
    { label: "within 2", glyphs: [{ symbol: "square", r: 7, fill: BAND }] },
    ...(limits.length > 0 ? [{ label: "ends of the interval", glyphs: [{ ...LIMIT, symbol: DASH }] }] : []),
  ];
  const title = "deviation of every check";
  const svg = draw({
    ...{ title, legend, marginLeft: 54, frameHeight: 220 },
    x: { ...scaleOver([0.5, checks.length + 0.5], "linear", true), label: "check, in the order of the tables" },
    y: { ...scaleOver([-range, range], "linear", true), label: "deviation (standard errors)" },
    marks: [
      Plot.rect([0], { y1: -2, y2: 2, fill: BAND, insetLeft: 0.5, insetRight: 0.5 }),
      Plot.ruleY([0], { stroke: GREY, strokeWidth: 0.8 }),
      Plot.ruleY(limits, LIMIT),
      ...kinds.map(({ glyph, own }) =>
        Plot.dot(spread(own, MOST_POINTS), {
          ...{ ...glyph, r, x: "number" },
          y: ({ deviation }: Check) => Math.max(-range, Math.min(range, deviation)),
          title: ({ title, key, deviation }: Check) => printable(`${key} of ${title}: ${deviation.toFixed(2)}`),
        }),
      ),
    ],
  });
  const notes = [
    "Each point is an estimate minus its exact value, or minus its claim if there is no exact value.",
    "About 19 in 20 should lie in the band, though checks that share a seed tend to move together.",
    "Quantiles, capacities and events that were never observed have no standard error, and are left out.",
    beyond.length > 0 && `Too far out to show, and drawn at the edge: ${formatCount(beyond.length, "point")}.`,
    kinds.some(({ own }) => own.length > MOST_POINTS) && "Only a sample is drawn; the CSV has all.",
  ].filter((note) => note !== false);
  const header = ["check", "scenario", "measure", "deviation", "standardError", "verdict"];
  const rows = checks.map((one) => [
    one.number,
    one.title,
    one.key,
    one.deviation,
    one.found.standardError,
    one.found.verdict,
  ]);
  return { title, svg, notes, data: [header, ...rows] };
}
