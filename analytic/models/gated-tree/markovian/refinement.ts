// Chooses where to cut the chain for arrivals with phases.

import { formatNumber } from "../../../../scenario/errors.js";
import type { ArrivalProcess } from "../../../chains/arrivals.js";
import { total } from "../../../linalg/vector.js";
import { leastPassing } from "../../../numerics/discrete-distribution.js";
import { once } from "../../../numerics/once.js";
import type { ReportProgress } from "../../../numerics/work.js";
import { budgetFor, SOLUTION_WORK } from "../budget.js";
import { likelyLengths } from "../interval/distributions.js";
import { workGivenCount } from "../interval/given-count.js";
import { roughLength } from "../long-intervals.js";
import { channelOf, lengthStep, type TreeRules } from "../rules.js";
import { continuousTail, type GatedTreeSteadyState, type Refinement, tableOf } from "../steady-state.js";
import { movesOf } from "./arrival-counts.js";
import { longBurstRefinement } from "./long-bursts.js";
import { PhaseChain, type Traffic } from "./phase-chain.js";

const MAX_STATES = 4000;
/** How much faster a multiplication is inside a matrix product. */
const KERNEL_GAIN = 6;
const GROWTH = 1.25;
/** The share of E[contenders³], on which the delay's variance rests, that may lie in the top eighth of the chain. */
const AIMED_SHARE = 3e-8;
const ACCEPTED_SHARE = 1e-5;

/** Roughly the multiplications that a chain takes, and that the distribution of its delay takes after that. */
function workOf(rules: TreeRules, { phases, moves }: Traffic, cap: number): { chain: number; delayPmf: number } {
  const { shortest, longest } = likelyLengths(rules, roughLength(rules)(cap));
  const [states, points] = [cap * phases, (longest - shortest) / lengthStep(rules)];
  const perPoint = workGivenCount(rules, cap);
  const perSlot = (moves.length * cap) / 2;
  const dense = (states ** 3 / 3 + points * states ** 2) / KERNEL_GAIN;
  return {
    chain: (perPoint * points) / 2 + (phases + 5) * perSlot * longest + dense,
    delayPmf: longest * (1.5 * perPoint + 3 * perSlot + 300 * states),
  };
}

/** A smaller probability is lost in the rounding of the linear solve. */
const INVISIBLE = 1e-14;

/** Gives the factor by which the cap must grow to bring the share in the top eighth down to a target: 1 if it is there. */
function growthNeeded({ contenders, cap }: PhaseChain): (target: number) => number {
  const eighths = new Float64Array(8);
  for (let n = 1; n <= cap; n++) eighths[Math.ceil((8 * n) / cap) - 1] += Math.abs(contenders[n]) * n ** 3;
  const share = eighths[7] / total(eighths);
  const fallPerEighth = Math.log(eighths[4] / eighths[6]) / 2;
  // Weight that piles up at the cap, however little, may belong to a rare phase that reaches far beyond it.
  const isPiledUp = eighths[7] > eighths[6] && contenders[cap] > INVISIBLE;
  return (target) => {
    if (share <= target) return isPiledUp ? Number.POSITIVE_INFINITY : 1;
    return fallPerEighth > 0 ? 1 + Math.log(share / target) / fallPerEighth / 7 : Number.POSITIVE_INFINITY;
  };
}

function stateOf(chain: PhaseChain, requirePmfWork: () => void): GatedTreeSteadyState {
  const delayTail = once(() => {
    requirePmfWork();
    return continuousTail(tableOf(chain.delayPmf()));
  });
  return {
    moments: once(() => chain.moments()),
    criLength: once(() => tableOf(chain.lengthPmf())),
    contenders: once(() => tableOf(chain.contenders)),
    delayTail: (time) => delayTail()(time),
  };
}

export function phaseRefinement(rules: TreeRules, process: ArrivalProcess, progress: ReportProgress): Refinement {
  const budget = budgetFor(`the load ${formatNumber(process.load, 6)} with these arrivals`);
  const leastCap = once(() => {
    // The chain must reach past the counts that collide, however rare they are.
    const colliding = Math.min(channelOf(rules).reception, process.likelyBatch(1e-22));
    return Math.max(16, 14 + 2 * colliding, Math.ceil(GROWTH * process.likelyBatch(1e-12)));
  });
  const traffic = once((): Traffic => {
    // The table of moves may be huge, and is not built if not even the smallest chain would fit.
    if (leastCap() * process.phases > MAX_STATES) budget.giveUp();
    return { phases: process.phases, moves: movesOf(process) };
  });
  const isTooLarge = (cap: number): boolean =>
    cap * process.phases > MAX_STATES || workOf(rules, traffic(), cap).chain > SOLUTION_WORK;
  const largest = once(() => leastPassing(isTooLarge) - 1);
  const solve = (cap: number): PhaseChain => {
    if (cap > largest()) budget.giveUp();
    progress(`intervals of up to ${cap} contenders`);
    return new PhaseChain(rules, traffic(), cap);
  };

  // Small chains are cheap, and show how fast the distribution falls: a hopeless load is known long before the largest.
  const first = once(() => {
    const room = Math.floor(largest() / GROWTH);
    const least = leastCap();
    if (least > room) budget.giveUp();
    for (let chain = solve(least); ; ) {
      const growthFor = growthNeeded(chain);
      if (growthFor(chain.cap === room ? ACCEPTED_SHARE : AIMED_SHARE) === 1) return chain;
      const isTelling = chain.cap >= Math.max(room / 4, 2 * least);
      if (chain.cap === room || (isTelling && chain.cap * growthFor(ACCEPTED_SHARE) > 1.5 * room)) budget.giveUp();
      const growth = Math.min(Math.max(1.05 * growthFor(AIMED_SHARE), GROWTH), 2.5);
      chain = solve(Math.min(Math.ceil(chain.cap * growth), room));
    }
  });
  const level = (level: number): GatedTreeSteadyState => {
    const chain = level === 0 ? first() : solve(Math.floor(first().cap * GROWTH ** level));
    return stateOf(chain, () => budget.expect(workOf(rules, traffic(), chain.cap).delayPmf / 3));
  };
  const fallback = process.poissonRates && longBurstRefinement(rules, process, process.poissonRates, progress);
  return { level, levels: 4, tolerance: 1e-8, fallback };
}
