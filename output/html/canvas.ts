// What all plots share: colours and shapes, a legend, and a frame that makes the SVG stand alone.
import * as Plot from "@observablehq/plot";
import { parseHTML } from "linkedom";
import { printable } from "../words.js";
import { html, Markup } from "./markup.js";

/** A plot with what goes under it. */
export interface Figure {
  title: string;
  svg: Markup;
  notes: string[];
  /** The rows of its CSV file, the header first. */
  data: unknown[][];
}

/** Okabe and Ito's colours for colour-blind readers, without the yellow, which is too pale on white. */
export const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
export const [BLUE, VERMILION, , PURPLE, ORANGE] = COLOURS;
export const INK = "#1a1a1a";
export const GREY = "#666666";
export const SHAPES: Plot.SymbolName[] = ["circle", "square", "triangle", "diamond", "cross", "star", "wye"];

const WIDTH = 480;
const FONT_SIZE = 12.5;
const LEGEND = { left: 16, lineHeight: 18, sample: 26, gap: 14 };

/** How one kind of point looks. */
export type Glyph = Pick<Plot.DotOptions, "symbol" | "r" | "fill" | "stroke" | "strokeWidth" | "strokeDasharray">;
export interface LegendEntry {
  label: string;
  glyphs: Glyph[];
}

/** A symbol made of one open line through these points. */
export const strokeThrough = (...points: [number, number][]): Plot.SymbolImplementation => ({
  draw(path: Pick<CanvasPath, "moveTo" | "lineTo">) {
    for (const [i, [x, y]] of points.entries()) path[i === 0 ? "moveTo" : "lineTo"](x, y);
  },
});
export const DASH = strokeThrough([-10, 0], [10, 0]);
export const BAR = strokeThrough([0, -7], [0, 7]);

/** No browser is at hand to measure text. This is a little above the mean for Helvetica. */
export const textWidth = (text: string): number =>
  [...text].reduce((width, character) => width + (character > "\u2e7f" ? 1 : 0.52) * FONT_SIZE, 0);

/** Users' text on one line, with its middle cut out if it is too wide. */
export function fitted(text: string, width: number): string {
  const characters = [...printable(text)];
  const full = textWidth(characters.join(""));
  if (full <= width) return characters.join("");
  const half = Math.floor((characters.length * width) / full / 2) - 1;
  return `${characters.slice(0, half).join("")}…${characters.slice(-half).join("")}`;
}

/** Lays the entries out in lines above the frame. */
function legendOf(entries: readonly LegendEntry[], marginLeft: number): { marks: Plot.Markish[]; height: number } {
  const { left, lineHeight, sample, gap } = LEGEND;
  const start = marginLeft < 100 ? marginLeft : left;
  let [x, line] = [start, 0];
  const placed = entries.map(({ label, glyphs }) => {
    const text = fitted(label, WIDTH - start - sample);
    const width = sample + textWidth(text);
    if (x > start && x + width > WIDTH) [x, line] = [start, line + 1];
    x += width + gap;
    return { text, glyphs, dx: x - width - gap - marginLeft, line };
  });
  const height = (line + 1) * lineHeight + 14;
  const marks = placed.flatMap(({ text, glyphs, dx, line }) => {
    const place = { frameAnchor: "top-left", dy: 14 + line * lineHeight - height } as const;
    return [
      ...glyphs.map((glyph) => Plot.dot([0], { ...glyph, ...place, dx: dx + 10 })),
      Plot.text([text], { ...place, dx: dx + sample, lineAnchor: "middle" }),
    ];
  });
  return { marks, height };
}

const isExtreme = (value: number): boolean => value !== 0 && (Math.abs(value) < 1e-4 || Math.abs(value) >= 1e6);

function asPower(value: number): string {
  const [digits, exponent] = Number(value.toPrecision(10)).toExponential().replace("+", "").split("e");
  if (exponent === "0") return digits.replace("-", "−");
  const power = [...exponent].map((character) => "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"["-0123456789".indexOf(character)]).join("");
  return `${digits === "1" ? "" : `${digits.replace("-", "−")}×`}10${power}`;
}

/** One notation for all ticks of an axis and, if it is linear, one number of decimals. */
function formatFor(ticks: readonly number[], type: Scale["type"]): Scale["tickFormat"] {
  if (ticks.some(isExtreme)) return asPower;
  if (type === "log") return String;
  const decimals = Math.max(0, ...ticks.map((tick) => `${Number(tick.toPrecision(12))}`.split(".")[1]?.length ?? 0));
  return (tick) => tick.toFixed(decimals).replace("-", "−");
}

export interface Scale {
  type: "linear" | "log";
  domain: [number, number];
  ticks: number[];
  tickFormat(value: number): string;
}

function logTicks(least: number, most: number): number[] {
  const [from, to] = [Math.floor(Math.log10(least)), Math.ceil(Math.log10(most))];
  const stride = Math.ceil((to - from) / 8);
  const exponents = Array.from({ length: to - from + 1 }, (_, i) => from + i).filter((power) => power % stride === 0);
  return exponents
    .flatMap((power) => (most / least < 300 ? [1, 2, 5] : [1]).map((digit) => Number(`${digit}e${power}`)))
    .filter((tick) => least <= tick && tick <= most);
}

function linearTicks(least: number, most: number, whole: boolean): number[] {
  const rough = (most - least) / 7;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(whole ? 1 : 0, power * ([1, 2, 5].find((digit) => digit * power >= rough) ?? 10));
  const first = Math.ceil(least / step);
  return Array.from({ length: Math.floor(most / step) - first + 1 }, (_, i) => (first + i) * step);
}

/** A scale that holds a range with a little room at each end, and round ticks. */
export function scaleOver([least, most]: readonly number[], type: Scale["type"], whole = false): Scale {
  if (type === "log") {
    const room = Math.max(most ** 0.04 / least ** 0.04, Math.sqrt((6 * least) / most));
    const domain: Scale["domain"] = [Math.max(least / room, Number.MIN_VALUE), most * room];
    const ticks = logTicks(...domain);
    return { type, domain, ticks, tickFormat: formatFor(ticks, type) };
  }
  const isFlat = most - least <= 1e-8 * Math.abs(most);
  const room = isFlat ? 0.05 * Math.abs(most) || 1 : 0.04 * (most - least);
  const domain: Scale["domain"] = [least - room, most + room];
  const ticks = linearTicks(...domain, whole);
  return { type, domain, ticks, tickFormat: formatFor(ticks, type) };
}

export const widestTick = ({ ticks, tickFormat }: Scale): number =>
  Math.max(0, ...ticks.map((tick) => textWidth(tickFormat(tick))));

export interface Panel {
  y: Plot.ScaleOptions & { label?: string };
  frameHeight: number;
  marks: Plot.Markish[];
}

interface Drawing extends Panel {
  title: string;
  legend: readonly LegendEntry[];
  x: Scale & { label: string };
  marginLeft: number;
  /** A second frame, with the same horizontal axis. */
  beneath?: Panel;
}

const PANEL_GAP = 7;

/** One frame as the inside of an SVG. Only the lowest has the numbers and the name of the horizontal axis. */
function drawPanel(
  { x, y, marginLeft, frameHeight, marks }: Drawing,
  marginTop: number,
  isLowest: boolean,
): { body: string; height: number } {
  const [marginBottom, marginRight] = [isLowest ? 46 : PANEL_GAP, Math.max(22, widestTick(x) / 2 + 4)];
  const height = marginTop + frameHeight + marginBottom;
  const axis = { labelAnchor: "center", labelArrow: "none", tickSize: 4 } as const;
  const stride = Math.ceil((x.ticks.length * (widestTick(x) + 10)) / (WIDTH - marginLeft - marginRight));
  const bare = !isLowest && { label: null, tickFormat: () => "" };
  const plot = Plot.plot({
    document: parseHTML("<html></html>").document,
    ...{ width: WIDTH, height, marginLeft, marginBottom, marginTop, marginRight },
    x: { ...axis, ...x, ticks: x.ticks.filter((_, i) => i % stride === 0), labelOffset: 38, ...bare },
    y: { ...axis, ...y, label: y.label ? fitted(y.label, frameHeight + 70) : null, labelOffset: marginLeft - 6 },
    marks,
  });
  // Drawing programs ignore style sheets and currentColor, so all that they need is in plain attributes.
  plot.querySelector("style")?.remove();
  const body = plot.innerHTML
    .replace(/<[^<>]+>/g, (tag) => tag.replaceAll("currentColor", INK).replace(/(\.\d\d)\d{4,}/g, "$1"))
    .replaceAll("&nbsp;", "&#160;");
  return { body, height };
}

export function draw(drawing: Drawing): Markup {
  const { title, marks, beneath } = drawing;
  const legend = legendOf(drawing.legend, drawing.marginLeft);
  const frame = (): Plot.Markish => Plot.frame({ stroke: INK, strokeWidth: 0.8 });
  const upper = drawPanel({ ...drawing, marks: [...marks, frame(), ...legend.marks] }, legend.height, !beneath);
  const lower = beneath && drawPanel({ ...drawing, ...beneath, marks: [...beneath.marks, frame()] }, PANEL_GAP, true);
  const height = upper.height + (lower?.height ?? 0);
  const body = upper.body + (lower ? `<g transform="translate(0,${upper.height})">${lower.body}</g>` : "");
  return html`<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" role="img" font-family="Helvetica, Arial, sans-serif" font-size="${FONT_SIZE}" text-anchor="middle" fill="${INK}"><title>${title}</title><rect width="${WIDTH}" height="${height}" fill="#ffffff"/>${new Markup(body)}</svg>`;
}

export const GRID = { stroke: "#e6e6e6", strokeOpacity: 1 };
