// A formula or a bound on a plot: its curve, and the panel of its relative error.
import * as Plot from "@observablehq/plot";
import type { Scenario } from "../../scenario/definition.js";
import { formatNumber, ScenarioError } from "../../scenario/errors.js";
import { Calculator, type FormulaContext } from "../../scenario/formulas/calculator.js";
import { checkScenario } from "../../scenario/loading/check-scenario.js";
import { readClaims } from "../../scenario/loading/claims.js";
import { findModel } from "../../scenario/models/index.js";
import type { MeasureResult } from "../../scenario/results.js";
import {
  COLOURS,
  DASH,
  GREY,
  GRID,
  INK,
  type LegendEntry,
  type Panel,
  type Scale,
  SHAPES,
  scaleOver,
} from "./canvas.js";
import type { Claimed, CurveChart, Datum, Series } from "./charts.js";
import { distinct, extent, spread } from "./lists.js";
import { clampTo, estimateOf, exactOf, isCurve, placeOn } from "./values.js";

const MOST_VERTICES = 2000;
const MOST_DOTS = 50;
/** Beside an exact curve, simulated errors beyond this many percent do not stretch the axis. */
const WIDEST_NOISE = 25;
const FORMULA = { strokeDasharray: "6 4", strokeWidth: 1.8 };
const BOUND = { strokeDasharray: "2 3", strokeWidth: 1.5 };

type Position = (point: { x: number }) => number;

/** What a series claims at another point of its axis, if all its points make one claim and that has a value there. */
export function claimsBetween(
  { points }: Series,
  places: readonly { scenario: Scenario; measure: string }[],
  context: FormulaContext,
): Claimed[] {
  const [{ found, member }] = points;
  const forms = distinct(points.map((one) => JSON.stringify([one.found.claimForm, one.member.result.define])));
  const model = findModel(member.result.scenario.model);
  if (!model || !isCurve(found) || forms.length > 1) return [];
  return places.map(({ scenario, measure }) => {
    try {
      const calculator = new Calculator(checkScenario(scenario), member.result.define, context);
      const [only] = readClaims({ [measure]: found.claimForm }, model, calculator).values;
      const { value, low, high } = only.evaluate().claim;
      return { claim: value, claimLow: low, claimHigh: high };
    } catch (error) {
      if (error instanceof ScenarioError) return {};
      throw error;
    }
  });
}

const isFormula = ({ claimForm }: MeasureResult): boolean => claimForm?.formula !== undefined;
const isBound = (found: MeasureResult): boolean => isCurve(found) && !isFormula(found);

/** The points that make such a claim, and the places between them at which it is known. */
function curveOf(
  { points, between = [] }: Series,
  isMeant: typeof isFormula,
): (Claimed & { x: number; exact?: number })[] {
  const own = points
    .filter(({ found }) => isMeant(found))
    .map(({ x, found }) => ({ ...found, x, exact: exactOf(found) }));
  const more = own.length > 0 ? between.filter((one) => (one.claim ?? one.claimLow) !== undefined) : [];
  return [
    ...spread(
      [...own, ...more].sort((a, b) => a.x - b.x),
      MOST_VERTICES,
    ),
  ];
}

/** A line, or a dash where there is only one point to draw it through. */
const lineThrough = (curve: readonly unknown[], options: Plot.LineOptions & Plot.DotOptions): Plot.Markish =>
  curve.length > 1 ? Plot.line(curve, options) : Plot.dot(curve, { ...options, symbol: DASH });

export function formulaMarks(series: Series, stroke: string, x: Position, scale: Scale): Plot.Markish[] {
  const line = (isMeant: typeof isFormula, field: keyof Claimed, style: object): Plot.Markish => {
    const curve = curveOf(series, isMeant).filter((one) => one[field] !== undefined);
    const y = (one: Claimed): number =>
      clampTo(scale, one[field]) === one[field] ? placeOn(scale, one[field]) : Number.NaN;
    return curve.length > 0 ? lineThrough(curve, { x, y, stroke, ...style }) : null;
  };
  return [line(isFormula, "claim", FORMULA), line(isBound, "claimLow", BOUND), line(isBound, "claimHigh", BOUND)];
}

export function formulaLegend(points: readonly Datum[]): LegendEntry[] {
  return [
    { label: "formula", isMeant: isFormula, style: FORMULA },
    { label: "bound", isMeant: isBound, style: BOUND },
  ]
    .filter(({ isMeant }) => points.some(({ found }) => isMeant(found)))
    .map(({ label, style }) => ({ label, glyphs: [{ ...style, symbol: DASH, stroke: INK }] }));
}

const percentOff = (claim: number | undefined, value: number | undefined): number =>
  claim === undefined || !value ? Number.NaN : (100 * (claim - value)) / Math.abs(value);

function errorsOf(series: Series) {
  const exact = curveOf(series, isFormula).map(({ x, claim, exact }) => ({ x, error: percentOff(claim, exact) }));
  const simulated = series.points
    // An interval that holds 0 allows any relative error.
    .filter(({ found }) => isFormula(found) && !found.unsettled && (found.low ?? 0) * (found.high ?? 0) > 0)
    .map(({ x, found }) => ({
      ...{ x, error: percentOff(found.claim, estimateOf(found)), isAlone: exactOf(found) === undefined },
      ends: [found.low, found.high].map((end) => percentOff(found.claim, end)),
    }));
  return { exact, simulated: spread(simulated, MOST_DOTS) };
}

/** The formula's error against the exact curve and the simulated points. Undefined if there is none to show. */
export function errorPanel({ shown }: CurveChart, x: Position): (Panel & { y: Scale; note: string }) | undefined {
  const errors = shown.map(errorsOf);
  const values = errors
    .flatMap(({ exact, simulated }) => [
      ...exact.map(({ error }) => error),
      ...simulated.flatMap(({ ends, isAlone }) => ends.filter((end) => isAlone || Math.abs(end) <= WIDEST_NOISE)),
    ])
    .filter(Number.isFinite);
  if (values.length === 0) return undefined;
  const tolerances = distinct(
    shown.flatMap(({ points }) => points.flatMap(({ found }) => found.claimForm?.within ?? [])),
  );
  const band = tolerances.length === 1 ? 100 * tolerances[0] : undefined;
  // Rounding must not be blown up to look like an error.
  const least = band ?? 0.01;
  const scale = scaleOver(extent([...values, -least, least]), "linear");
  const y = ({ error }: { error: number }): number => (clampTo(scale, error) === error ? error : Number.NaN);
  const [y1, y2] = [0, 1].map(
    (end) =>
      ({ ends }: { ends: number[] }) =>
        clampTo(scale, ends[end]),
  );
  return {
    y: { ...scale, label: "error of the formula (%)" },
    frameHeight: 130,
    marks: [
      band === undefined ? null : Plot.rect([0], { y1: -band, y2: band, fill: GREY, fillOpacity: 0.15 }),
      Plot.ruleY(scale.ticks, GRID),
      Plot.ruleY([0], { stroke: GREY, strokeWidth: 0.8 }),
      ...errors.flatMap(({ exact, simulated }, place) => [
        lineThrough(exact, { x, y, stroke: COLOURS[place] }),
        Plot.ruleX(simulated, { x, y1, y2, stroke: COLOURS[place], strokeWidth: 1 }),
        Plot.dot(simulated, { x, y, symbol: SHAPES[place], r: 3, fill: COLOURS[place] }),
      ]),
    ],
    note: `Lower panel: the formula minus the exact or simulated value, as a percentage of that value.${band === undefined ? "" : ` The band is the tolerance of ${formatNumber(band)}%.`}`,
  };
}
