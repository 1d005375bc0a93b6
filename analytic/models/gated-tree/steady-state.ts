import { tailSums } from "../../numerics/discrete-distribution.js";
import type { MeanVariance } from "./interval/series.js";

export interface SteadyMoments {
  idle: number;
  collision: number;
  transmissions: number;
  delay: MeanVariance;
  criLength: MeanVariance;
  contenders: MeanVariance;
}

/** A distribution on 0, 1, 2, … Its values may carry noise of either sign. */
export interface PmfTable {
  pmf(k: number): number;
  tail(k: number): number;
}

export type Distributed = "criLength" | "contenders" | "delay";

/** The steady state, as one truncation gives it. Each part is computed when first asked for. */
export interface GatedTreeSteadyState {
  moments(): SteadyMoments;
  criLength(): PmfTable;
  contenders(): PmfTable;
  /** P(delay > time). */
  delayTail(time: number): number;
  /** The probability of what a distribution leaves out, where that may be more than its noise. */
  neglected?(quantity: Distributed): number;
}

/** Ever finer truncations. An answer's error is its distance from the answer before it. */
export interface Refinement {
  /** Levels count from 0. One that is too large throws a BeyondReachError. */
  level(level: number): GatedTreeSteadyState;
  levels: number;
  /** The relative error at which refining stops. */
  tolerance: number;
  /** Rounding that every level shares, as a share of a moment and of a probability of 1 (none). */
  rounding?: number;
  /** A less accurate or less complete way, for what this one cannot reach. */
  fallback?: Refinement;
}

export function tableOf(pmf: Float64Array): PmfTable {
  const tails = tailSums(pmf);
  return { pmf: (k) => pmf[k] ?? 0, tail: (k) => tails[k] ?? 0 };
}

/** The tail at any time of a variable that is uniform within each cell, given the distribution of its cell. */
export function continuousTail(cells: PmfTable, cellsPerSlot = 1): (time: number) => number {
  return (time) => {
    const position = Math.max(time, 0) * cellsPerSlot;
    const cell = Math.floor(position);
    return cells.tail(cell) + (cell + 1 - position) * cells.pmf(cell);
  };
}

/** Sums the mass, mean and mean square of a mixture. */
export class Mixture {
  mass = 0;
  private sum = 0;
  private squares = 0;

  add(weight: number, mean: number, square: number): void {
    this.addSums(weight, weight * mean, weight * square);
  }

  addSums(mass: number, sum: number, squares: number): void {
    this.mass += mass;
    this.sum += sum;
    this.squares += squares;
  }

  /** Of the mixture plus an independent variable. */
  meanVariance(plus: MeanVariance = { mean: 0, variance: 0 }): MeanVariance {
    const mean = this.sum / this.mass;
    return { mean: mean + plus.mean, variance: this.squares / this.mass - mean * mean + plus.variance };
  }
}

export const ONE_SLOT: MeanVariance = { mean: 1, variance: 0 };
/** From a packet's arrival to the end of its slot. */
export const REST_OF_SLOT: MeanVariance = { mean: 1 / 2, variance: 1 / 12 };
