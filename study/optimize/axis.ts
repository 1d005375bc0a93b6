/** The range of one varied key. */
export interface Range {
  low: number;
  high: number;
  whole: boolean;
}

/** A value for each varied key. */
export type Setting = readonly number[];

/** A positive range whose ends differ by more than this factor is searched by ratios as well as by differences. */
const WIDE = 30;
const DIGITS = 10;

const isWide = ({ low, high }: Range): boolean => low > 0 && high > WIDE * low;

/** Where a value lies in its range, from 0 to 1. In a wide range it is the mean of the linear and the logarithmic place. */
export function placeOf(range: Range, value: number): number {
  const { low, high } = range;
  const linear = (value - low) / (high - low);
  return isWide(range) ? (linear + (Math.log(value) - Math.log(low)) / (Math.log(high) - Math.log(low))) / 2 : linear;
}

/** The inverse of `placeOf`. It is rounded, so that two ways to one place give one value on any machine. */
export function valueAt(range: Range, place: number): number {
  const { low, high, whole } = range;
  if (place <= 1e-14 || place >= 1 - 1e-14) return place < 0.5 ? low : high;
  let value = low + place * (high - low);
  if (isWide(range)) {
    let [below, above] = [low, high];
    for (let i = 0; i < 64; i++) {
      value = Math.sqrt(below) * Math.sqrt(above);
      if (placeOf(range, value) < place) below = value;
      else above = value;
    }
  }
  return Math.min(high, Math.max(low, whole ? Math.round(value) : Number(value.toPrecision(DIGITS)))) + 0;
}

/** A value moved by a part of its range. A whole one moves by at least 1, if there is room. */
export function moved(range: Range, value: number, step: number): number {
  const next = valueAt(range, placeOf(range, value) + step);
  return range.whole && next === value ? Math.min(range.high, Math.max(range.low, value + Math.sign(step))) : next;
}

/** The setting at `part` of the way from one to another. Above 1 it lies beyond the second. */
export const along = (ranges: readonly Range[], from: Setting, to: Setting, part: number): Setting =>
  ranges.map((range, i) =>
    from[i] === to[i] ? from[i] : valueAt(range, (1 - part) * placeOf(range, from[i]) + part * placeOf(range, to[i])),
  );

/**
 * `intervals` + 1 evenly placed values of each key, in all combinations. A whole key with no more values gets them all.
 * The middle comes first, so that it wins a tie, and so that a search which is cut short has seen more than an end.
 */
export function grid(ranges: readonly Range[], intervals: number, nearEnds: readonly number[] = []): Setting[] {
  const valuesOf = (range: Range): number[] => {
    const { low, high, whole } = range;
    if (whole && high - low <= intervals) return Array.from({ length: high - low + 1 }, (_, i) => low + i);
    const even = Array.from({ length: intervals + 1 }, (_, i) => i / intervals);
    return [...new Set([...even, ...nearEnds, ...nearEnds.map((gap) => 1 - gap)].map((at) => valueAt(range, at)))];
  };
  const offCentre = (setting: Setting): number =>
    setting.reduce((sum, value, i) => sum + Math.abs(placeOf(ranges[i], value) - 0.5), 0);
  return ranges
    .reduce<Setting[]>(
      (settings, range) => settings.flatMap((setting) => valuesOf(range).map((value) => [...setting, value])),
      [[]],
    )
    .sort((a, b) => offCentre(a) - offCentre(b));
}
