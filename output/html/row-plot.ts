import * as Plot from "@observablehq/plot";
import { BAR, BLUE, DASH, draw, type Figure, fitted, type Glyph, GREY, GRID, textWidth, VERMILION } from "./canvas.js";
import type { Datum, RowChart } from "./charts.js";
import { distinct } from "./lists.js";
import { labelOf } from "./sections.js";
import {
  CLAIM_BAR,
  claimRange,
  clampTo,
  DATA_HEADER,
  dataCells,
  estimateOf,
  exactOf,
  GIVEN,
  isUnstable,
  notesOn,
  placeOn,
  simulatedLabel,
  valueScale,
} from "./values.js";

const ROW_HEIGHTS = { oneLine: 22, twoLines: 32 };
const WIDEST_LABEL = 180;
const EXACT: Glyph = { symbol: BAR, stroke: VERMILION, strokeWidth: 2 };
const SIMULATED: Glyph = { symbol: "circle", r: 3, fill: BLUE };

/** A label on one line, or on two that break at the comma, or else the space, nearest its middle. */
function wrapped(label: string): string[] {
  const breaks = [...label.matchAll(label.includes(", ") ? /(?<=,) /g : / /g)].map(({ index }) => index);
  const [cut = -1] = breaks.sort((a, b) => Math.abs(a - label.length / 2) - Math.abs(b - label.length / 2));
  const lines = textWidth(label) <= WIDEST_LABEL || cut < 0 ? [label] : [label.slice(0, cut), label.slice(cut + 1)];
  return lines.map((line) => fitted(line, WIDEST_LABEL));
}

export function rowPlot({ label, rows }: RowChart): Figure {
  const hasOneMeasure = distinct(rows.map(({ measure }) => measure.key)).length === 1;
  const names = rows.map(({ member, measure }) =>
    wrapped(hasOneMeasure ? labelOf(member) || measure.key : `${labelOf(member)} ${measure.key}`),
  );
  const x = valueScale(rows);
  const y = (row: Datum): number => rows.indexOf(row);
  const opacity = ({ found }: Datum): number => (found.unsettled ? 0.35 : 1);
  const kinds = [
    { label: "exact", glyph: EXACT, pick: exactOf },
    { label: simulatedLabel(rows), glyph: SIMULATED, pick: estimateOf },
    ...GIVEN,
  ].filter(({ pick }) => rows.some(({ found }) => pick(found) !== undefined));
  const rowHeight = names.some((lines) => lines.length > 1) ? ROW_HEIGHTS.twoLines : ROW_HEIGHTS.oneLine;
  const [x1, x2] = [0, 1].map(
    (end) =>
      ({ found }: Datum) =>
        clampTo(x, claimRange(found)[end]),
  );
  const title = rows.length > 1 ? `${label} in each case` : label;
  const svg = draw({
    ...{ title, x: { ...x, label }, frameHeight: rowHeight * (rows.length + 0.6) },
    y: { type: "point", domain: rows.map(y), padding: 0.8, tickFormat: (row: number) => names[row].join("\n") },
    marginLeft: 24 + Math.max(...names.flat().map(textWidth)),
    legend: kinds.map(({ label, glyph }) => ({
      label,
      glyphs: glyph === SIMULATED ? [{ symbol: DASH, stroke: BLUE }, glyph] : [glyph],
    })),
    marks: [
      Plot.ruleY(rows, { y, ...GRID }),
      Plot.ruleY(rows, { ...CLAIM_BAR, y, x1, x2 }),
      ...[false, true].map((pale) =>
        Plot.ruleY(
          rows.filter(({ found }) => pale === (found.unsettled ?? false)),
          {
            ...{ y, stroke: BLUE, strokeWidth: 1.5, opacity: pale ? 0.35 : 1 },
            x1: ({ found }: Datum) => clampTo(x, found.low),
            x2: ({ found }: Datum) => clampTo(x, found.high),
          },
        ),
      ),
      ...kinds.map(({ glyph, pick }) =>
        Plot.dot(rows, {
          ...{ ...glyph, y, x: ({ found }: Datum) => placeOn(x, pick(found)) },
          opacity: glyph === SIMULATED ? { value: opacity, scale: null } : 1,
        }),
      ),
      Plot.text(rows.filter(isUnstable), { y, text: () => "unstable", frameAnchor: "right", dx: -6, fill: GREY }),
    ],
  });
  const data = [["case", ...DATA_HEADER], ...rows.map((row) => [labelOf(row.member), ...dataCells(row)])];
  return { title, svg, notes: notesOn(rows, x), data };
}
