import { formatSetting } from "../../scenario/describe.js";
import type { Measure } from "../../scenario/measure.js";
import type { Comparison, Results } from "../../scenario/results.js";
import { type Curve, curvesOf } from "../../validate/curves.js";
import type { Answer } from "../answer.js";
import { COLOURS, type Figure } from "../html/canvas.js";
import { argumentLabel, indexLabel, keyLabel, measureLabel, measureOf } from "../html/labels.js";
import { distinct, extent, groupsOf, spread } from "../html/lists.js";
import { type Content, html, type Markup } from "../html/markup.js";
import { type DifferenceSeries, differenceCurves, differenceRows, isDrawn } from "./plots.js";
import {
  type ComparisonRow,
  comparisonRows,
  countFindings,
  describeConfidence,
  describeCrossings,
  describePoint,
  sweptIn,
} from "./rows.js";

type Chart = { label: string; draw: () => Figure };

const WIDE_RANGE = 5;
const MOST = { charts: 40, rows: 1000, openRows: 40, crossings: 20 };

const measureIn = ({ results }: Results, { reference, measure }: Comparison): Measure | undefined =>
  measureOf(measure, results[reference].scenario);

const seriesLabel = ({ variant, point }: ComparisonRow, along?: string): string =>
  [variant, describePoint(point, along)].filter(Boolean).join(", ");

/** Each comparison is drawn once, on the longest curve that it lies on. */
function curvesToDraw(document: Results): Curve[] {
  const taken = new Set<number>();
  return curvesOf(document, (comparison) => measureIn(document, comparison))
    .sort((a, b) => b.points.length - a.points.length)
    .filter(
      ({ points }) => !points.some(({ place }) => taken.has(place)) && points.every(({ place }) => taken.add(place)),
    )
    .sort((a, b) => a.points[0].place - b.points[0].place);
}

/** Where the reference's value spans a wide range, its largest differences hide the rest, so they are drawn in percent too. */
function chartsOfCurves(label: string, axis: string, series: readonly DifferenceSeries[]): Chart[] {
  const plain = { label, draw: () => differenceCurves(label, axis, series) };
  const drawn = series.flatMap(({ points }) => points.filter(({ comparison }) => isDrawn(comparison)));
  const [least, most] = extent(drawn.map(({ base }) => base));
  if (least === 0 || most < WIDE_RANGE * least) return [plain];
  const inPercent = ({ x, base, comparison }: DifferenceSeries["points"][number]) => {
    const [exact, estimate = null, low, high] = (["exact", "estimate", "low", "high"] as const).map((field) => {
      const value = comparison[field];
      return typeof value === "number" && base > 0 ? (100 * value) / base : undefined;
    });
    return { x, base, comparison: { ...comparison, exact, estimate, low, high } };
  };
  const relative = `relative ${label.replace(/ \([^()]*\)$/, "")} (%)`;
  const scaled = series.map((one) => ({ ...one, points: one.points.map(inPercent) }));
  return [plain, { label: relative, draw: () => differenceCurves(relative, axis, scaled) }];
}

function chartsOf(document: Results, rows: readonly ComparisonRow[]): Chart[] {
  const { results, crossings = [] } = document;
  const labelsOf = ({ comparison }: ComparisonRow, curve?: Curve): { label: string; axis: string } => {
    const { scenario } = results[comparison.reference];
    const measure = measureIn(document, comparison);
    if (!measure) return { label: `difference in ${comparison.measure}`, axis: "" };
    const index = curve?.kind === "index" ? undefined : measure.index;
    const argument = curve?.kind === "argument" ? undefined : measure.argument;
    const axes = { key: () => keyLabel(curve?.along ?? "", scenario), index: indexLabel, argument: argumentLabel };
    return {
      label: `difference in ${measureLabel(measure, scenario, { index, argument })}`,
      axis: curve ? axes[curve.kind](measure, scenario) : "",
    };
  };

  const curves = curvesToDraw(document);
  const series = curves.map((curve) => {
    const row = rows[curve.points[0].place];
    const places = new Set(curve.points.map(({ place }) => place));
    return {
      chart: labelsOf(row, curve),
      label: seriesLabel(row, curve.along),
      points: curve.points.map(({ x, place }) => ({ x, comparison: rows[place].comparison, base: rows[place].base })),
      crossings: crossings.filter(({ along, comparisons }) => along === curve.along && places.has(comparisons[0])),
    };
  });
  const curveCharts = groupsOf(series, ({ chart }) => JSON.stringify(chart))
    .flatMap((all) => groupsOf(all, (one) => Math.floor(all.indexOf(one) / COLOURS.length)))
    .filter((some) => some.some(({ points }) => points.some(({ comparison }) => isDrawn(comparison))))
    .flatMap((some) => chartsOfCurves(some[0].chart.label, some[0].chart.axis, some));

  const onCurves = new Set(curves.flatMap(({ points }) => points.map(({ place }) => place)));
  const rowCharts = groupsOf(
    rows.filter((_, place) => !onCurves.has(place)),
    (row) => labelsOf(row).label,
  )
    .filter((some) => some.some(({ comparison }) => isDrawn(comparison)))
    .map((some) => {
      const { label } = labelsOf(some[0]);
      return {
        label,
        draw: () =>
          differenceRows(
            label,
            some.map((row) => ({ ...row, label: seriesLabel(row) })),
          ),
      };
    });
  return [...curveCharts, ...rowCharts];
}

function tableOf(all: readonly ComparisonRow[]): Markup {
  const rows = spread(all, MOST.rows);
  const notes = distinct(rows.flatMap(({ comparison }) => comparison.note ?? []));
  const column = (title: string, style: string, cell: (row: ComparisonRow) => Content) => ({ title, style, cell });
  const badge = ({ finding }: Comparison): Markup =>
    // Whether lower is better depends on the measure, so only the want of a finding is coloured.
    finding === "undecided" ? html`<span class="badge inconclusive">${finding}</span>` : html`<b>${finding}</b>`;
  const columns = [
    column("variant", "name", ({ variant }) => variant),
    column("reference", "name", ({ reference }) => reference),
    ...sweptIn(rows).map((key) => column(key, "setting", ({ point }) => key in point && formatSetting(point[key]))),
    column("measure", "word", ({ comparison }) => comparison.measure),
    ...(["difference", "interval", "relative"] as const).map((title) => column(title, "number", (row) => row[title])),
    column("finding", "word", ({ comparison }) => badge(comparison)),
    column(
      "note",
      "word",
      ({ comparison: { note } }) => note && html`<abbr title="${note}">[${notes.indexOf(note) + 1}]</abbr>`,
    ),
  ].filter(({ cell }) => rows.some(cell));
  const lines = rows.map(
    (row) => html`<tr>${columns.map(({ style, cell }) => html`<td class="${style}">${cell(row)}</td>`)}</tr>\n`,
  );
  return html`<details${all.length <= MOST.openRows && html` open`}><summary>Table of differences</summary><div class="scroll" tabindex="0"><table>
<thead><tr>${columns.map(({ title, style }) => html`<th scope="col" class="${style}">${title}</th>`)}</tr></thead>
<tbody>${lines}</tbody></table></div>
${notes.length > 0 && html`<ol class="notes">${notes.map((note) => html`<li>${note}</li>`)}</ol>`}
${rows.length < all.length && html`<p class="quiet">${rows.length} of ${all.length} rows are shown. --format csv gives all.</p>`}</details>`;
}

export function comparisonReport(
  document: Results,
  figure: Parameters<Answer["report"]>[1],
): Awaited<ReturnType<Answer["report"]>> {
  const rows = comparisonRows(document);
  if (rows.length === 0) return { headline: "Comparison", summary: "Nothing was compared.", sections: [] };
  const references = distinct(rows.map(({ reference }) => reference));
  const against = references.length === 1 ? `the reference, ${references[0]}` : "its reference";
  const confidence = describeConfidence(document);
  const crossings = describeCrossings(document, rows);
  const charts = chartsOf(document, rows);
  const left = (count: number, most: number, what: string): Content =>
    count > most && html`<p class="quiet">${most} of ${count} ${what} are shown.</p>`;
  return {
    headline: `Findings: ${countFindings(document)}`,
    summary: `Each variant is compared with ${against}${confidence ? `; the findings are ${confidence}` : ""}.`,
    sections: html`<section id="differences"><h2>Differences</h2>
<p class="quiet">Each is the variant's value minus that of ${against}.</p>
${crossings.length > 0 && html`<ul>${crossings.slice(0, MOST.crossings).map((text) => html`<li>${text}</li>`)}</ul>`}${left(crossings.length, MOST.crossings, "crossings")}
<div class="figures">${charts.slice(0, MOST.charts).map(({ label, draw }) => figure(label, draw))}</div>${left(charts.length, MOST.charts, "plots")}
${tableOf(rows)}</section>\n`,
  };
}
