// How long one station stays active: a chain on the set of the ages of the silent stations.
import { formatCount } from "../../../scenario/errors.js";
import { maxNorm, rescale, total } from "../../linalg/vector.js";
import { logSilence } from "../../numerics/senders.js";
import { choose } from "../../numerics/special.js";
import { simulatedOnly } from "../partial-solver.js";
import { logSuccess, silentCount, type ThresholdAloha } from "./silent-count.js";

const MOST_SETS = 300_000;
/** Sets times slots, and slots. */
const MOST_WORK = 1.5e9;
const MOST_SLOTS = 2e6;
const FLUSHED = 1e-280;
const CHECK_EVERY = 16;
const JAMMED = "once all stations are active, practically no packet is delivered";

/** Slots are counted from 0, in which the station's age is the threshold. */
export interface ActiveTime {
  /** The probability that the station is still active in this slot, and that it succeeds in it. */
  active: number[];
  succeeds: number[];
  /** From the last slot of `active` on, it succeeds in each with a probability between `low` and `high`. */
  hazard: { low: number; value: number; high: number };
  /** In each entry, as a share of it. */
  rounding: number;
}

/** Each set of up to `most` of the ages 1 to `ages`: its size, and the next set without a success and with one. */
function listSets(ages: number, most: number): { sizes: Uint8Array; aged: Int32Array; joined: Int32Array } {
  const offsets = [0];
  for (let k = 0; k <= most; k++) {
    offsets.push(offsets[k] + choose(ages, k));
    if (offsets[k + 1] > MOST_SETS) {
      simulatedOnly(`the solver handles up to ${formatCount(MOST_SETS, "set")} of ages of the silent stations`);
    }
  }
  const rank = (set: number[]): number =>
    set.reduce((sum, age, i) => sum + choose(age - 1, i + 1), offsets[set.length]);
  const count = offsets[most + 1];
  const [sizes, aged, joined] = [new Uint8Array(count), new Int32Array(count), new Int32Array(count)];
  const visit = (set: number[]): void => {
    const [at, older] = [rank(set), set.map((age) => age + 1).filter((age) => age <= ages)];
    sizes[at] = set.length;
    aged[at] = rank(older);
    joined[at] = older.length < most ? rank([1, ...older]) : aged[at];
    if (set.length < most) for (let age = (set.at(-1) ?? 0) + 1; age <= ages; age++) visit([...set, age]);
  };
  visit([]);
  return { sizes, aged, joined };
}

/** If a step scales every entry by a factor within some range, so does every later step, since the chain is linear. */
function hazardRange(before: Float64Array, after: Float64Array): [number, number] {
  let [least, greatest] = [Number.POSITIVE_INFINITY, 0];
  for (let i = 0; i < before.length; i++) {
    if (before[i] < 1e-250 && after[i] < 1e-250) continue;
    least = Math.min(least, after[i] / before[i]);
    greatest = Math.max(greatest, after[i] / before[i]);
  }
  return [1 - greatest - 8 * Number.EPSILON, 1 - least + 8 * Number.EPSILON];
}

/**
 * A station that turns active sees a set of k silent ages in proportion to w_k s(N−k). The chain is stepped without that
 * station's own success, until the rest of the distribution is geometric or negligible.
 */
export function activeTime(model: ThresholdAloha): ActiveTime {
  const { stations, probability, threshold } = model;
  const most = Math.min(stations, threshold) - 1;
  const { sizes, aged, joined } = listSets(threshold - 1, most);
  const bySize = (of: (active: number, silent: number) => number): Float64Array =>
    Float64Array.from({ length: most + 1 }, (_, silent) => of(stations - silent, silent));
  const own = bySize((active) => probability * Math.exp(logSilence(active - 1, probability)));
  const others = bySize((active, silent) => (active - 1) * own[silent]);
  const none = bySize((active) => -Math.expm1(logSuccess(active, probability)));
  if (!(own[0] > 1e-90)) simulatedOnly(JAMMED);

  const { logs, errors } = silentCount(model);
  const weights = bySize((active, k) => (Math.exp(logs[k]) * active * own[k]) / choose(threshold - 1, k));
  let [now, next] = [Float64Array.from(sizes, (size) => weights[size]), new Float64Array(sizes.length)];
  rescale(now, 1 / total(now));
  const [active, succeeds]: number[][] = [[], []];
  const slots = Math.floor(Math.min(MOST_SLOTS, MOST_WORK / sizes.length));
  const giveUp = (): never =>
    simulatedOnly(`with this many sets of ages the solver follows a station for up to ${formatCount(slots, "slot")}`);
  // The sets forget their start only after many thresholds, and the station has not surely succeeded any sooner.
  if (most > 0 && Math.min(20 * threshold, 70 / own[most]) > slots) giveUp();
  for (let slot = 0; slot < slots; slot++) {
    let [mass, leaving] = [0, 0];
    next.fill(0);
    for (let i = 0; i < now.length; i++) {
      const chance = now[i];
      if (chance < FLUSHED) continue;
      mass += chance;
      leaving += chance * own[sizes[i]];
      next[aged[i]] += chance * none[sizes[i]];
      next[joined[i]] += chance * others[sizes[i]];
    }
    active.push(mass);
    succeeds.push(leaving);
    if (slot % CHECK_EVERY === 0 || mass < 1e-200) {
      const range = hazardRange(now, next);
      const [low, high] = [Math.max(range[0], own[0]), Math.min(range[1], own[most])];
      const isGeometric = high - low <= Math.max(1e-12 * low, 64 * Number.EPSILON);
      if (isGeometric && high - low > 1e-3 * low) simulatedOnly(JAMMED);
      if (isGeometric || mass < 1e-30 * low ** 3 || mass < 1e-200) {
        const value = mass > 0 ? leaving / mass : low;
        const rounding = 2 * maxNorm(errors) + Number.EPSILON * (1000 + sizes.length + 8 * slot);
        return {
          active,
          succeeds,
          hazard: { low: Math.min(low, value), value, high: Math.max(high, value) },
          rounding,
        };
      }
    }
    [now, next] = [next, now];
  }
  return giveUp();
}
