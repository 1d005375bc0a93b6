// The first look at the whole of the ranges.
import { grid, moved } from "./axis.js";
import { isBetter, type Trial, type Trials } from "./trials.js";

export interface Scan {
  /** The local optima of the grid, the best first. */
  starts: Trial[];
  /** Of the grid, as a part of each range. */
  spacing: number;
  /** The starts' neighbours in the grid that have values. */
  around(start: Trial): Trial[];
}

/** Intervals of the grid along each key, by the number of keys, and the most points while none has a value. */
const GRIDS = {
  simulated: { intervals: [16, 4, 2, 2, 2, 2], largest: 100 },
  exact: { intervals: [32, 12, 4, 4, 2, 2], largest: 700 },
};
/** Where a single key has no value on its grid, it is tried this near to the ends of its range. */
const NEAR_ENDS = [1e-2, 1e-3, 1e-4, 1e-6];
const MOST_STARTS = 4;

export async function scan(trials: Trials): Promise<Scan> {
  const { ranges, effort } = trials;
  const measured = (): Trial[] => trials.all().filter(({ fault }) => !fault);
  const rough = await trials.at(grid(ranges, GRIDS.simulated.intervals[ranges.length - 1]));
  const isSolved = rough.some(({ fault, simulated }) => !fault && !simulated) || !rough.some((one) => one.simulated);
  const kind = GRIDS[isSolved ? "exact" : "simulated"];
  let intervals = kind.intervals[ranges.length - 1];
  for (; ; intervals *= 2) {
    await trials.at(grid(ranges, intervals));
    if (measured().length === 0 && ranges.length === 1) await trials.at(grid(ranges, intervals, NEAR_ENDS));
    await trials.refine(() => (measured().length > 0 ? [] : trials.all()));
    const isFull = (2 * intervals + 1) ** ranges.length > kind.largest;
    if (measured().length > 0 || isFull) break;
  }
  // Only what has a value takes part, and roughly: the climbs look at the rest where it matters.
  if (measured().length > 0) await trials.race(measured(), 2 * effort.precision);

  const spacing = 1 / intervals;
  const ranked = measured().sort((a, b) => +isBetter(b, a) - +isBetter(a, b));
  const around = (centre: Trial): Trial[] => {
    const box = ranges.map((range, i) => [-1.01, 1.01].map((by) => moved(range, centre.setting[i], by * spacing)));
    return ranked.filter(({ setting }) => box.every(([low, high], i) => low <= setting[i] && setting[i] <= high));
  };
  return { starts: ranked.filter((trial) => around(trial)[0] === trial).slice(0, MOST_STARTS), spacing, around };
}
