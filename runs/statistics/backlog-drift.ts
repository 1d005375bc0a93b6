// The mean change of a large backlog per step. See docs/methods/capacity.md.
import { mean, min, sampleCovariance, sampleVariance, sumSimple } from "simple-statistics";
import { type BacklogSamples, samplePoints } from "./settling.js";

export interface Drift {
  value: number;
  standardError: number;
  /** No replication came near the empty system, which would have added to the drift. */
  isClear: boolean;
  /** Most of the error is from a slow bend in the mean backlog. */
  isBent: boolean;
}

/** The packets that had arrived at each sample point, and how many a step brings on average. */
export interface ArrivalCounts extends BacklogSamples {
  perStep: number;
}

const joined = ({ earlier, latest }: BacklogSamples): number[][] => earlier.map((row, i) => [...row, ...latest[i]]);

/** From the mean over the earlier doubling to that over the latest. */
const gainOf = (row: number[]): number => mean(row.slice(row.length / 2)) - mean(row.slice(0, row.length / 2));

/**
 * The variance that a pattern common to all replications, such as the sawtooth of a frame, may add to the gain. It is
 * taken from the scatter of their mean about a line, over the number of independent stretches in that scatter.
 */
function commonPattern(series: number[], points: number[]): { variance: number; isSlow: boolean } {
  const slope = sampleCovariance(points, series) / sampleVariance(points);
  const rest = series.map((value, i) => value - slope * points[i]);
  const scatter = sampleVariance(rest);
  const jumps = mean(rest.slice(1).map((value, i) => (value - rest[i]) ** 2));
  const stretches = scatter > 0 ? Math.max(1, ((rest.length / 4) * jumps) / scatter / 2) : 1;
  return { variance: (2 * scatter) / stretches, isSlow: stretches === 1 };
}

/**
 * The drift over the last three quarters of a run of this length. The arrivals' excess over their mean is a control
 * variate, so bursts cost little. The standard error is that of the regression's intercept.
 */
export function driftOf(backlog: BacklogSamples, length: number, arrivals?: ArrivalCounts): Drift {
  const points = [...samplePoints(length / 2), ...samplePoints(length)];
  const rows = joined(backlog);
  const count = rows.length;
  const excess = arrivals
    ? joined(arrivals).map((row) => row.map((packets, i) => packets - arrivals.perStep * points[i]))
    : rows.map((row) => row.map(() => 0));
  const [rawGains, luck] = [rows.map(gainOf), excess.map(gainOf)];
  // Arrivals that vary by less than a packet are as good as fixed.
  const luckVariance = sampleVariance(luck);
  const [weight, leverage] =
    luckVariance > 1 ? [sampleCovariance(rawGains, luck) / luckVariance, mean(luck) ** 2 / luckVariance] : [0, 0];

  const controlled = rows.map((row, r) => row.map((packets, i) => packets - weight * excess[r][i]));
  const gains = controlled.map(gainOf);
  const between = (sampleVariance(gains) * (1 + leverage)) / (count - 2);
  const series = points.map((_, i) => sumSimple(controlled.map((row) => row[i])) / count);
  const common = commonPattern(series, points);
  const span = gainOf(points);
  const floor = Math.max(0.5 * Math.sqrt(sampleVariance(rawGains)), 0.1 * mean(backlog.earlier.flat()));
  return {
    value: mean(gains) / span,
    // A backlog is known only to the nearest packet.
    standardError: Math.sqrt(Math.max(between, common.variance, 1)) / span,
    isClear: min(rows.flat()) > floor,
    isBent: common.isSlow && common.variance > 9 * between,
  };
}
