// Gated access under arrivals with phases: the chain of the contenders and the phase at the start of an interval.

import { NotCoveredError } from "../../../../scenario/errors.js";
import { addMultiple, Matrix, multiplyAdd, rescale, rowTimes, total } from "../../../linalg/index.js";
import { stationaryWeights } from "../../../linalg/stationary-weights.js";
import { convolve } from "../../../numerics/fft.js";
import { addLatticePmf, type LatticePmf, lastOf } from "../../../numerics/lattice.js";
import { type IntervalCosts, intervalCosts } from "../interval/costs.js";
import { lengthPmfsGivenCount, successPmfsGivenCount } from "../interval/distributions.js";
import { momentsGivenCount } from "../interval/given-count.js";
import type { Resolution } from "../interval/given-poisson.js";
import { type MeanVariance, meanVarianceOf, type Series } from "../interval/series.js";
import { lengthStep, type TreeRules } from "../rules.js";
import { Mixture, ONE_SLOT, REST_OF_SLOT, type SteadyMoments } from "../steady-state.js";
import { Counts, type Move, reversed, withChosenPacket } from "./arrival-counts.js";

export interface Traffic {
  phases: number;
  moves: readonly Move[];
}

/** Lengths whose arrivals are multiplied into the chain together. */
const BATCH = 64;

const SETTLING_STEPS = 20;

/** In light traffic the solve's rounding outweighs the rare large states. It drains from them as the chain runs. */
export function steadyStateOf(transitions: Matrix): Float64Array {
  let weights = stationaryWeights(transitions.clone());
  for (let step = 0; step < SETTLING_STEPS; step++) weights = rowTimes(weights, transitions);
  return rescale(weights, 1 / total(weights));
}

/** What becomes of an interval that starts in one state of a chain, as series of MOMENTS. */
type Outcome = Resolution & IntervalCosts & { contenders: MeanVariance };

/**
 * The moments from the weights of a chain's states: over intervals, and over packets, whose rivals the state then
 * describes. The latter come times the powers 0, 1 and 2 of the whole slots that a packet waits for the gate.
 */
export function momentsOverStates(
  intervals: Float64Array,
  [packets, waits, waitSquares]: readonly Float64Array[],
  outcomeOf: (state: number) => Outcome,
): SteadyMoments {
  const [delay, excess, contenders] = [new Mixture(), new Mixture(), new Mixture()];
  let [idle, collisions, sends] = [0, 0, 0];
  intervals.forEach((weight, state) => {
    const outcome = outcomeOf(state);
    const [[, slot, slotSquare], { mean, variance }] = [outcome.success, outcome.contenders];
    delay.add(packets[state], slot, slotSquare);
    delay.addSums(0, waits[state], waitSquares[state] + 2 * waits[state] * slot);
    excess.add(weight, outcome.excess[1], outcome.excess[2]);
    contenders.add(weight, mean, mean * mean + variance);
    idle += weight * outcome.idle;
    collisions += weight * outcome.collisions;
    sends += packets[state] * outcome.sends;
  });
  const criLength = excess.meanVariance(ONE_SLOT);
  return {
    idle: idle / criLength.mean,
    collision: collisions / criLength.mean,
    transmissions: sends / delay.mass,
    delay: delay.meanVariance(REST_OF_SLOT),
    criLength,
    contenders: contenders.meanVariance(),
  };
}

export class PhaseChain {
  /** The distribution of the contenders. */
  readonly contenders: Float64Array;
  private readonly excess: Series[];
  private readonly longest: number;
  /** For each phase at the start of an interval, the probability of that phase and each length. */
  private readonly lengthsByPhase: Float64Array[];

  /** More than `cap` contenders count as `cap`. */
  constructor(
    private readonly rules: TreeRules,
    private readonly traffic: Traffic,
    readonly cap: number,
  ) {
    const { phases } = traffic;
    this.excess = momentsGivenCount(rules)
      .excess.upTo(cap)
      .slice(0, cap + 1);
    const lengthMoments = this.excess.map(meanVarianceOf).map(({ mean, variance }) => ({ mean: mean + 1, variance }));
    const lengths = lengthPmfsGivenCount(rules, lengthMoments);
    this.longest = Math.max(...lengths.map(lastOf));
    const steady = new Counts(cap, phases);
    steady.weights.set(steadyStateOf(this.transitions(lengths)));
    if (!steady.weights.every((weight) => weight > -1e-9)) {
      throw new NotCoveredError("with these arrivals the steady state depends on the first phase");
    }
    this.contenders = steady.byCount();
    this.lengthsByPhase = Array.from({ length: phases }, (_, phase) => {
      const pmf = new Float64Array(this.longest + 1);
      for (let n = 0; n <= cap; n++) addLatticePmf(pmf, lengths[n], steady.weights[n * phases + phase]);
      return pmf;
    });
  }

  /** The block from n contenders to m is [uᵐ] Σ qₙ(ℓ)D(u)^ℓ, where qₙ is the distribution of the length ℓ. */
  private transitions(lengths: readonly LatticePmf[]): Matrix {
    const { cap, traffic } = this;
    const { phases, moves } = traffic;
    const [step, states] = [lengthStep(this.rules), (cap + 1) * phases];
    const rowSize = phases * states;
    const transitions = Matrix.zeros(states);
    let arrived = Matrix.identity(phases)
      .to2DArray()
      .map((start) => new Counts(cap, phases).seed(start).after(moves));
    const powers = new Matrix(BATCH, rowSize);
    for (let first = 1; first <= this.longest; first += BATCH * step) {
      for (let row = 0; row < BATCH; row++) {
        for (let phase = 0; phase < phases; phase++)
          powers.re.set(arrived[phase].weights, row * rowSize + phase * states);
        for (let slot = 0; slot < step; slot++) arrived = arrived.map((counts) => counts.after(moves));
      }
      const meets = (lattice: LatticePmf): boolean => lattice.first < first + BATCH * step && lastOf(lattice) >= first;
      const [low, end] = [lengths.findIndex(meets), lengths.findLastIndex(meets) + 1];
      const chances = Matrix.build(end - low, BATCH, (i, row) => {
        const index = (first - lengths[low + i].first) / step + row;
        return index >= 0 && index < lengths[low + i].masses.length ? lengths[low + i].masses[index] : 0;
      });
      const rows = new Matrix(end - low, rowSize, transitions.re.subarray(low * rowSize, end * rowSize));
      multiplyAdd(rows, chances, powers);
    }
    return transitions;
  }

  /**
   * For each number of whole slots that a packet waits for the gate, the longest wait first: the packets with that
   * wait, by their rivals so far and the phase after their slot.
   */
  private *packetsByWait(): Generator<[wait: number, packets: Counts]> {
    const { phases, moves } = this.traffic;
    const ownSlot = withChosenPacket(moves);
    let before = new Counts(this.cap, phases);
    for (let wait = this.longest - 1; wait >= 0; wait--) {
      before = before.after(moves).seed(this.lengthsByPhase.map((pmf) => pmf[wait + 1]));
      yield [wait, before.after(ownSlot)];
    }
  }

  moments(): SteadyMoments {
    const { rules, cap, traffic } = this;
    let byPower = [0, 1, 2].map(() => new Counts(cap, traffic.phases));
    for (const [wait, packets] of this.packetsByWait()) {
      byPower = byPower.map((counts, power) => counts.after(traffic.moves).add(packets, wait ** power));
    }
    const success = momentsGivenCount(rules).success.upTo(cap + 1);
    const packets = byPower.map((counts) => counts.byCount());
    return momentsOverStates(this.contenders, packets, (n) => ({
      excess: this.excess[n],
      success: success[n + 1],
      ...intervalCosts(rules, n),
      contenders: { mean: n, variance: 0 },
    }));
  }

  lengthPmf(): Float64Array {
    return this.lengthsByPhase.reduce((sum, pmf) => addMultiple(sum, pmf), new Float64Array(this.longest + 1));
  }

  /** The distribution of the whole slots in a packet's delay. */
  delayPmf(): Float64Array {
    const { rules, cap, longest, traffic } = this;
    const backwards = reversed(traffic.moves);
    const later = [new Counts(cap, traffic.phases).seed(new Float64Array(traffic.phases).fill(1))];
    while (later.length < longest) later.push(later[later.length - 1].after(backwards));
    const waitsByRivals = Array.from({ length: cap + 1 }, () => new Float64Array(longest));
    for (const [wait, packets] of this.packetsByWait()) {
      for (let phase = 0; phase < traffic.phases; phase++) {
        const rivals = convolve(packets.inPhase(phase), later[wait].inPhase(phase));
        for (let n = 0; n < rivals.length; n++) waitsByRivals[Math.min(n, cap)][wait] += rivals[n];
      }
    }
    const slotsOf = successPmfsGivenCount(rules, cap, longest);
    const pmf = new Float64Array(2 * longest);
    for (const [rivals, waits] of waitsByRivals.entries()) addMultiple(pmf, convolve(waits, slotsOf(rivals)));
    return rescale(pmf, 1 / total(pmf));
  }
}
