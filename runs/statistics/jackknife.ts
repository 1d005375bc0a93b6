import jStat from "jstat";
import { sampleSkewness, sampleVariance, sumSimple } from "simple-statistics";

export interface Jackknifed {
  value: number;
  standardError: number;
  /** Of the replications' contributions. */
  skewness: number;
  /** How far the value moves when each replication is put back in. */
  shifts: number[];
}

/**
 * A function of sums that are pooled over the replications, with its standard error from leaving out each in turn.
 * `columns[k][r]` is replication r's part of the k-th sum. Pooling before dividing avoids the bias of a mean of ratios.
 */
export function jackknife(columns: readonly number[][], statistic: (...sums: number[]) => number): Jackknifed {
  const pooled = columns.map(sumSimple);
  const value = statistic(...pooled);
  const shifts = columns[0].map((_, left) => value - statistic(...pooled.map((sum, k) => sum - columns[k][left])));
  return { value, ...spreadOf(shifts) };
}

export function spreadOf(shifts: number[]): Omit<Jackknifed, "value"> {
  const replications = shifts.length;
  const standardError = ((replications - 1) * Math.sqrt(sampleVariance(shifts))) / Math.sqrt(replications);
  return { shifts, standardError, skewness: standardError > 0 ? sampleSkewness(shifts) : 0 };
}

/** The half-width of a two-sided interval from so many replications, in standard errors. */
export const studentFactor = (confidence: number, replications: number): number =>
  -jStat.studentt.inv((1 - confidence) / 2, replications - 1);
