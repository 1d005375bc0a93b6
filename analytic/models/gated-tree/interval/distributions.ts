// The distributions of an interval's length and of a packet's slot in it, from their generating functions at roots of
// unity.
import { isPlain, slotOutcome } from "../../../chains/channel.js";
import { total } from "../../../linalg/vector.js";
import { fftSize, inverseRealFft } from "../../../numerics/fft.js";
import type { LatticePmf } from "../../../numerics/lattice.js";
import type { Budget, ReportExtent } from "../../../numerics/work.js";
import { roughLength } from "../long-intervals.js";
import { channelOf, lengthStep, separationSlots, type TreeRules } from "../rules.js";
import { givenCount, momentsGivenCount, workGivenCount } from "./given-count.js";
import {
  excessGivenPoisson,
  noCollisionProbability,
  sharedWorkGivenPoisson,
  successGivenPoisson,
  workGivenPoisson,
} from "./given-poisson.js";
import { type Algebra, type MeanVariance, meanVarianceOf, NEGLIGIBLE_VALUE, type Series, valuesAt } from "./series.js";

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
const BATCH = 64;

export const inBatches = <Point>(points: readonly Point[]): Point[][] =>
  Array.from({ length: Math.ceil(points.length / BATCH) }, (_, i) => points.slice(i * BATCH, (i + 1) * BATCH));

/** Several generating functions at the points of a circle. */
function valuesOn(
  { size, step, frequencies }: Circle,
  evaluate: (algebra: Algebra) => Series[],
  onStep?: ReportExtent,
): Float64Array[] {
  const values: Float64Array[] = [];
  for (const [place, batch] of inBatches(frequencies).entries()) {
    onStep?.({ done: place * BATCH, total: frequencies.length });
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
    const isLive = (row: Float64Array): boolean => Math.abs(row[2 * i]) + Math.abs(row[2 * i + 1]) > NEGLIGIBLE_VALUE;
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
/** So many frequencies count at every mean. */
const LEAST_POINTS = 20;
/** For each point of a circle: its FFT, and the use of the probability that it gives. */
const FFT_WORK = 120;

/**
 * The length's distribution for Poisson contenders, for ascending means that come in batches of similar size. As the
 * mean grows the distribution becomes smooth, and a frequency whose value has vanished is not looked at again.
 */
export function lengthPmfsGivenPoisson(rules: TreeRules, batches: readonly number[][], budget: Budget): LengthPmf[] {
  const step = lengthStep(rules);
  budget.expect(separationSlots(rules) * LEAST_WORK);
  const workOf = ({ means }: Batch, points: number): number => {
    const top = means[means.length - 1];
    return points * (means.length * (workGivenPoisson(rules, top) + 2 * FFT_WORK) + sharedWorkGivenPoisson(rules, top));
  };
  // The work that is sure to come shows at once most of what is out of range.
  const joint = joined(rules, batches);
  budget.expect(total(joint.map((batch) => workOf(batch, batch.means[0] <= ALL_LIVE ? batch.size / 2 : LEAST_POINTS))));
  let live: LiveCircle = { ...halfCircle(2, step), seenAt: [0, 0] };
  return joint.flatMap((batch) => {
    const { means, spans, size } = batch;
    while (live.size < size) live = doubled(live);
    const circle = live;
    budget.spend(workOf(batch, circle.frequencies.length));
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
 * Roughly the multiplications that `successPmfsGivenPoisson` takes for some ascending means. Past a mean of 100, the
 * transform of the length has vanished at most points, which then cost little.
 */
export function successPmfWork(rules: TreeRules, means: readonly number[], longest: number): number {
  const [middle, top] = [means[Math.floor(0.7 * means.length)], means[means.length - 1]];
  const forEach = workGivenPoisson(rules, Math.min(middle, 100)) + workGivenPoisson(rules, middle) / 4;
  return fftSize(longest + 1) * (means.length * (forEach + 3 * FFT_WORK) + sharedWorkGivenPoisson(rules, top));
}

/**
 * The distribution of the slot in which a packet succeeds, for each mean of its rivals. No interval is longer than
 * `longest`.
 */
export function successPmfsGivenPoisson(
  rules: TreeRules,
  means: readonly number[],
  longest: number,
  onStep?: ReportExtent,
): Float64Array[] {
  const circle = halfCircle(fftSize(longest + 1), 1);
  const values = valuesOn(circle, (algebra) => means.map(successGivenPoisson(rules, algebra)), onStep);
  return values.map((row) => wrappedPmf(circle, row).subarray(0, longest + 1));
}

/** The lengths outside which an interval of this many contenders has a probability below 1e-17. */
function spanGivenCount(rules: TreeRules, contenders: number): { shortest: number; longest: number } {
  const { mean, variance } = meanVarianceOf(momentsGivenCount(rules).excess.upTo(contenders)[contenders]);
  return likelyLengths(rules, { mean: mean + 1, variance });
}

/** The length's distribution for each of some ascending numbers of contenders. */
export function lengthPmfsGivenCount(rules: TreeRules, counts: readonly number[], onStep?: ReportExtent): LatticePmf[] {
  const step = lengthStep(rules);
  const spans = counts.map((count) => spanGivenCount(rules, count));
  const circle = halfCircle(sizeToHold(spans, step), step);
  const evaluate = (algebra: Algebra): Series[] => {
    const { excess } = givenCount(rules, algebra);
    let [next, lastLive] = [0, channelOf(rules).reception];
    return counts.map((count) => {
      for (; next <= count; next++) {
        // The largest group of a split has a factor that has vanished, and so it is with all larger counts.
        if ((next - 1) / rules.split.length > lastLive) return algebra.vanished;
        if (excess.upTo(next)[next] !== algebra.vanished) lastLive = Math.max(lastLive, next);
      }
      return excess.afterCollision(count);
    });
  };
  return valuesOn(circle, evaluate, onStep).map((row, i) => {
    const { resolved } = slotOutcome(channelOf(rules), counts[i]);
    if (resolved === 1) return { first: 1, stride: step, masses: Float64Array.of(1) };
    const wrapped = wrappedPmf(circle, row);
    wrapped[0] += resolved;
    return unwrapped(wrapped, step, spans[i]);
  });
}

/** Roughly the multiplications that `lengthPmfsGivenCount` takes for some counts up to this one. */
export function lengthWorkGivenCount(rules: TreeRules, counts: number, largest: number, length: MeanVariance): number {
  const size = sizeToHold([likelyLengths(rules, length)], lengthStep(rules));
  // The transform of n contenders has vanished at all but some multiple of 1/√n of the points.
  const live = Math.min(size / 2, BATCH + (8 * size) / Math.sqrt(length.variance / lengthStep(rules) ** 2 + 1));
  const least = workGivenCount(rules, Math.min(largest, 100));
  return live * workGivenCount(rules, largest) + (size / 2) * (least + 100 * counts);
}

/** The distribution of the slot in which a packet succeeds, for each of some ascending numbers of rivals. */
export function successPmfsGivenCount(
  rules: TreeRules,
  rivals: readonly number[],
  longest: number,
  onStep?: ReportExtent,
): Float64Array[] {
  const circle = halfCircle(fftSize(longest + 1), 1);
  const evaluate = (algebra: Algebra): Series[] => {
    const { success } = givenCount(rules, algebra);
    return rivals.map((count) => success.upTo(count + 1)[count + 1]);
  };
  return valuesOn(circle, evaluate, onStep).map((row) => wrappedPmf(circle, row).subarray(0, longest + 1));
}
