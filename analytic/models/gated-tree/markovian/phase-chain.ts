// Gated access under arrivals with phases: the chain of the contenders and the phase at the start of an interval. With
// qₙ the distribution of the length for n contenders and D(u) = Σ Dₖuᵏ, its block from n to m contenders is
//   Pₙₘ = [uᵐ] Σ qₙ(ℓ) D(u)^ℓ.
// What follows from a large n is smooth in n, so a few nodes stand for all large counts.
// See docs/methods/gated-tree.md.
import { flagAncestors, separateClasses } from "../../../../scenario/checks/classes.js";
import { NotCoveredError } from "../../../../scenario/errors.js";
import { addMultiple, Matrix, rescale, rowSums, rowTimes, total } from "../../../linalg/index.js";
import { stationaryWeights } from "../../../linalg/stationary-weights.js";
import { addLatticePmf, type LatticePmf, lastOf } from "../../../numerics/lattice.js";
import type { ReportProgress } from "../../../numerics/work.js";
import type { IntervalCosts } from "../interval/costs.js";
import type { Resolution } from "../interval/given-poisson.js";
import type { MeanVariance } from "../interval/series.js";
import { Mixture, ONE_SLOT, REST_OF_SLOT, type SteadyMoments } from "../steady-state.js";
import type { Nodes } from "./count-grid.js";
import type { Move, Traffic } from "./moves.js";
import { type Schedule, SlotStep, scheduleFor } from "./slot-step.js";

/** What becomes of an interval that starts at one node, as series of MOMENTS. */
export type Outcome = Resolution & IntervalCosts & { contenders: MeanVariance };

/** What the chain needs to know of its nodes. */
export interface Basis {
  nodes: Nodes;
  /** Its sizes are in the unit of the nodes. */
  traffic: Traffic;
  /** The moves in the slot of a chosen packet, weighted by their packets, and without the chosen one. */
  ownSlot: readonly Move[];
  lengths: readonly LatticePmf[];
  outcomeAt(value: number): Outcome;
}

/** A smaller transition probability may be the noise of the FFT. */
const LEAST_TRANSITION = 1e-14;

/**
 * Under sure capture, periodic batches can keep intervals in step with their period in several ways, and each is a
 * recurrent class. States that the empty system never reaches are then sent to it, in place. Those are the first states.
 */
function withOneClass(transitions: Matrix, { phases, startsEmpty }: Traffic): Matrix {
  const { rows: states, re } = transitions;
  const canMove = (from: number, to: number): boolean => Math.abs(re[from * states + to]) > LEAST_TRANSITION;
  if (!separateClasses(states, canMove)) return transitions;
  const reached = new Uint8Array(states);
  for (let phase = 0; phase < phases; phase++) flagAncestors(phase, (from, to) => canMove(to, from), reached);
  for (let state = 0; state < states; state++) {
    if (!reached[state]) re.fill(0, state * states, (state + 1) * states)[state * states] = 1;
  }
  if (startsEmpty && !separateClasses(states, canMove)) return transitions;
  throw new NotCoveredError("with these arrivals the steady state may depend on the first phase");
}

const SETTLING_STEPS = 20;

/** In light traffic the solve's rounding outweighs the rare large states. It drains from them as the chain runs. */
function steadyStateOf(transitions: Matrix): Float64Array {
  let weights = stationaryWeights(transitions.clone());
  for (let step = 0; step < SETTLING_STEPS; step++) weights = rowTimes(weights, transitions);
  return rescale(weights, 1 / total(weights));
}

/** Some rows of a matrix, which share its memory. */
const rowsIn = ({ re, columns }: Matrix, first: number, count = 1): Matrix =>
  new Matrix(count, columns, re.subarray(first * columns, (first + count) * columns));

export class PhaseChain {
  /** For each phase at the start of an interval, the probability of that phase and each length. */
  readonly lengthsByPhase: Float64Array[];
  private readonly steady: Float64Array;
  private readonly schedule: Schedule;
  private readonly step: SlotStep;
  private readonly states: number;

  constructor(
    private readonly basis: Basis,
    private readonly progress: ReportProgress,
  ) {
    const { nodes, traffic, lengths } = basis;
    const { phases } = traffic;
    const longest = Math.max(...lengths.map(lastOf));
    this.states = lengths.length * phases;
    this.schedule = scheduleFor(traffic, nodes.counts, longest);
    this.step = new SlotStep(nodes, traffic, this.schedule);
    this.steady = steadyStateOf(withOneClass(this.transitions(), traffic));
    this.lengthsByPhase = Array.from({ length: phases }, (_, phase) => {
      const pmf = new Float64Array(longest + 1);
      for (const [node, length] of lengths.entries()) addLatticePmf(pmf, length, this.steady[node * phases + phase]);
      return pmf;
    });
  }

  private transitions(): Matrix {
    const { states, step, basis } = this;
    const [{ lanes, slots }, { phases }] = [this.schedule, basis.traffic];
    const transitions = Matrix.zeros(states);
    // For each lane and each first phase, the arrivals of all slots so far.
    let arrived = new Matrix(lanes * phases, states);
    for (let phase = 0; phase < phases; phase++) arrived.set(phase, phase, 1);
    for (let lane = 1; lane < lanes; lane++) {
      rowsIn(arrived, lane * phases, phases).re.set(step.leap(rowsIn(arrived, (lane - 1) * phases, phases)).re);
    }
    const blocks = basis.lengths.map((_, node) => rowsIn(transitions, node * phases, phases).re);
    for (let slot = 1; slot <= slots; slot++) {
      this.progress("the chain of the contenders", { done: slot - 1, total: slots });
      arrived = step.next(arrived);
      for (let lane = 0; lane < lanes; lane++) {
        const block = rowsIn(arrived, lane * phases, phases).re;
        basis.lengths.forEach(({ first, stride, masses }, node) => {
          const at = (lane * slots + slot - first) / stride;
          if (at >= 0 && at < masses.length && Number.isInteger(at)) addMultiple(blocks[node], block, masses[at]);
        });
      }
    }
    return transitions;
  }

  /**
   * The packets of an interval by their rivals, times the powers 0, 1 and 2 of the whole slots r that they wait for the
   * gate: Σ rᵖ Yᵣ D′(u) D(u)ʳ, where Yᵣ = νᵣ₊₁ + Yᵣ₊₁ D(u) and ν is `lengthsByPhase`. Both are sums by Horner's rule,
   * from the longest wait down.
   */
  private packetsByPower(): Float64Array[] {
    const { states, step, basis, lengthsByPhase } = this;
    const { lanes, slots } = this.schedule;
    const ownSlot = new SlotStep(basis.nodes, { ...basis.traffic, moves: basis.ownSlot }, this.schedule);
    const waitAt = (lane: number, slot: number): number => (lanes - lane) * slots - 1 - slot;
    const advance = (before: Matrix, slot: number): Matrix => {
      const next = step.next(before);
      for (let lane = 0; lane < lanes; lane++) {
        for (const [phase, pmf] of lengthsByPhase.entries())
          next.re[lane * states + phase] += pmf[waitAt(lane, slot) + 1] ?? 0;
      }
      return next;
    };
    /** Given what each lane adds by itself, makes its rows the sums up to its end. */
    const carryOver = (sums: Matrix, rows: number): void => {
      for (let lane = 1; lane < lanes; lane++) {
        addMultiple(rowsIn(sums, lane * rows, rows).re, step.leap(rowsIn(sums, (lane - 1) * rows, rows)).re);
      }
    };

    let before = new Matrix(lanes, states);
    if (lanes > 1) {
      for (let slot = 0; slot < slots; slot++) before = advance(before, slot);
      carryOver(before, 1);
      before.re.copyWithin(states, 0).fill(0, 0, states);
    }
    let sums = new Matrix(3 * lanes, states);
    for (let slot = 0; slot < slots; slot++) {
      this.progress("the waits for the gate", { done: slot, total: slots });
      before = advance(before, slot);
      const packets = ownSlot.next(before);
      sums = step.next(sums);
      for (let row = 0; row < sums.rows; row++) {
        const lane = Math.floor(row / 3);
        addMultiple(rowsIn(sums, row).re, rowsIn(packets, lane).re, waitAt(lane, slot) ** (row % 3));
      }
    }
    carryOver(sums, 3);
    return [0, 1, 2].map((power) => this.byNode(rowsIn(sums, 3 * (lanes - 1) + power).re));
  }

  private byNode(weights: Float64Array): Float64Array {
    return rowSums(new Matrix(this.basis.lengths.length, this.basis.traffic.phases, weights)).re;
  }

  moments(): SteadyMoments {
    const [packets, waits, waitSquares] = this.packetsByPower();
    const [delay, excess, contenders] = [new Mixture(), new Mixture(), new Mixture()];
    let [idle, collisions, sends] = [0, 0, 0];
    this.byNode(this.steady).forEach((weight, node) => {
      const outcome = this.basis.outcomeAt(this.basis.nodes.values[node]);
      const [[, slot, slotSquare], { mean, variance }] = [outcome.success, outcome.contenders];
      delay.add(packets[node], slot, slotSquare);
      delay.addSums(0, waits[node], waitSquares[node] + 2 * waits[node] * slot);
      excess.add(weight, outcome.excess[1], outcome.excess[2]);
      contenders.add(weight, mean, mean * mean + variance);
      idle += weight * outcome.idle;
      collisions += weight * outcome.collisions;
      sends += packets[node] * outcome.sends;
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
}
