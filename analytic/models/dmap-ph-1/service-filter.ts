import { UNDERFLOW } from "../../chains/qbd/walk.js";
import { total } from "../../linalg/index.js";
import type { DiscretePhaseType } from "./service.js";

/**
 * Adds a service time to a distribution, slot by slot: what starts service goes in, and what ends it one slot later
 * comes out. A slot costs as much as the service has moves, where a convolution would cost as much as it has possible
 * lengths.
 */
export class ServiceFilter {
  /** The work of one slot. */
  readonly work: number;
  /** The mass in each phase of service, now and in the next slot. */
  private state: Float64Array;
  private spare: Float64Array;
  /** The moves into phase s are those from `firstMove[s]` up to `firstMove[s + 1]`. */
  private readonly firstMove: Int32Array;
  private readonly sources: Int32Array;
  private readonly chances: Float64Array;

  constructor(private readonly service: DiscretePhaseType) {
    const { moves } = service;
    const phases = Array.from({ length: moves.rows }, (_, phase) => phase);
    const into = phases.map((to) => phases.filter((from) => moves.get(from, to) > 0));
    this.state = new Float64Array(moves.rows);
    this.spare = new Float64Array(moves.rows);
    this.firstMove = new Int32Array(moves.rows + 1);
    for (const phase of phases) this.firstMove[phase + 1] = this.firstMove[phase] + into[phase].length;
    this.sources = Int32Array.from(into.flat());
    this.chances = Float64Array.from(into.flatMap((sources, to) => sources.map((from) => moves.get(from, to))));
    this.work = this.sources.length + 2 * moves.rows;
  }

  /** Empties the filter, and gives the mass that was still in service. */
  clear(): number {
    const left = this.inService();
    this.state.fill(0);
    return left;
  }

  inService(): number {
    return total(this.state);
  }

  /** One slot, in which `starting` begins its service. Gives the mass whose service ends with it. */
  step(starting: number): number {
    const { state, spare, firstMove, sources, chances } = this;
    const start = this.service.start.re;
    const ends = this.service.ends.re;
    let ending = 0;
    for (let phase = 0, move = 0; phase < state.length; phase++) {
      let mass = starting * start[phase];
      for (const last = firstMove[phase + 1]; move < last; move++) mass += state[sources[move]] * chances[move];
      spare[phase] = mass < UNDERFLOW ? 0 : mass;
      ending += mass * ends[phase];
    }
    this.state = spare;
    this.spare = state;
    return ending;
  }
}
