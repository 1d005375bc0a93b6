import * as Plot from "@observablehq/plot";
import { BAR, BLUE, DASH, draw, type Figure, fitted, type Glyph, GREY, GRID, textWidth, VERMILION } from "./canvas.js";
import type { Reading, RowChart } from "./charts.js";
import { distinct } from "./lists.js";
import {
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

const ROW_HEIGHT = 22;
const WIDEST_LABEL = 210;
const EXACT: Glyph = { symbol: BAR, stroke: VERMILION, strokeWidth: 2 };
const SIMULATED: Glyph = { symbol: "circle", r: 3, fill: BLUE };

export function rowPlot({ label, rows }: RowChart): Figure {
  const hasOneMeasure = distinct(rows.map(({ measure }) => measure.key)).length === 1;
  const names = rows.map(({ member, measure }) =>
    fitted(hasOneMeasure ? member.label || measure.key : `${member.label} ${measure.key}`, WIDEST_LABEL),
  );
  const x = valueScale(rows);
  const y = (row: Reading): number => rows.indexOf(row);
  const opacity = ({ found }: Reading): number => (found.unsettled ? 0.35 : 1);
  const kinds = [
    { label: "exact", glyph: EXACT, pick: exactOf },
    { label: simulatedLabel(rows), glyph: SIMULATED, pick: estimateOf },
    ...GIVEN,
  ].filter(({ pick }) => rows.some(({ found }) => pick(found) !== undefined));
  const title = rows.length > 1 ? `${label} in each case` : label;
  const svg = draw({
    ...{ title, x: { ...x, label }, frameHeight: ROW_HEIGHT * (rows.length + 0.6) },
    y: { type: "point", domain: rows.map(y), padding: 0.8, tickFormat: (row: number) => names[row] },
    marginLeft: 18 + Math.max(...names.map(textWidth)),
    legend: kinds.map(({ label, glyph }) => ({
      label,
      glyphs: glyph === SIMULATED ? [{ symbol: DASH, stroke: BLUE }, glyph] : [glyph],
    })),
    marks: [
      Plot.ruleY(rows, { y, ...GRID }),
      ...[false, true].map((pale) =>
        Plot.ruleY(
          rows.filter(({ found }) => pale === (found.unsettled ?? false)),
          {
            ...{ y, stroke: BLUE, strokeWidth: 1.5, opacity: pale ? 0.35 : 1 },
            x1: ({ found }: Reading) => clampTo(x, found.low),
            x2: ({ found }: Reading) => clampTo(x, found.high),
          },
        ),
      ),
      ...kinds.map(({ glyph, pick }) =>
        Plot.dot(rows, {
          ...{ ...glyph, y, x: ({ found }: Reading) => placeOn(x, pick(found)) },
          opacity: glyph === SIMULATED ? { value: opacity, scale: null } : 1,
        }),
      ),
      Plot.text(rows.filter(isUnstable), { y, text: () => "unstable", frameAnchor: "right", dx: -6, fill: GREY }),
    ],
  });
  const data = [["case", ...DATA_HEADER], ...rows.map((row) => [row.member.label, ...dataCells(row)])];
  return { title, svg, notes: notesOn(rows, x), data };
}
