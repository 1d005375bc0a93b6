import { type Complex, Matrix, normaliseRows, stationaryVector } from "../../linalg/index.js";

/** The paper's truncated model, with the mean service as the unit of time. Its symbols are λ, κ, c, a and K. */
export interface WalkParameters {
  rate: number;
  phases: number;
  dataMean: number;
  update: number;
  maxBatch: number;
}

/**
 * The random walk of section 4.1: a step is a batch's work less its own gate period, and the gate count modulates it.
 * The transform of a step is Φ(ω) = Z(ω)·Y(ω), where the diagonal Z holds the data and Y the gate period.
 * The paper prints Y·Z, but the data belong to the batch that the row stands for.
 */
export class ModulatedWalk {
  readonly transitions: Matrix;
  readonly stationary: Float64Array;
  /** The batch size of each gate count. */
  readonly sizes: number[];

  constructor(readonly parameters: WalkParameters) {
    const { rate, phases, maxBatch } = parameters;
    this.sizes = Array.from({ length: maxBatch + 1 }, (_, count) => Math.max(count, 1));
    // The arrivals in a stretch are negative binomial. Each row's common factor goes when the row is scaled.
    const rows = this.sizes.map((size) => {
      const row = [1];
      for (let j = 1; j <= maxBatch; j++)
        row.push((row[j - 1] * (phases * size + j - 1) * rate) / (j * (phases + rate)));
      return row;
    });
    this.transitions = normaliseRows(Matrix.from(rows));
    this.stationary = stationaryVector(this.transitions);
  }

  /** A stretch between two gate counts is Erlang with this many phases, each of rate κ + λ. */
  private stages(from: number, to: number): number {
    return this.parameters.phases * this.sizes[from] + to;
  }

  /** The mean work of a batch over the mean gate period. */
  load(): number {
    const { rate, phases, dataMean, update } = this.parameters;
    let [work, period] = [0, this.stationary[0] / rate];
    for (const [from, size] of this.sizes.entries()) {
      for (const to of this.sizes.keys()) {
        const chance = this.stationary[from] * this.transitions.get(from, to);
        const stretch = this.stages(from, to) / (phases + rate);
        work += chance * (size * dataMean + (from > 0 ? update * stretch : 0));
        period += chance * stretch;
      }
    }
    return work / period;
  }

  /** Z⁻¹ − Y and its derivative, as functions of x = 1 + ωc. It is singular where I − Φ is, and has no pole at x = 0. */
  characteristic(x: Complex): { value: Matrix; slope: Matrix } {
    const { rate, phases, dataMean, update } = this.parameters;
    const omega = x.minus(1).over(dataMean);
    /** The transform of minus `share` times an exponential time, and its logarithmic derivative in x. */
    const stage = (stageRate: number, share: number): [Complex, Complex] => {
      const inverse = omega.times(-share).plus(stageRate).inverse();
      return [inverse.times(stageRate), inverse.times(share / dataMean)];
    };
    const [value, slope] = [Matrix.zeros(this.sizes.length), Matrix.zeros(this.sizes.length)];
    for (const [from, size] of this.sizes.entries()) {
      const [serving, servingSlope] = stage(phases + rate, from === 0 ? 1 : 1 - update);
      const [idle, idleSlope] = stage(rate, from === 0 ? 1 : 0);
      for (const to of this.sizes.keys()) {
        const stages = this.stages(from, to);
        const entry = serving.pow(stages).times(idle).times(-this.transitions.get(from, to));
        const entrySlope = entry.times(servingSlope.times(stages).plus(idleSlope));
        value.set(from, to, from === to ? entry.plus(x.pow(size)) : entry);
        slope.set(from, to, from === to ? entrySlope.plus(x.pow(size - 1).times(size)) : entrySlope);
      }
    }
    return { value, slope };
  }
}
