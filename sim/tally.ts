import type { Measure, Statistic } from "../scenario/measure.js";
import { enlarged, type Observer } from "./simulator.js";

/** What a tally must keep for some measures of one quantity, beyond its sums. */
export interface TallyPlan {
  /** Ascending. Observations are counted between each two. */
  cuts: number[];
  /** For quantiles: the leading bits of a value's mantissa that pick its bin. */
  binBits?: number;
}

/** Plain data, so that it can move between threads. Its size does not grow with the length of the run. */
export interface Totals {
  count: number;
  sum: number;
  squares: number;
  /** For `@n`: the steps that the paths took to come to their observations, in all. */
  steps?: number;
  /** cells[i] counts the observations above exactly i of the cuts. */
  cells?: Float64Array;
  /** Counts of small whole values, each by itself, and of all others by bin. */
  wholes?: Float64Array;
  bins?: Map<number, number>;
}

const MAX_WHOLE = 4096;
const HIGH_MANTISSA_BITS = 20;

/** A cut is moved by this, so that rounding cannot lift an atom over it. */
const hair = (value: number): number => 1e-12 * Math.abs(value);

/** What each statistic needs beyond the sums: counts between cuts, or a histogram. */
const NEEDS: Record<Statistic, { cuts?(argument: number): number[]; bins?: true }> = {
  mean: {},
  sd: {},
  pmf: { cuts: (k) => [k - Math.max(hair(k), Number.MIN_VALUE), k + hair(k)] },
  tail: { cuts: (x) => [x + hair(x)] },
  quantile: { bins: true },
};

export const cutsOf = ({ statistic, argument }: Measure): number[] => NEEDS[statistic].cuts?.(argument) ?? [];

export function planTally(measures: readonly Measure[], precision: number): TallyPlan {
  const cuts = [...new Set(measures.flatMap(cutsOf))].sort((a, b) => a - b);
  if (!measures.some(({ statistic }) => NEEDS[statistic].bins)) return { cuts };
  return { cuts, binBits: Math.min(14, Math.max(8, Math.ceil(Math.log2(8 / precision)))) };
}

const float = new DataView(new ArrayBuffer(8));

/** Bins are numbered by the exponent and leading mantissa bits of their values, so they have equal relative width. */
function binOf(value: number, bits: number): number {
  float.setFloat64(0, Math.abs(value));
  const bin = float.getInt32(0) >> (HIGH_MANTISSA_BITS - bits);
  return value < 0 ? ~bin : bin;
}

export function edgesOfBin(bin: number, bits: number): [low: number, high: number] {
  const edge = (number: number): number => {
    float.setInt32(0, number << (HIGH_MANTISSA_BITS - bits));
    float.setInt32(4, 0);
    return float.getFloat64(0);
  };
  return bin < 0 ? [-edge(~bin + 1), -edge(~bin)] : [edge(bin), edge(bin + 1)];
}

/** Adds up the observations of one quantity as they come. */
export class Tally implements Observer {
  /** Count, sum, sum of squares and steps. In a typed array they stay unboxed. */
  private readonly sums: Float64Array;
  private readonly keepsDistribution: boolean;
  private readonly cells: Float64Array | undefined;
  private wholes: Float64Array | undefined;
  private readonly bins: Map<number, number> | undefined;

  constructor(
    private readonly plan: TallyPlan,
    earlier: Totals = { count: 0, sum: 0, squares: 0 },
  ) {
    this.sums = Float64Array.of(earlier.count, earlier.sum, earlier.squares, earlier.steps ?? 0);
    const binned = plan.binBits !== undefined;
    this.keepsDistribution = binned || plan.cuts.length > 0;
    this.cells = plan.cuts.length > 0 ? (earlier.cells ?? new Float64Array(plan.cuts.length + 1)) : undefined;
    this.wholes = binned ? (earlier.wholes ?? new Float64Array(8)) : undefined;
    this.bins = binned ? (earlier.bins ?? new Map()) : undefined;
  }

  add(value: number, times: number): void {
    const { sums } = this;
    sums[0] += times;
    sums[1] += value * times;
    sums[2] += value * value * times;
    if (this.keepsDistribution === true) this.addToDistribution(value, times);
  }

  /** The one observation of a path that took so many steps to come to it. */
  addAfter(steps: number, value: number, weight: number): void {
    this.sums[3] += steps;
    this.add(value, weight);
  }

  /** The count and the sum so far. */
  reading(): [count: number, sum: number] {
    return [this.sums[0], this.sums[1]];
  }

  addTotal(total: number, count: number): void {
    this.sums[0] += count;
    this.sums[1] += total;
    if (count > 0) this.sums[2] += (total * total) / count;
  }

  addUpTo(last: number): void {
    const { sums, cells, plan } = this;
    sums[0] += last;
    sums[1] += (last * (last + 1)) / 2;
    sums[2] += (last * (last + 1) * (2 * last + 1)) / 6;
    for (let cell = 0, counted = 0; cells !== undefined && counted < last; cell++) {
      const within = Math.max(0, Math.min(last, Math.floor(plan.cuts[cell] ?? last)));
      cells[cell] += within - counted;
      counted = within;
    }
    for (let value = 1; plan.binBits !== undefined && value <= last; ) {
      const next = value < MAX_WHOLE ? value + 1 : Math.ceil(edgesOfBin(binOf(value, plan.binBits), plan.binBits)[1]);
      this.addToBin(value, Math.min(next, last + 1) - value);
      value = next;
    }
  }

  private addToDistribution(value: number, times: number): void {
    const { cuts } = this.plan;
    if (this.cells) {
      let cell = 0;
      while (cell < cuts.length && value > cuts[cell]) cell++;
      this.cells[cell] += times;
    }
    this.addToBin(value, times);
  }

  private addToBin(value: number, times: number): void {
    if (!this.wholes || !this.bins) return;
    if (value === (value & (MAX_WHOLE - 1))) {
      if (value >= this.wholes.length) this.wholes = enlarged(this.wholes, value);
      this.wholes[value] += times;
    } else {
      const bin = binOf(value, this.plan.binBits ?? 0);
      this.bins.set(bin, (this.bins.get(bin) ?? 0) + times);
    }
  }

  totals(): Totals {
    const [count, sum, squares, steps] = this.sums;
    const { cells, wholes, bins } = this;
    return { count, sum, squares, ...(steps > 0 && { steps }), ...(cells && { cells }), ...(bins && { wholes, bins }) };
  }
}
