// Whether a measured quantity has stopped moving. The backlog may settle long before a protocol's own state does.
import { max, mean, median, min, sampleVariance, sumSimple } from "simple-statistics";
import { samplePoints } from "./settling.js";

/** The observations in some stretch of a replication. */
export type Reading = readonly [count: number, sum: number];

/** For each replication, one quantity's running totals at the sample points of one doubling. */
export type Readings = readonly (readonly Reading[])[];

/** A difference counts from this many standard errors. */
const SIGNIFICANT = 4.5;
/** Twice the backlog's limit, since means over blocks hide the variation within them. */
const MOST_CORRELATION = 10;

export const pooledMean = (readings: readonly Reading[]): number =>
  sumSimple(readings.map(([, sum]) => sum)) / sumSimple(readings.map(([count]) => count));

export const finalReadings = (readings: Readings): Reading[] => readings.map((row) => row[row.length - 1]);

/** By how much each block between two sample points exceeds `level`, per step. A block with no observation gives 0. */
function excessPerStep(readings: Readings, length: number, level: number): number[][] {
  const points = samplePoints(length);
  return readings.map((row) =>
    row
      .slice(1)
      .map(([count, sum], i) => (sum - row[i][1] - level * (count - row[i][0])) / (points[i + 1] - points[i])),
  );
}

const meanOverReplications = (blocks: number[][]): number[] =>
  blocks[0].map((_, i) => mean(blocks.map((row) => row[i])));

/** The variance of a series' mean, from its successive differences. A trend hardly adds to it, and a period does. */
const jitter = (series: number[]): number =>
  mean(series.slice(1).map((value, i) => (value - series[i]) ** 2)) / 2 / series.length;

const slope = (series: number[]): number =>
  mean(series.slice(series.length / 2)) - mean(series.slice(0, series.length / 2));

/**
 * Whether a quantity still moves from one doubling to the next, or the replications have yet to forget their own past.
 * A drift that is dying away, and is already far below the precision, does not count.
 */
export function stillMoves(earlier: Readings, latest: Readings, length: number, precision: number): boolean {
  const last = finalReadings(latest);
  const level = pooledMean(last);
  if (!Number.isFinite(level)) return false;
  const [before, after] = [excessPerStep(earlier, length / 2, level), excessPerStep(latest, length, level)];
  const scale = (Math.abs(level) * mean(last.map(([count]) => count))) / (length / 2);
  const spread = sampleVariance(after.flat());
  const remembers =
    Math.sqrt(spread) > 1e-9 * scale && after[0].length * sampleVariance(after.map(mean)) > MOST_CORRELATION * spread;
  // A running mean never forgets, but its replications close in on each other.
  const closesIn = Math.sqrt(spread) < precision * scale && spread < 0.75 * sampleVariance(before.flat());
  if (remembers && !closesIn) return true;

  const gains = after.map((row, i) => mean(row) - mean(before[i]));
  const series = [before, after].map(meanOverReplications);
  const variance = Math.max(sampleVariance(gains) / gains.length, sumSimple(series.map(jitter)));
  const gain = Math.abs(mean(gains));
  const diesAway = gain < (precision / 10) * scale && Math.abs(slope(series[1])) <= 0.75 * Math.abs(slope(series[0]));
  return gain > SIGNIFICANT * Math.sqrt(variance) && gain > 1e-9 * scale && !diesAway;
}

/** Each replication's part in the error of a pooled mean. */
function influences(readings: readonly Reading[]): number[] {
  const [level, usualCount] = [pooledMean(readings), mean(readings.map(([count]) => count))];
  return readings.map(([count, sum]) => (sum - level * count) / usualCount);
}

/** Whether two groups of replications, or two stretches of one group, have means that differ by more than `least` of them. */
export function meansDiffer(
  one: readonly Reading[],
  other: readonly Reading[],
  errors: number,
  least: number,
): boolean {
  const means = [one, other].map(pooledMean);
  const gap = Math.abs(means[0] - means[1]);
  const variance = sumSimple([one, other].map((group) => sampleVariance(influences(group)) / group.length));
  return gap > errors * Math.sqrt(variance) && gap > least * Math.max(...means.map(Math.abs));
}

/** A replication's mean in each block between two sample points that has an observation. */
const blockMeans = (row: readonly Reading[]): number[] =>
  row.slice(1).flatMap(([count, sum], i) => (count > row[i][0] ? (sum - row[i][1]) / (count - row[i][0]) : []));

/**
 * Whether some replication of one group spends most of its time beyond anything that the other group shows, by more than
 * `least` of that. If only a few are caught in another regime, they widen their group's standard error as much as they move its mean.
 */
export function someStandsApart(one: Readings, other: Readings, least: number): boolean {
  const seenThroughout = (group: Readings): number[][] =>
    group.map(blockMeans).filter((blocks, i) => 2 * blocks.length >= group[i].length);
  const usual = seenThroughout(other).flat();
  if (usual.length === 0) return false;
  const [low, high] = [min(usual), max(usual)];
  return seenThroughout(one)
    .map(median)
    .some((level) => level > high + least * Math.abs(high) || level < low - least * Math.abs(low));
}
