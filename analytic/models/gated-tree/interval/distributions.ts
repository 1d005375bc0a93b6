// The distributions of an interval's length and of a packet's slot in it, from their generating functions at roots of
// unity.
import { isPlain, slotOutcome } from "../../../chains/channel.js";
import { fftSize, inverseRealFft } from "../../../numerics/fft.js";
import type { LatticePmf } from "../../../numerics/lattice.js";
import type { Budget } from "../../../numerics/work.js";
import { roughLength } from "../long-intervals.js";
import { channelOf, lengthStep, separationSlots, type TreeRules } from "../rules.js";
import { givenCount } from "./given-count.js";
import {
  excessGivenPoisson,
  noCollisionProbability,
  resolutionGivenPoisson,
  sharedWorkGivenPoisson,
  VANISHED,
  workGivenPoisson,
} from "./given-poisson.js";
import { type Algebra, type MeanVariance, type Series, valuesAt } from "./series.js";

/** The lengths outside which an interval has a probability below 1e-17. */
export function likelyLengths(
  rules: TreeRules,
  { mean, variance }: MeanVariance,
): { shortest: number; longest: number } {
  const range = 9 * Math.sqrt(Math.max(variance, 0));
  const separation = separationSlots(rules);
  // On other channels a length can be all but certain, and its rare shorter values then hardly show in the variance.
  const shortest = mean - range - (isPlain(rules.channel) ? 0 : separation);
  return { shortest: Math.max(1, shortest), longest: Math.ceil(mean + range) + separation };
}

/** Some of the points z = exp(−2πi·frequency/(size·step)). The others are conjugates, or have negligible values. */
interface Circle {
  size: number;
  step: number;
  frequencies: number[];
}

const halfCircle = (size: number, step: number): Circle => ({
  size,
  step,
  frequencies: Array.from({ length: size / 2 + 1 }, (_, frequency) => frequency),
});

/** Points are taken this many at a time, which keeps the series of a recursion in the cache. */
const BATCH = 160;

export const inBatches = <Point>(points: readonly Point[]): Point[][] =>
  Array.from({ length: Math.ceil(points.length / BATCH) }, (_, i) => points.slice(i * BATCH, (i + 1) * BATCH));

/** Several generating functions at the points of a circle. */
function valuesOn({ size, step, frequencies }: Circle, evaluate: (algebra: Algebra) => Series[]): Float64Array[] {
  const values: Float64Array[] = [];
  for (const [place, batch] of inBatches(frequencies).entries()) {
    const angles = batch.map((frequency) => (-2 * Math.PI * frequency) / (size * step));
    evaluate(valuesAt(angles)).forEach((series, i) => {
      values[i] ??= new Float64Array(2 * frequencies.length);
      values[i].set(series, 2 * place * BATCH);
    });
  }
  return values;
}

/** A distribution modulo the circle's size. With fewer `points` than that, each stands for as many neighbours. */
function wrappedPmf({ size, frequencies }: Circle, values: Float64Array, points = size): Float64Array {
  const spectrum = new Float64Array(2 * points);
  for (let i = 0; i < frequencies.length; i++) {
    // Only real parts are read, so a conjugate pair adds twice what one of the two does.
    const weight = frequencies[i] === 0 || 2 * frequencies[i] === size ? 1 : 2;
    spectrum[2 * frequencies[i]] = weight * values[2 * i];
    spectrum[2 * frequencies[i] + 1] = weight * values[2 * i + 1];
  }
  return inverseRealFft(spectrum);
}

/** The distribution, modulo `size`, that one generating function gives. */
export function pmfOfSeries(size: number, evaluate: (algebra: Algebra) => Series): Float64Array {
  const circle = halfCircle(size, 1);
  return wrappedPmf(circle, valuesOn(circle, (algebra) => [evaluate(algebra)])[0]);
}

/** Reads the distribution of a length off the wrapped distribution of its excess, which is in units of `stride`. */
function unwrapped(wrapped: Float64Array, stride: number, likely: { shortest: number; longest: number }): LatticePmf {
  const from = Math.floor((likely.shortest - 1) / stride);
  const masses = new Float64Array(Math.min(Math.ceil((likely.longest - 1) / stride) - from + 1, wrapped.length));
  for (let i = 0; i < masses.length; i++) masses[i] = wrapped[(from + i) % wrapped.length];
  return { first: 1 + from * stride, stride, masses };
}

const sizeToHold = (spans: readonly { shortest: number; longest: number }[], step: number): number =>
  fftSize(spans.reduce((widest, { shortest, longest }) => Math.max(widest, longest - shortest), 0) / step + 2);

/** The distribution of an interval's length. */
export interface LengthPmf {
  whole(): LatticePmf;
  /** As few points as give the same mean of every smooth function. A hundred do, however wide the distribution is. */
  thinned(): LatticePmf;
}

/** A circle with the frequencies that still count, and for each the last mean at which its value had not vanished. */
interface LiveCircle extends Circle {
  seenAt: number[];
}

const liveCircle = (size: number, step: number, seen: Iterable<[frequency: number, mean: number]>): LiveCircle => {
  const entries = [...seen];
  return { size, step, frequencies: entries.map(([frequency]) => frequency), seenAt: entries.map(([, mean]) => mean) };
};

/** The frequencies of a circle twice as large that lie next to those given. */
function doubled({ size, step, frequencies, seenAt }: LiveCircle): LiveCircle {
  const near = new Map<number, number>();
  frequencies.forEach((frequency, i) => {
    for (let next = Math.max(2 * frequency - 1, 0); next <= Math.min(2 * frequency + 1, size); next++) {
      near.set(next, Math.max(near.get(next) ?? 0, seenAt[i]));
    }
  });
  return liveCircle(2 * size, step, near);
}

/**
 * Leaves out the frequencies whose values have vanished at the largest mean. With a reception above 1 the variance can
 * fall again as the mean grows, so a value must have vanished at the means of all the groups of a split as well.
 */
function thinnedOut(rules: TreeRules, circle: LiveCircle, means: number[], values: Float64Array[]): LiveCircle {
  const top = means[means.length - 1];
  if (noCollisionProbability(rules, top) > 0) return { ...circle, seenAt: circle.seenAt.map(() => top) };
  const since = top * (channelOf(rules).reception > 1 ? Math.min(...rules.split) : 1);
  const seen = circle.frequencies.map((frequency, i): [number, number] => {
    const isLive = (row: Float64Array): boolean => Math.abs(row[2 * i]) + Math.abs(row[2 * i + 1]) > VANISHED;
    return [frequency, means[values.findLastIndex(isLive)] ?? circle.seenAt[i]];
  });
  const kept = seen.filter(([, mean]) => mean >= since);
  return liveCircle(circle.size, circle.step, kept);
}

/** Up to this mean no frequency has vanished, since no collision at all is still likely enough. */
const ALL_LIVE = 40;

interface Batch {
  means: number[];
  spans: { shortest: number; longest: number }[];
  /** Of the circle that holds the spans. */
  size: number;
}

/**
 * Batches on the same circle can share the values for counts. That pays while no frequency can be dropped between them,
 * and under capture, where those values are most of the work.
 */
function joined(rules: TreeRules, batches: readonly number[][]): Batch[] {
  const [step, lengthOf] = [lengthStep(rules), roughLength(rules)];
  const joint: Batch[] = [];
  for (const means of batches) {
    const spans = means.map((mean) => likelyLengths(rules, lengthOf(mean)));
    const [open, size] = [joint.at(-1), sizeToHold(spans, step)];
    if (open?.size === size && (channelOf(rules).capture > 0 || means[0] <= ALL_LIVE)) {
      open.means.push(...means);
      open.spans.push(...spans);
    } else joint.push({ means: [...means], spans, size });
  }
  return joint;
}

/** Roughly the multiplications, for each slot of `separationSlots`, that the smallest means take. */
const LEAST_WORK = 1500;

/**
 * The length's distribution for Poisson contenders, for ascending means that come in batches of similar size. As the
 * mean grows the distribution becomes smooth, and a frequency whose value has vanished is not looked at again.
 */
export function lengthPmfsGivenPoisson(rules: TreeRules, batches: readonly number[][], budget: Budget): LengthPmf[] {
  const step = lengthStep(rules);
  budget.expect(separationSlots(rules) * LEAST_WORK);
  let live: LiveCircle = { ...halfCircle(2, step), seenAt: [0, 0] };
  return joined(rules, batches).flatMap(({ means, spans, size }) => {
    while (live.size < size) live = doubled(live);
    const [circle, top] = [live, means[means.length - 1]];
    const perPoint = means.length * workGivenPoisson(rules, top) + sharedWorkGivenPoisson(rules, top);
    budget.spend(circle.frequencies.length * perPoint);
    const values = valuesOn(circle, (algebra) => means.map(excessGivenPoisson(rules, algebra)));
    live = thinnedOut(rules, circle, means, values);
    const enough = Math.min(fftSize(2 * circle.frequencies[circle.frequencies.length - 1] + 1), circle.size);
    return means.map((mean, i) => {
      const sample = (points: number): LatticePmf => {
        const wrapped = wrappedPmf(circle, values[i], points);
        wrapped[0] += noCollisionProbability(rules, mean);
        return unwrapped(wrapped, (step * circle.size) / points, spans[i]);
      };
      return { whole: () => sample(circle.size), thinned: () => sample(enough) };
    });
  });
}

/**
 * Roughly the multiplications that `successPmfsGivenPoisson` takes for some means up to this one. Past a mean of 100,
 * the transform of the length has vanished at most points, which then cost little.
 */
export function successPmfWork(rules: TreeRules, means: number, mean: number, longest: number): number {
  const forEach = workGivenPoisson(rules, Math.min(mean, 100)) + workGivenPoisson(rules, mean) / 4;
  return fftSize(longest + 1) * (means * forEach + sharedWorkGivenPoisson(rules, mean));
}

/**
 * The distribution of the slot in which a packet succeeds, for each mean of its rivals. No interval is longer than
 * `longest`.
 */
export function successPmfsGivenPoisson(rules: TreeRules, means: readonly number[], longest: number): Float64Array[] {
  const circle = halfCircle(fftSize(longest + 1), 1);
  const values = valuesOn(circle, (algebra) => {
    const resolutionOf = resolutionGivenPoisson(rules, algebra);
    return means.map((mean) => resolutionOf(mean).success);
  });
  return values.map((row) => wrappedPmf(circle, row).subarray(0, longest + 1));
}

/** The length's distribution for 0, 1, 2, … contenders, whose moments are given. */
export function lengthPmfsGivenCount(rules: TreeRules, lengths: readonly MeanVariance[]): LatticePmf[] {
  const step = lengthStep(rules);
  const spans = lengths.map((length) => likelyLengths(rules, length));
  const circle = halfCircle(sizeToHold(spans, step), step);
  const values = valuesOn(circle, (algebra) => {
    const { excess } = givenCount(rules, algebra);
    return lengths.map((_, n) => excess.afterCollision(n));
  });
  return values.map((row, n) => {
    const { resolved } = slotOutcome(channelOf(rules), n);
    if (resolved === 1) return { first: 1, stride: step, masses: Float64Array.of(1) };
    const wrapped = wrappedPmf(circle, row);
    wrapped[0] += resolved;
    return unwrapped(wrapped, step, spans[n]);
  });
}

/** Gives the distribution of the slot in which a packet succeeds, by its number of rivals. */
export function successPmfsGivenCount(
  rules: TreeRules,
  mostRivals: number,
  longest: number,
): (rivals: number) => Float64Array {
  const circle = halfCircle(fftSize(longest + 1), 1);
  const values = valuesOn(circle, (algebra) =>
    givenCount(rules, algebra)
      .success.upTo(mostRivals + 1)
      .slice(1),
  );
  return (rivals) => wrappedPmf(circle, values[rivals]).subarray(0, longest + 1);
}
