import { BeyondReachError } from "../../../scenario/errors.js";
import type { Channel } from "../../../scenario/models/slotted.js";
import type { ArrivalProcess } from "../../chains/arrivals.js";
import { type SlotOutcome, slotOutcome } from "../../chains/channel.js";
import { add, addMultiple, Matrix, maxNorm, rowSums, total } from "../../linalg/index.js";
import { binomialTerms } from "../../numerics/special.js";
import { BlockSums, stackOf, type Term } from "./stack.js";

export interface CtmRules {
  split: readonly number[];
  skipDoomed: boolean;
  channel: Channel;
}

/** The fewest new packets that may collide in an empty system. */
export const leastColliding = ({ channel }: CtmRules): number => (channel.errorRate > 0 ? 1 : channel.reception + 1);

/** The protocol with at most `cap` senders in a slot. New packets beyond that are lost. */
export interface CappedChain extends CtmRules {
  cap: number;
  phases: number;
  /** The rows of a stack: (cap + 1) × phases. */
  order: number;
  /** A stack of arrival matrices. The first is that of no arrivals. */
  batches: Matrix;
  /** Sum k takes k old packets to each number of senders: `left` is a block of `batches`, and `right` the senders. */
  arrivals: BlockSums;
  /** For each group, sum m shares m packets out: `left` of them join this group, and `right` the later ones. */
  shares: BlockSums[];
  /** What becomes of a slot, by its senders. */
  outcomes: SlotOutcome[];
  /** A column: the mean number of packets lost in a slot that starts with k old ones. */
  losses: Matrix;
}

/** Probabilities below this change no digit of any answer. */
const NEGLIGIBLE = 1e-30;
/** The most rows of a stack. Square matrices of this order are factored. */
const MAX_ORDER = 2600;
const MAX_TERMS = 4e6;

function shareOut(split: readonly number[], group: number, cap: number): BlockSums {
  if (group === split.length - 1) return new BlockSums(cap + 1, (packets) => [{ weight: 1, left: packets, right: 0 }]);
  const [own, later] = [split[group], total(split.slice(group + 1))];
  return new BlockSums(cap + 1, (packets) => {
    // The smaller of the two probabilities is the one known to full precision.
    const chances = binomialTerms(packets, Math.min(own, later) / (own + later));
    if (own < later) chances.reverse();
    const terms: Term[] = [];
    for (let rest = 0; rest <= packets; rest++) {
      if (chances[rest] > NEGLIGIBLE) terms.push({ weight: chances[rest], left: packets - rest, right: rest });
    }
    return terms;
  });
}

/** With room for r more packets, the mean loss is the sum over s > r of the probability of a batch of s or more. */
function lossColumn(process: ArrivalProcess, atLeast: readonly Matrix[]): Matrix {
  const cap = atLeast.length - 1;
  const lost = new Float64Array(process.phases);
  for (let size = cap + 1; ; size++) {
    const chances = rowSums(process.atLeast(size)).re;
    addMultiple(lost, chances);
    if (maxNorm(chances) <= 1e-3 * maxNorm(lost)) break;
  }
  const losses = new Matrix((cap + 1) * process.phases, 1);
  for (let old = 0; old <= cap; old++) {
    losses.re.set(lost, old * process.phases);
    addMultiple(lost, rowSums(atLeast[cap - old]).re);
  }
  return losses;
}

export function requireRoom({ phases }: ArrivalProcess, { split }: CtmRules, cap: number): void {
  const terms = split.length * cap * Math.min(cap / 2, 12 * Math.sqrt(cap));
  if ((cap + 1) * phases <= MAX_ORDER && terms <= MAX_TERMS) return;
  throw new BeyondReachError(
    `slots with up to ${cap} senders, in ${phases} phases and ${split.length} groups, exceed the solver's limit ` +
      `(senders × phases may be at most ${MAX_ORDER}). Use smaller batches or fewer phases, or simulate the scenario.`,
  );
}

export function capChain(process: ArrivalProcess, rules: CtmRules, cap: number): CappedChain {
  requireRoom(process, rules, cap);
  const { split, skipDoomed, channel } = rules;
  const { phases } = process;
  const order = (cap + 1) * phases;
  const exactly = process.batchesUpTo(cap);
  const atLeast = exactly.slice();
  for (let size = cap - 1; size >= 0; size--) atLeast[size] = add(exactly[size], atLeast[size + 1]);
  const blocks = [...exactly, ...atLeast];
  // Collisions may be rare, and keep their digits only if a batch is weighed against them.
  const colliding = Math.min(process.load ** 2, maxNorm(atLeast[Math.min(channel.reception + 1, cap)].re));
  const matters = blocks.map((block) => maxNorm(block.re) > NEGLIGIBLE * colliding);
  const arrivals = new BlockSums(cap + 1, (old) => {
    const terms: Term[] = [];
    for (let senders = old; senders <= cap; senders++) {
      const left = senders - old + (senders === cap ? exactly.length : 0);
      if (matters[left]) terms.push({ weight: 1, left, right: senders });
    }
    return terms;
  });
  const shares = split.map((_, group) => shareOut(split, group, cap));
  const losses = lossColumn(process, atLeast);
  const outcomes = exactly.map((_, senders) => slotOutcome(channel, senders));
  const batches = stackOf(blocks);
  return { split, skipDoomed, channel, cap, phases, order, batches, arrivals, shares, outcomes, losses };
}

/** A cap that suits most arrivals with batches like these. */
export function firstCap(process: ArrivalProcess, { channel }: CtmRules): number {
  // Huge batches are refused by capChain, and need not be tabulated first.
  if (process.load > MAX_ORDER) return Math.ceil(process.load);
  // A collision starts above the reception, so the cap lies above it too, unless no batch comes near it.
  const further = channel.reception > 1 ? Math.min(channel.reception - 1, process.likelyBatch(NEGLIGIBLE)) : 0;
  return Math.max(14, process.likelyBatch(1e-9) + 6) + further;
}

export const nextCap = (cap: number): number => Math.ceil(1.3 * cap);

/** A column whose block n holds a function of n in every phase. */
export function columnOf({ order, phases }: CappedChain, ofCount: (packets: number) => number): Matrix {
  return Matrix.build(order, 1, (row) => ofCount(Math.floor(row / phases)));
}
