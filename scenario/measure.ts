export const STATISTICS = ["mean", "sd", "pmf", "tail", "quantile"] as const;
export type Statistic = (typeof STATISTICS)[number];

/** One number to find: `quantity[@n][.statistic]`. */
export interface Measure {
  /** The measure as typed, which keys it in the results. A range gives one measure for each n. */
  key: string;
  quantity: string;
  /** The n of `@n`, counting from 1. Absent in steady state. */
  index?: number;
  statistic: Statistic;
  /** The k of `pmf(k)`, the x of `tail(x)` or the q of `quantile(q)`. 0 for a mean or an sd. */
  argument: number;
}

export interface TransientMeasure extends Measure {
  index: number;
}

export const isTransient = (measure: Measure): measure is TransientMeasure => measure.index !== undefined;
export const isCapacity = (measure: Measure): boolean => measure.quantity === "capacity";
export const isSteady = (measure: Measure): boolean => !isTransient(measure) && !isCapacity(measure);
