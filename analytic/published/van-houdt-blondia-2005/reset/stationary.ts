import { BeyondReachError } from "../../../../scenario/errors.js";
import { once } from "../../../../scenario/once.js";
import { Matrix, maxAbs, rowSums, scale, total } from "../../../linalg/index.js";
import {
  type DiscreteDistribution,
  fromPmf,
  type PmfAccuracy,
  sdFromMoments,
} from "../../../numerics/discrete-distribution.js";
import type { Exact } from "../../../numerics/exact.js";
import { noStationaryVector } from "./sylvester.js";
import { blockOfProduct, fftMultiplier, geometricTimes, type Toeplitz, timesGeometric } from "./toeplitz.js";

/**
 * The stationary vector of a reset chain, scaled to one cycle from reset to reset. Every reset leads to the same
 * distribution, so the papers' boundary equation comes down to the visits from that distribution: block i holds those
 * after i falls of the counter.
 */
export interface ResetVector {
  /** The marks on each of the lowest levels, by phase. */
  lower: readonly Toeplitz[];
  /** The marks on the i-th level after those, from 0, are start · rateⁱ · ending. */
  start: Toeplitz;
  rate: Toeplitz;
  ending: Toeplitz;
  /** start · (I − rate)⁻¹. */
  summed: Toeplitz;
  /** The steps, by phase if all levels have the same phases. */
  steps: Toeplitz;
  /** For a tree whose steps are all marked: the marks, weighted by the sum of the numbers in the node's string. */
  stringSums?: () => Toeplitz;
}

export interface ResetChain {
  /** With so many phases, and this probability that a mark lowers the counter. */
  solve(phases: number, chance: number): ResetVector;
  /** Roughly the flops of that. */
  work(phases: number, chance: number): number;
}

/** The most numbers to hold for the levels, and the most levels. */
const MAX_ENTRIES = 4e7;
const MAX_LEVELS = 20_000;
/** The FFT's noise hides any smaller tail. */
const NEGLIGIBLE_TAIL = 1e-14;

/** A solved reset chain. Its levels are found one from another when they are first needed. */
export class ResetRun {
  readonly vector: ResetVector;
  /** The marks from a row of the geometric levels: on its own level, and on all from there up. */
  readonly onLevel: Toeplitz;
  readonly fromLevel = once(() => geometricTimes(this.vector.rate, this.onLevel, this.phases));
  readonly summedTwice = once(() => timesGeometric(this.vector.summed, this.vector.rate, this.phases));
  readonly mostLevels: number;
  private readonly levels: Matrix[];
  private readonly timesRate = once(() => fftMultiplier(this.vector.rate, this.phases));

  constructor(
    chain: ResetChain,
    readonly phases: number,
    readonly chance: number,
  ) {
    this.vector = chain.solve(phases, chance);
    this.onLevel = this.vector.ending.map(rowSums);
    this.levels = [Matrix.fromBlocks(this.vector.start.map((row) => [row]))];
    this.mostLevels = Math.min(Math.floor(MAX_ENTRIES / this.levels[0].re.length), MAX_LEVELS);
  }

  /** start · rateⁱ, with one row for each block. */
  level(i: number): Matrix {
    const { levels } = this;
    while (levels.length <= i) {
      const last = levels[levels.length - 1];
      if (maxAbs(last) < 1e-30) return Matrix.zeros(last.rows, last.columns);
      if (levels.length >= this.mostLevels) throw this.tooManyLevels();
      levels.push(this.timesRate()(last));
    }
    return levels[i];
  }

  tooManyLevels(): BeyondReachError {
    return new BeyondReachError(
      `the reset chain would need more than ${this.mostLevels} levels, one by one; use --method best`,
    );
  }
}

/** The state at the mark that lowers the counter for the `falls`-th time. A chain of that many phases resets there. */
export class AtMark {
  /** The mean number of that mark. */
  readonly mark: number;
  /** The marks by phase on each of the lowest levels, and last on all the others. They sum to 1. */
  readonly parts: readonly Matrix[];
  readonly relativeError: number;
  private readonly block: number;
  private readonly weight: number;

  constructor(
    private readonly run: ResetRun,
    falls: number,
  ) {
    const { lower, summed, ending } = run.vector;
    this.block = falls - 1;
    this.mark = Math.round(falls / run.chance);
    const parts = [...lower.map((level) => level[this.block]), blockOfProduct(summed, ending, this.block)];
    this.weight = 1 / total(parts.map(({ re }) => total(re)));
    // The counter falls exactly once in each block, so what the weight misses of its probability is rounding.
    const defect = Math.abs(run.chance / this.weight - 1);
    if (!(defect < 1e-5)) throw noStationaryVector();
    this.parts = parts.map((part) => scale(part, this.weight));
    this.relativeError = 8 * defect + 1e-14 + 8 * this.mark * Number.EPSILON;
  }

  withError(value: number): Exact {
    return { value, error: this.relativeError * Math.abs(value) };
  }

  /** The mean number of steps up to this mark, in the phases that pass a test. */
  steps(counts = (_phase: number): boolean => true): Exact {
    const blocks = this.run.vector.steps.slice(0, this.block + 1);
    return this.withError(total(blocks.map(({ re }) => total(re.filter((_, phase) => counts(phase))))));
  }

  stringSum(): Exact {
    return this.withError(this.weight * total(this.run.vector.stringSums?.()[this.block].re ?? [Number.NaN]));
  }

  phaseDistribution(): DiscreteDistribution {
    const pmf = new Float64Array(Math.max(...this.parts.map(({ columns }) => columns)));
    for (const { re } of this.parts) for (const [phase, chance] of re.entries()) pmf[phase] += chance;
    return fromPmf(pmf, { relativeError: this.relativeError, absoluteError: 1e-15 });
  }

  levelDistribution(): DiscreteDistribution {
    const { run } = this;
    const head = this.parts.slice(0, -1).map(({ re }) => total(re));
    const overHead = (weight: (level: number) => number): number =>
      total(head.map((chance, level) => chance * weight(level)));
    // With M = (I − R)⁻¹, the sums of Rⁱ, (i + 1)Rⁱ and (i + 1)²Rⁱ are M, M² and 2M³ − M².
    const weigh = (rows: Toeplitz): number => this.weight * blockOfProduct(rows, run.fromLevel(), this.block).re[0];
    const [mass, first] = [total(this.parts[head.length].re), once(() => weigh(run.vector.summed))];
    const offset = head.length - 1;
    const mean = (): Exact => this.withError(overHead((level) => level) + offset * mass + first());
    const square = (): number =>
      overHead((level) => level ** 2) + offset ** 2 * mass + (2 * offset - 1) * first() + 2 * weigh(run.summedTwice());
    const probability = (value: number, level: number): Exact => ({
      value,
      error: this.relativeError * Math.abs(value) + noiseAt(Math.min(level, run.mostLevels)),
    });
    return {
      mean,
      sd: () => sdFromMoments(mean(), this.withError(square())),
      pmf: (k) => probability(k < head.length ? head[k] : this.levelTimes(k - head.length, run.onLevel).re[0], k),
      tail: (k) =>
        probability(
          overHead((level) => Number(level > k)) +
            (k < head.length ? mass : this.levelTimes(k - offset, run.fromLevel()).re[0]),
          k,
        ),
    };
  }

  /** The marks by phase on every level, until the rest is negligible. */
  levels(): { levels: Matrix[]; accuracy: PmfAccuracy } {
    const distribution = this.levelDistribution();
    if (distribution.mean().value > this.run.mostLevels / 2) throw this.run.tooManyLevels();
    const levels = this.parts.slice(0, -1);
    for (let i = 0; distribution.tail(levels.length - 1).value > NEGLIGIBLE_TAIL; i++)
      levels.push(this.levelTimes(i, this.run.vector.ending));
    return {
      levels,
      accuracy: { relativeError: this.relativeError, absoluteError: noiseAt(levels.length), lostMass: NEGLIGIBLE_TAIL },
    };
  }

  private levelTimes(i: number, right: Toeplitz): Matrix {
    const { re: rows, columns: order } = this.run.level(i);
    const result = Matrix.zeros(1, right[0].columns);
    const { re: sums, columns } = result;
    for (let j = 0; j <= Math.min(this.block, right.length - 1); j++) {
      for (let phase = 0; phase < order; phase++) {
        const entry = this.weight * rows[(this.block - j) * order + phase];
        for (let column = 0; column < columns; column++) sums[column] += entry * right[j].re[phase * columns + column];
      }
    }
    return result;
  }
}

/** The absolute error of a probability after so many FFT products. */
const noiseAt = (level: number): number => Number.EPSILON * (10 + level);
