import { once } from "../../../scenario/once.js";
import { BlockProduct } from "../../chains/qbd/block-product.js";
import { withRoom } from "../../chains/qbd/walk.js";
import { dot, maxNorm, multiply, rowSums, timesColumn, total, transpose } from "../../linalg/index.js";
import {
  type DiscreteDistribution,
  type PmfAccuracy,
  quantileFromTail,
  sdFromVariance,
  tailAllowedBy,
} from "../../numerics/discrete-distribution.js";
import type { Exact } from "../../numerics/exact.js";
import { Budget } from "../../numerics/work.js";
import { type DiscretePhaseType, slotsInPhases } from "./service.js";

/** The distribution of a number of customers, and of the phase in which the first of them is served in the next slot. */
export interface Line {
  /** For 0, 1, 2, … customers in turn, a row over the phases of service. */
  rows: Float64Array;
  accuracy: Required<Omit<PmfAccuracy, "absoluteError">>;
}

const TOO_LONG =
  "the tail of such a long waiting time would take the solver minutes. Ask for its mean and sd, or use longer slots.";

/** The time that it takes to serve a line of customers, which is the waiting time of the one behind them. */
export class ServiceTimes {
  /** Of the rest of a service, from each phase. */
  private readonly means: Float64Array;
  private readonly variances: Float64Array;
  /** Of a whole service. */
  private readonly meanEach: number;
  private readonly varianceEach: number;
  /** What a slot does to a column over the phases, without and with the end of a service. */
  private readonly goesOn: BlockProduct;
  private readonly startsNext: BlockProduct;

  /** `cutoff` is about what may be dropped from a probability. */
  constructor(
    private readonly service: DiscretePhaseType,
    private readonly cutoff: number,
  ) {
    const { start, moves, ends } = service;
    const slots = slotsInPhases(service);
    const means = rowSums(slots).re;
    // Each slot adds the variance of the mean time that is left after it, so no moments are subtracted.
    const added = means.map((mean, from) =>
      means.reduce(
        (sum, next, to) => sum + moves.get(from, to) * (next + 1 - mean) ** 2,
        ends.re[from] * (mean - 1) ** 2,
      ),
    );
    this.means = means;
    this.variances = timesColumn(slots, added);
    this.meanEach = dot(start.re, means);
    this.varianceEach = dot(
      start.re,
      this.variances.map((variance, phase) => variance + (means[phase] - this.meanEach) ** 2),
    );
    this.goesOn = new BlockProduct(transpose(moves));
    this.startsNext = new BlockProduct(transpose(multiply(ends, start)));
  }

  of(line: Line): DiscreteDistribution {
    const { rows } = line;
    const phases = this.means.length;
    const budget = new Budget(undefined, TOO_LONG);
    const tails = once(() => {
      const longer = rows.slice(phases);
      for (let at = longer.length - phases - 1; at >= 0; at--) longer[at] += longer[at + phases];
      return this.overSlots(new Float64Array(phases).fill(1), longer, line, budget);
    });
    const pmfs = once(() => this.overSlots(this.service.ends.re, rows.subarray(phases), line, budget));
    const empty = total(rows.subarray(0, phases));
    // With more than twice the allowed probability, n whole services lie ahead. By Cantelli's inequality they take their
    // mean less one sd, or longer, at least half the time. Starting there lets a hopeless search give up early.
    const leastQuantile = (q: number): number => {
      let [at, mass] = [rows.length, 0];
      while (at > 0 && mass <= 2 * tailAllowedBy(q)) mass += rows[--at];
      const services = Math.max(Math.floor(at / phases) - 1, 0);
      return Math.max(Math.floor(services * this.meanEach - Math.sqrt(services * this.varianceEach)), 0);
    };
    return {
      ...this.moments(line),
      pmf: (k) =>
        k > 0 ? pmfs()(k - 1) : { value: empty, error: empty * line.accuracy.relativeError + line.accuracy.lostMass },
      tail: (k) => tails()(k),
      quantile(q) {
        let k = leastQuantile(q);
        while (tails()(k).value > tailAllowedBy(q)) k++;
        return quantileFromTail(tails(), q, k);
      },
    };
  }

  private moments({ rows, accuracy }: Line): Pick<DiscreteDistribution, "mean" | "sd"> {
    const { means, variances, meanEach, varianceEach } = this;
    const phases = means.length;
    const rounding = (8 + Math.sqrt(rows.length) + phases) * Number.EPSILON;
    /** The mean of a function of the mean and the variance that each state has. */
    const average = (term: (mean: number, variance: number) => number, order: number): Exact => {
      let value = 0;
      for (let at = rows.length - 1; at >= phases; at--) {
        const [others, phase] = [Math.floor(at / phases) - 1, at % phases];
        value += rows[at] * term(means[phase] + others * meanEach, variances[phase] + others * varianceEach);
      }
      value += total(rows.subarray(0, phases)) * term(0, 0);
      const longest = 2 * (rows.length / phases) * (meanEach + Math.sqrt(varianceEach));
      return { value, error: value * (accuracy.relativeError + rounding) + accuracy.lostMass * longest ** order };
    };
    const mean = once(() => average((time) => time, 1));
    return {
      mean,
      sd() {
        const { value, error } = average((time, variance) => variance + (time - mean().value) ** 2, 2);
        const shift = rounding * mean().value;
        return sdFromVariance({ value, error: error + 2 * shift * Math.sqrt(value) + (mean().error + shift) ** 2 });
      },
    };
  }

  /**
   * Σₙ weights(n) · cₖ(n) as a function of k, where the column cₖ(n) is the coefficient of zⁿ in (T + z tβ)ᵏ `last`.
   * For `last` = 1 it is the probability, from each phase, that k slots end just n services. Only the n that matter are
   * kept, so a slot costs about √k rows however long the line is. Nothing is subtracted.
   */
  private overSlots(
    last: Float64Array,
    weights: Float64Array,
    { accuracy }: Line,
    budget: Budget,
  ): (k: number) => Exact {
    const { goesOn, startsNext } = this;
    const phases = last.length;
    const negligible = 1e-8 * this.cutoff;
    const slotsToEmpty = (weights.length / phases) * this.meanEach;
    let [window, spare, values]: Float64Array[] = [last.slice(), new Float64Array(0), new Float64Array(0)];
    // The window holds `width` entries from `first` on, which go with the weights from `low` on.
    let [first, low, width, slots, dropped] = [0, 0, Math.min(phases, weights.length), 0, 0];
    const isDropped = (at: number): boolean => {
      const size = maxNorm(window.subarray(at, at + phases));
      if (size < negligible) dropped += size;
      return size < negligible;
    };
    const slotWork = (): number => 300 + 10 * phases + (width / phases) * (goesOn.work + startsNext.work + 2 * phases);
    const step = (): void => {
      budget.spend(slotWork());
      values = withRoom(values, slots + 1);
      values[slots++] = dot(window.subarray(first, first + width), weights.subarray(low, low + width));
      const wider = Math.min(width + phases, weights.length - low);
      const next = withRoom(spare, wider).fill(0, 0, wider);
      goesOn.addRows(window, first, next, 0, width / phases);
      startsNext.addRows(window, first, next, phases, wider / phases - 1);
      [spare, window, first, width] = [window, next, 0, wider];
      while (width > 0 && isDropped(first + width - phases)) width -= phases;
      for (; width > 0 && isDropped(first); width -= phases) [first, low] = [first + phases, low + phases];
    };
    return (k) => {
      while (slots <= k && width > 0) {
        budget.expect((Math.min(k, slotsToEmpty) - slots) * slotWork());
        step();
      }
      const value = k < slots ? values[k] : 0;
      const relativeError = accuracy.relativeError + 4 * Number.EPSILON * (k + phases + Math.sqrt(weights.length));
      return { value, error: value * relativeError + accuracy.lostMass + dropped };
    };
  }
}
