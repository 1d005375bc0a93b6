// Chooses the plots of a section from its shape. Nothing here draws.
import { type Measure, statisticOf } from "../../scenario/measure.js";
import type { MeasureResult } from "../../scenario/results.js";
import { argumentLabel, argumentName, indexLabel, keyLabel, measureLabel, measureOf, quantityOf } from "./labels.js";
import { distinct, extent, groupsOf, spread } from "./lists.js";
import { describeSettings, labelOf, type Member, type ReportSection } from "./sections.js";

/** One measure of one scenario. */
export interface Datum {
  member: Member;
  measure: Measure;
  found: MeasureResult;
}

export interface Axis {
  /** What moves along it: the n of `@n`, a statistic's argument, or a key of the scenario. */
  along: "index" | "argument" | "key";
  name: string;
  label: string;
  /** On "nines", 0.9, 0.99 and 0.999 are evenly spaced. */
  scale: "linear" | "log" | "nines";
}

export type Claimed = Pick<MeasureResult, "claim" | "claimLow" | "claimHigh">;

export interface Series {
  label: string;
  /** By rising x. */
  points: (Datum & { x: number })[];
  /** Further exact values between the points, and the x at which the load reaches capacity. */
  between?: ({ x: number; exact: number } & Claimed)[];
  capacity?: number;
}

/** A measure against a number. */
export interface CurveChart {
  kind: "curves";
  label: string;
  axis: Axis;
  /** All of them, and those few that are drawn. */
  series: Series[];
  shown: readonly Series[];
}

/** A measure for scenarios that no number puts in order, one to a row. */
export interface RowChart {
  kind: "rows";
  label: string;
  rows: Datum[];
}

export type Chart = CurveChart | RowChart;

const MOST_SERIES = 7;
const MOST_ROWS = 24;

type Dimension = Pick<Axis, "along" | "name">;

function valueAlong({ along, name }: Dimension, { member, measure }: Datum): unknown {
  return along === "key" ? member.settings[name] : measure[along];
}

const countAlong = (dimension: Dimension, data: readonly Datum[]): number =>
  distinct(data.map((datum) => JSON.stringify(valueAlong(dimension, datum)))).length;

const hasNumber = ({ found: { exact, estimate, claim, claimLow } }: Datum): boolean =>
  [exact, estimate, claim, claimLow].some((value) => typeof value === "number");

/** Logarithmic where the values span decades and would crowd at the left. */
function scaleFor(values: readonly number[], { along }: Dimension, measure: Measure): Axis["scale"] {
  const [least, most] = extent(values);
  if (along === "argument" && statisticOf(measure).argument?.kind === "probability")
    return (1 - least) / (1 - most) >= 50 ? "nines" : "linear";
  const sorted = distinct(values).sort((a, b) => a - b);
  const isCrowded = sorted[Math.floor((sorted.length - 1) / 2)] < most / 5;
  const ratio = least > 0 ? most / least : 0;
  if (along === "argument") return isCrowded && ratio >= 1000 ? "log" : "linear";
  return (isCrowded && ratio >= 30) || (along === "index" && ratio > 100) ? "log" : "linear";
}

function labelFor(data: readonly Datum[]): string {
  const [{ measure, member }] = data;
  const only = (part: "index" | "argument"): number | undefined =>
    data.every((other) => other.measure[part] === measure[part]) ? measure[part] : undefined;
  return measureLabel(measure, member.result.scenario, { index: only("index"), argument: only("argument") });
}

function curveChart(data: readonly Datum[], x: Dimension, dimensions: readonly Dimension[]): CurveChart {
  const [{ measure, member }] = data;
  const { scenario } = member.result;
  const others = dimensions.filter((dimension) => dimension !== x);
  const keys = others.flatMap(({ along, name }) => (along === "key" ? name : []));
  const seriesLabel = (datum: Datum): string =>
    [
      x.along === "key" && !datum.member.result.sweep
        ? describeSettings(datum.member.settings, keys)
        : labelOf(datum.member, x.name),
      ...others.map(({ along, name }) => along !== "key" && `${name} = ${datum.measure[along]}`),
    ]
      .filter(Boolean)
      .join(", ");
  const points = data.map((datum) => ({ ...datum, x: valueAlong(x, datum) as number }));
  // Labels shorten large matrices, and names may repeat, so only the values themselves tell series apart.
  const series = groupsOf(points, (point) => JSON.stringify(others.map((other) => valueAlong(other, point)))).map(
    (group) => ({ label: seriesLabel(group[0]), points: group.sort((a, b) => a.x - b.x) }),
  );
  const label =
    x.along === "key"
      ? keyLabel(x.name, scenario)
      : (x.along === "index" ? indexLabel : argumentLabel)(measure, scenario);
  const scale = scaleFor(
    points.map((point) => point.x),
    x,
    measure,
  );
  return {
    ...{ kind: "curves", label: labelFor(data), axis: { ...x, label, scale } },
    ...{ series, shown: spread(series, MOST_SERIES) },
  };
}

function rowCharts(data: readonly Datum[]): RowChart[] {
  const pages = Math.ceil(data.length / MOST_ROWS);
  const size = Math.ceil(data.length / pages);
  return Array.from({ length: pages }, (_, page) => data.slice(page * size, (page + 1) * size))
    .filter((rows) => rows.some(hasNumber))
    .map((rows) => ({ kind: "rows", label: labelFor(rows), rows }));
}

/** The charts of one statistic of one quantity. */
function familyCharts(data: readonly Datum[], { varied, swept }: ReportSection): Chart[] {
  const candidates: Dimension[] = [
    { along: "argument", name: argumentName(data[0].measure) },
    { along: "index", name: "n" },
    ...varied.map((name): Dimension => ({ along: "key", name })),
  ];
  const dimensions = candidates.filter((dimension) => countAlong(dimension, data) > 1);
  const charts = dimensions
    .filter((dimension) => data.every((datum) => typeof valueAlong(dimension, datum) === "number"))
    .map((dimension) => curveChart(data, dimension, dimensions))
    .filter(({ series, axis }) => {
      const isGrid = swept || axis.along !== "key";
      return data.length >= 2 * series.length && (isGrid || series.length <= MOST_SERIES);
    })
    .sort((a, b) => a.series.length - b.series.length);
  if (charts.length === 0) return data.length > 1 ? rowCharts(data) : [];
  // The longest curves come first. A transient or a distribution is drawn as such too, if it has the points for it.
  const [best, ...rest] = charts;
  return [best, ...rest.filter((chart) => chart.axis.along !== "key" && data.length >= 3 * chart.series.length)];
}

function dataIn({ members }: ReportSection): Datum[] {
  return members.flatMap((member) =>
    Object.entries(member.result.measures).flatMap(([key, found]) => {
      const measure = measureOf(key, member.result.scenario);
      return measure ? { member, measure, found } : [];
    }),
  );
}

export function chartsOf(section: ReportSection): Chart[] {
  const familyOf = ({ measure: { quantity, statistic, index }, member }: Datum): string =>
    [quantity, statistic, index === undefined, quantityOf(member.result.scenario, quantity).unit].join();
  return groupsOf(dataIn(section), familyOf)
    .filter((data) => data.some(hasNumber))
    .flatMap((data) => familyCharts(data, section));
}

/** For a run too small to have a shape: each number by itself, with its sides next to each other. */
export const singleCharts = (section: ReportSection): Chart[] => dataIn(section).flatMap((one) => rowCharts([one]));
