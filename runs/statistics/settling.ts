import { mean, min, sampleStandardDeviation, sampleVariance } from "simple-statistics";

/** The backlog of each replication, at SAMPLES points of each of the last two doublings of its length. */
export interface BacklogSamples {
  earlier: number[][];
  latest: number[][];
}

const SAMPLES = 32;
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;
/** The backlog must forget itself within this many spacings of the samples, which is a thirteenth of the length. */
const MOST_CORRELATION = 5;

/** Where to sample the second half of a run. The spacing is uneven, so that no period can hide in it. */
export function samplePoints(length: number): number[] {
  const spacing = length / 2 / SAMPLES;
  return Array.from(
    { length: SAMPLES },
    (_, i) => length / 2 + (i + 1) * spacing - Math.floor(((i * GOLDEN_RATIO) % 1) * spacing),
  );
}

/** The marginal standard error rule (MSER): the number of leading values whose removal leaves the surest mean. */
export function mserTruncation(series: readonly number[]): number {
  const scores = Array.from({ length: Math.floor(0.75 * series.length) }, (_, cut) => {
    const rest = series.slice(cut);
    return sampleVariance(rest) / rest.length;
  });
  return scores.indexOf(Math.min(...scores));
}

/**
 * Whether the replications have forgotten their empty start. MSER must find no trend in the second half of their mean
 * backlog. That alone would pass a backlog that wanders slowly, as it does next to capacity, so the correlation time
 * must be short too: the replications' own means must differ far less than single samples do. A frame's sawtooth can hide a
 * trend from both, so the lowest backlog must not have risen in nearly every replication.
 */
export function hasSettled({ earlier, latest }: BacklogSamples): boolean {
  if (latest.filter((row, i) => min(row) > min(earlier[i])).length >= 0.9 * latest.length) return false;
  const spread = sampleVariance(latest.flat());
  const correlation = spread > 0 ? (SAMPLES * sampleVariance(latest.map(mean))) / spread : 0;
  const meanOver = (samples: number[][]): number[] => samples[0].map((_, i) => mean(samples.map((row) => row[i])));
  const lead = meanOver(earlier).filter((_, i) => i % 2 === 1);
  return correlation <= MOST_CORRELATION && mserTruncation([...lead, ...meanOver(latest)]) <= lead.length;
}

/**
 * Whether a series stays about one level. Von Neumann's ratio, of the mean square step to the variance, is near 2 for n
 * independent values, near 6/n for a random walk, and smaller still for a trend.
 */
export const isPlateau = (series: readonly number[]): boolean =>
  mean(series.slice(1).map((value, i) => (value - series[i]) ** 2)) >= sampleVariance([...series]);

const LEAST_GROWN_BACKLOG = 5000;

/**
 * The growth of the backlog in a step, if it plainly grows without end: it is large, it nearly doubles with the length,
 * and all replications gain alike. On its way up from empty, a stable backlog grows only as the root of the length,
 * and its gains scatter by more than their mean. `start` is what a surge has brought.
 */
export function steadyGrowth({ earlier, latest }: BacklogSamples, length: number, start = 0): number | undefined {
  const gains = latest.map((row, replication) => mean(row) - mean(earlier[replication]));
  const gain = mean(gains);
  const level = mean(latest.flat()) - start;
  const grows =
    level >= Math.max(LEAST_GROWN_BACKLOG, start) &&
    gain >= 0.43 * level &&
    sampleStandardDeviation(gains) <= 0.35 * gain;
  return grows ? gain / (0.375 * length) : undefined;
}
