import type { Complex } from "../../linalg/index.js";

/** The distribution of a number of ticks: `chances[j]` belongs to `first + j` ticks. */
export interface TickPmf {
  first: number;
  chances: Float64Array;
}

/** A Poisson clock on whose ticks every phase of a service ends. */
export interface Clock {
  rate: number;
  /** The number of phases. A service's variance is at least its inverse. */
  phases: number;
  /** Multiplications that `addService` spends on each tick of a distribution. */
  costPerTick: number;
  /** The distribution of the ticks after one more service. */
  addService(ticks: TickPmf): TickPmf;
}

/** One service B at queue 1, measured in units of its own mean. b(s) is its Laplace transform. */
export interface ServiceTime {
  /** The mean in the user's units. */
  unit: number;
  /** 1 − b(s), with all its digits near s = 0. Not finite at or left of the transform's first pole. */
  complement(s: Complex): Complex;
  /** E[exp(−at·B)·(step·B)ᵏ]/k! for k < terms: scaled moments at 0, and the pmf of Poisson arrivals at `step`. */
  expand(at: number, step: number, terms: number): Float64Array;
  /** The work of one call of `complement`, where the simplest distribution's is 1. */
  cost: number;
  /** Absent for a deterministic service. */
  clock?: Clock;
}

/** E B² and E B³. */
export function higherMoments(service: ServiceTime): { second: number; third: number } {
  const scaled = service.expand(0, 1, 4);
  return { second: 2 * scaled[2], third: 6 * scaled[3] };
}
