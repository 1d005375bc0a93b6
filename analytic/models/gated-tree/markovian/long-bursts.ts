// Gated access under Poisson arrivals whose rate depends on a phase, where bursts are too long for a state for each
// count. Given the phases, an interval's contenders are Poisson, and all that follows is smooth in their mean. So the
// chain is on the phase and the nodes of an interpolation in that mean. It gives moments only.
import { formatNumber } from "../../../../scenario/errors.js";
import type { ArrivalProcess } from "../../../chains/arrivals.js";
import { addMultiple, complementOf, Matrix, rowSums, total, transpose } from "../../../linalg/index.js";
import { type Band, bandOf } from "../../../linalg/stationary-weights.js";
import { addLatticePmf, type LatticePmf, lastOf } from "../../../numerics/lattice.js";
import { once } from "../../../numerics/once.js";
import type { Budget, ReportProgress } from "../../../numerics/work.js";
import { budgetFor } from "../budget.js";
import { gatedCapacity } from "../capacity.js";
import { lengthPmfsGivenPoisson } from "../interval/distributions.js";
import { costsGivenPoisson, resolutionGivenPoisson } from "../interval/given-poisson.js";
import { MOMENTS } from "../interval/series.js";
import { roughLength } from "../long-intervals.js";
import { LEVELS } from "../poisson/gated/refinement.js";
import { edgesForMoments, Panels } from "../poisson/panels.js";
import { channelOf, separationSlots, type TreeRules } from "../rules.js";
import type { Refinement, SteadyMoments } from "../steady-state.js";
import { momentsOverStates, steadyStateOf } from "./phase-chain.js";

/** The Poisson rate in each phase, and the moves of the phase after a slot. */
interface Modulation {
  rates: readonly number[];
  transitions: Matrix;
}

const MANY_CONTENDERS = 1000;

/**
 * The θ with which the probability of an interval longer than ℓ falls at least as exp(−θℓ). An interval is the work
 * that stands at the gate, so Lundberg's bound holds: θ is the largest rate at which exp(θ · work) does not grow on
 * average. It sees every burst, however rare.
 */
function decayRate(rules: TreeRules, { rates, transitions }: Modulation): number {
  const slots = 1 / gatedCapacity(rules);
  // With a reception above 1 the variance oscillates, and its peak is used.
  const [{ reception }, lengthOf] = [channelOf(rules), roughLength(rules)];
  const means = Array.from({ length: reception > 1 ? 16 : 1 }, (_, i) => reception * MANY_CONTENDERS * 1.1 ** i);
  const variance = Math.max(...means.map((mean) => lengthOf(mean).variance / mean));
  const shrinks = (decay: number): boolean => {
    const growth = rates.map((rate) => Math.exp(decay * (rate * (slots + (decay * variance) / 2) - 1)));
    const tilted = Matrix.build(rates.length, rates.length, (i, j) => growth[i] * transitions.get(i, j));
    return complementOf(tilted)
      .pivots()
      .every((pivot) => pivot > 0);
  };
  let decay = 0.25;
  while (decay > 1e-9 && !shrinks(decay)) decay /= 1.05;
  return decay;
}

/** Smaller weights are dropped, since arithmetic on subnormal numbers is slow. */
const UNDERFLOW = 1e-200;

/** Moves weights by phase and node, at `phase * nodes + node`, through one slot. */
class SlotStep {
  private readonly nodes: number;
  /** For each phase, where its rate takes each node. Absent for the rate 0. */
  private readonly shifts: (Band[] | undefined)[];
  private readonly shifted: Float64Array;

  constructor(
    private readonly modulation: Modulation,
    panels: Panels,
  ) {
    this.nodes = panels.widths.length;
    this.shifted = new Float64Array(this.nodes);
    const landing = (mean: number): Band => {
      panels.spread(this.shifted.fill(0), mean, 1);
      return bandOf(this.shifted);
    };
    this.shifts = modulation.rates.map((rate) =>
      rate > 0 ? Array.from(panels.widths, (mean) => landing(mean + rate)) : undefined,
    );
  }

  /** In place. Adds to `packets`, if given, the same step weighted by the slot's own packets. */
  advance(weights: Float64Array, spare: Float64Array, packets?: Float64Array): void {
    const { nodes, shifted } = this;
    const { rates, transitions } = this.modulation;
    spare.set(weights);
    weights.fill(0);
    for (let from = 0; from < rates.length; from++) {
      this.shift(spare, from);
      for (let to = 0; to < rates.length; to++) {
        const chance = transitions.get(from, to);
        if (chance === 0) continue;
        for (let node = 0; node < nodes; node++) weights[to * nodes + node] += chance * shifted[node];
        const own = chance * rates[from];
        if (packets && own > 0)
          for (let node = 0; node < nodes; node++) packets[to * nodes + node] += own * shifted[node];
      }
    }
  }

  private shift(weights: Float64Array, phase: number): void {
    const { nodes, shifted } = this;
    const bands = this.shifts[phase];
    shifted.fill(0);
    for (let node = 0; node < nodes; node++) {
      const weight = weights[phase * nodes + node];
      if (Math.abs(weight) < UNDERFLOW) continue;
      if (!bands) shifted[node] = weight;
      else {
        const { first, entries } = bands[node];
        for (let i = 0; i < entries.length; i++) shifted[first + i] += weight * entries[i];
      }
    }
  }
}

/** The stationary weights of the mean contenders and the phase at the start of an interval. */
function steadyWeights(step: SlotStep, phases: number, lengths: readonly LatticePmf[], longest: number): Float64Array {
  const [nodes, states] = [lengths.length, phases * lengths.length];
  const transitions = Matrix.zeros(states);
  const rows = Array.from({ length: states }, (_, row) => transitions.re.subarray(row * states, (row + 1) * states));
  const spare = new Float64Array(states);
  for (let phase = 0; phase < phases; phase++) {
    const arrived = new Float64Array(states);
    arrived[phase * nodes] = 1;
    for (let length = 1; length <= longest; length++) {
      step.advance(arrived, spare);
      for (let node = 0; node < nodes; node++) {
        const { first, stride, masses } = lengths[node];
        const at = (length - first) / stride;
        if (at >= 0 && at < masses.length && Number.isInteger(at)) {
          addMultiple(rows[phase * nodes + node], arrived, masses[at]);
        }
      }
    }
  }
  return steadyStateOf(transitions);
}

/**
 * The packets of an interval by the mean of their rivals, weighted by the powers 0, 1 and 2 of their whole slots of
 * waiting for the gate. The slots are taken in order, so the longest wait comes first.
 */
function packetsByPower(step: SlotStep, lengthsByPhase: readonly Float64Array[], nodes: number): Float64Array[] {
  const blank = (): Float64Array => new Float64Array(lengthsByPhase.length * nodes);
  const [before, packets, spare, byPower] = [blank(), blank(), blank(), [blank(), blank(), blank()]];
  for (let wait = lengthsByPhase[0].length - 2; wait >= 0; wait--) {
    for (const [phase, pmf] of lengthsByPhase.entries()) before[phase * nodes] += pmf[wait + 1];
    step.advance(before, spare, packets.fill(0));
    for (const [power, sums] of byPower.entries()) {
      step.advance(sums, spare);
      addMultiple(sums, packets, wait ** power);
    }
  }
  return byPower;
}

function momentsOn(rules: TreeRules, modulation: Modulation, panels: Panels, budget: Budget): SteadyMoments {
  const [phases, nodes] = [modulation.rates.length, panels.widths.length];
  const lengths = lengthPmfsGivenPoisson(rules, panels.contenders(1), budget).map((pmf) => pmf.whole());
  const longest = Math.max(...lengths.map(lastOf));
  budget.spend(total(lengths.map(({ masses }) => masses.length)) * phases ** 2 * nodes + (phases * nodes) ** 3 / 20);
  const step = new SlotStep(modulation, panels);
  const steady = steadyWeights(step, phases, lengths, longest);
  const lengthsByPhase = modulation.rates.map((_, phase) => {
    const pmf = new Float64Array(longest + 1);
    for (let node = 0; node < nodes; node++) addLatticePmf(pmf, lengths[node], steady[phase * nodes + node]);
    return pmf;
  });
  const byNode = (weights: Float64Array): Float64Array => rowSums(transpose(new Matrix(phases, nodes, weights))).re;
  const [intervals, ...byPower] = [steady, ...packetsByPower(step, lengthsByPhase, nodes)].map(byNode);
  const [resolutionOf, costsOf] = [resolutionGivenPoisson(rules, MOMENTS), costsGivenPoisson(rules)];
  return momentsOverStates(intervals, byPower, (node) => {
    const mean = panels.widths[node];
    return { ...resolutionOf(mean), ...costsOf(mean), contenders: { mean, variance: mean } };
  });
}

/** Roughly the multiplications for each slot of the longest interval. */
function slotWork({ rates }: Modulation, { widths, degree }: Panels): number {
  const perNode = degree * rates.filter((rate) => rate > 0).length + rates.length * (rates.length + 4);
  return (rates.length + 4) * widths.length * perNode;
}

/** `rates` are those of the process's phases. */
export function longBurstRefinement(
  rules: TreeRules,
  { load, transitions }: ArrivalProcess,
  rates: readonly number[],
  progress: ReportProgress,
): Refinement {
  const modulation = { rates, transitions };
  const decay = once(() => decayRate(rules, modulation));
  return {
    level(level) {
      const { degree, rarity } = LEVELS[level];
      const budget = budgetFor(`the load ${formatNumber(load, 6)} with these arrivals`);
      const moments = once(() => {
        const longest = rarity / decay() + separationSlots(rules);
        const most = longest * gatedCapacity(rules) + 2 * Math.max(...rates);
        const panels = new Panels(edgesForMoments(1, most, channelOf(rules).reception), degree);
        const work = (most / gatedCapacity(rules)) * slotWork(modulation, panels);
        // The next level takes half as much again, and an answer needs both.
        budget.expect(work * (level === 0 ? 1.6 : 1));
        progress(`intervals of up to ${Math.ceil(longest)} slots`);
        return momentsOn(rules, modulation, panels, budget);
      });
      const giveUp = (): never => budget.giveUp();
      return { moments, criLength: giveUp, contenders: giveUp, delayTail: giveUp };
    },
    levels: LEVELS.length,
    tolerance: 1e-6,
    rounding: 1e-9,
  };
}
