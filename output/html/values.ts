// The axis of a measure's values, and the marks and data that curves and rows have in common.

import { formatCount } from "../../scenario/errors.js";
import { statisticOf } from "../../scenario/measure.js";
import type { MeasureResult } from "../../scenario/results.js";
import { baselineOf } from "../rows.js";
import { type Glyph, GREY, INK, type Scale, scaleOver } from "./canvas.js";
import type { Datum } from "./charts.js";
import { extent } from "./lists.js";

/** An exact value that is lost in its own error is 0, however its rounding fell. */
export const exactOf = ({ exact, exactError = 0 }: MeasureResult): number | undefined =>
  typeof exact === "number" ? (Math.abs(exact) > exactError ? exact : 0) : undefined;

export const estimateOf = ({ estimate }: MeasureResult): number | undefined => estimate ?? undefined;

/** Values that come from outside the run. A hollow shape leaves the run's own point visible within it. */
export const GIVEN: { label: string; glyph: Glyph; pick(found: MeasureResult): number | undefined }[] = [
  {
    label: "claim",
    glyph: { symbol: "square", r: 6.5, stroke: INK, strokeWidth: 0.9 },
    pick: ({ claim, erratum }) => (erratum === undefined ? claim : undefined),
  },
  {
    label: "claim marked as an erratum",
    glyph: { symbol: "times", r: 5, stroke: INK, strokeWidth: 1.4 },
    pick: ({ claim, erratum }) => (erratum === undefined ? undefined : claim),
  },
  {
    label: "baseline",
    glyph: { symbol: "circle", r: 7, stroke: GREY, strokeWidth: 0.9 },
    pick: baselineOf,
  },
];

/** The values that a claim stands for. Without them, a close view would show its rounding as a miss. */
export function claimRange({ claim, claimTolerance = 0, claimLow, claimHigh }: MeasureResult): number[] {
  if ((claimLow ?? claimHigh) !== undefined) return [claimLow ?? -Infinity, claimHigh ?? Infinity];
  return claim === undefined ? [] : [claim - claimTolerance, claim + claimTolerance];
}

/** A formula or a bound, which is drawn as a curve where the plot has an axis for one. */
export const isCurve = ({ claimForm }: MeasureResult): boolean =>
  claimForm !== undefined && claimForm.value === undefined;

export const CLAIM_BAR = { stroke: GREY, strokeOpacity: 0.25, strokeWidth: 7 };

const centresOf = (found: MeasureResult): number[] =>
  [exactOf(found), estimateOf(found), ...GIVEN.map(({ pick }) => pick(found))].filter((one) => one !== undefined);

/** Logarithmic for a tail, and for whatever else spans decades. `more` are further values to make room for. */
export function valueScale(data: readonly Datum[], more: readonly number[] = [], fromZero = false): Scale {
  const centres = data.flatMap(({ found }) => centresOf(found));
  const [least, most] = extent(centres.filter((value) => value > 0));
  const { isProbability, decays } = statisticOf(data[0].measure);
  const spansDecades = most / least >= 200 && (isProbability || centres.every((value) => value > 0));
  const isLog = most > 0 && ((decays && data.length > 1) || spansDecades);
  // An interval that is vast and not to be believed is cut off, or it would flatten the rest.
  const isVast = ({ estimate, low = 0, high = 0 }: MeasureResult): boolean => high - low > Math.abs(estimate ?? 0);
  const ends = data.flatMap(({ found }) => (found.unsettled && isVast(found) ? [] : [found.low, found.high]));
  const claimed = data.flatMap(({ found }) => claimRange(found));
  const all = [...centres, ...more, ...ends, ...claimed].filter((value): value is number => Number.isFinite(value));
  if (isLog) return scaleOver(extent(all.filter((value) => value >= least / 10)), "log");
  const [bottom, top] = all.length > 0 ? extent(all) : [0, 1];
  return scaleOver([fromZero && bottom > 0 && bottom < top / 3 ? 0 : bottom, top], "linear");
}

/** A value where the scale can show it, and otherwise NaN, which is not drawn. */
export const placeOn = ({ type }: Scale, value: number | undefined): number =>
  value === undefined || (type === "log" && value <= 0) ? Number.NaN : value;

export const clampTo = ({ domain: [least, most] }: Scale, value: number | undefined): number =>
  Math.min(most, Math.max(least, value ?? Number.NaN));

export const isUnstable = ({ found }: Datum): boolean =>
  found.reason === "unstable" && (exactOf(found) ?? estimateOf(found)) === undefined;

/** Such as "simulated, 99% interval". */
export function simulatedLabel(data: readonly Datum[]): string {
  const [least, most] = extent(data.flatMap(({ member }) => member.result.confidence ?? []));
  if (least !== most) return "simulated, with interval";
  return `simulated, ${Number((100 - Number((100 * (1 - least)).toPrecision(2))).toPrecision(12))}% interval`;
}

/** What a reader could not tell from the marks. */
export function notesOn(data: readonly Datum[], scale: Scale, hasCurves = false): string[] {
  const note = (isMeant: (datum: Datum) => boolean, words: string): string[] => {
    const count = data.filter(isMeant).length;
    return count > 0 ? [`${words}: ${formatCount(count, "point")}.`] : [];
  };
  const [least, most] = scale.domain;
  const showsRounding = data.some(({ found }) => {
    const [low = 0, high = 0] = hasCurves && isCurve(found) ? [] : claimRange(found);
    return (high - low) / 2 > (scale.type === "log" ? (found.claim ?? 0) / 10 : (most - least) / 50);
  });
  return [
    ...(showsRounding ? ["A grey bar spans the values that a claim allows."] : []),
    ...note((one) => centresOf(one.found).length === 0 && !isUnstable(one), "Without a value (the table says why)"),
    ...note(({ found }) => scale.type === "log" && centresOf(found).includes(0), "At 0, below the logarithmic axis"),
    ...note(
      ({ found }) => found.unsettled === true,
      "Drawn pale, because the interval is not reliable (the table says why)",
    ),
  ];
}

const COLUMNS = ["exact", "exactError", "estimate", "low", "high", "claim", "erratum", "verdict"] as const;
export const DATA_HEADER = ["measure", ...COLUMNS, "baseline", "stable"];

export function dataCells({ measure, found, member }: Datum): unknown[] {
  return [measure.key, ...COLUMNS.map((column) => found[column]), baselineOf(found), member.result.stable];
}
