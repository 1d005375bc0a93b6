import type { SlotOutcome } from "../../chains/channel.js";
import {
  complementOf,
  imaginaryPart,
  Matrix,
  power,
  realPart,
  type Scalar,
  scale,
  subtract,
} from "../../linalg/index.js";
import { type CappedChain, columnOf } from "./chain.js";
import { BlockSums, blockOf, stackOf, sumProducts } from "./stack.js";

/** The mean of a count in a slot with this many senders. */
export type SlotMean = (senders: number, outcome: SlotOutcome) => number;

/** A slot in which a packet is captured is a collision, and no success, though it adds to the throughput. */
export const SLOTS = {
  all: () => 1,
  idle: (senders) => Number(senders === 0),
  success: (senders, { resolved }) => (senders > 0 ? resolved : 0),
  collision: (_, { allStay, oneCaptured }) => allStay + oneCaptured,
  throughput: (senders, { leaves }) => senders * leaves,
} satisfies Record<string, SlotMean>;

export type MarkedSlots = "all" | "success" | "collision";

/** A weight for a group of a split, given its number from 0, its size and the packets in the groups after it. */
export type GroupWeight = (group: number, size: number, rest: number) => number;

/**
 * The recursion of the protocol: a group of old packets sends with the slot's new ones, and if a collision is heard,
 * those that were not captured are split into groups that are resolved in turn. Each marked slot counts a factor z. Only
 * blocks of the order l of the arrivals are ever multiplied, so a step costs O(Q d² l³) for Q groups and a cap d.
 *
 * The unknown is the stack of `passages`: its block k is the change of phase while a group of k is resolved. On the
 * collision channel and without skipping, equations (1) and (2) of docs/methods/ctm.md are
 *
 *     T^Q_m = G_m,   T^q_m = Σ_k b_q(m, k) G_k T^(q+1)_(m−k),   G_k = Σ_(n≤1) A_kn + Σ_(n≥2) A_kn T^1_n,   K = A·C.
 *
 * G is `passages`, A is `slot`, b is `shares`, C is `overGroups` and K is `offspring`.
 */
export class Recursion {
  /**
   * With skipDoomed, block n is E + E² + …, where E is the probability that all n join the last group after idle slots.
   */
  private readonly skips: { sums: BlockSums; blocks: Matrix } | undefined;

  constructor(
    readonly chain: CappedChain,
    private readonly z: Scalar = 1,
    private readonly marking: MarkedSlots = "all",
  ) {
    const { skipDoomed, split, batches, phases, cap, channel } = chain;
    if (!skipDoomed) return;
    const silence = power(scale(blockOf(batches, 0, phases), this.factorOf("idle")), split.length - 1);
    const blocks = Array.from({ length: cap + 1 }, (_, senders) => {
      const doomed = scale(silence, senders > channel.reception ? split[split.length - 1] ** senders : 0);
      return complementOf(doomed).solve(doomed);
    });
    this.skips = { sums: new BlockSums(cap + 1, (n) => [{ weight: 1, left: n, right: n }]), blocks: stackOf(blocks) };
  }

  /** One step of the fixed point that the passages obey. */
  step(passages: Matrix): Matrix {
    const { shares, phases, outcomes, arrivals, batches } = this.chain;
    let fromGroup = passages;
    for (let group = shares.length - 2; group >= 0; group--) {
      fromGroup = sumProducts(shares[group], passages, fromGroup);
    }
    const bySenders = this.markCollisions(this.afterSplit(fromGroup, passages));
    for (let senders = 0; senders < outcomes.length && outcomes[senders].resolved > 0; senders++) {
      const { resolved } = outcomes[senders];
      const factor = this.factorOf(senders === 0 ? "idle" : "success");
      for (let phase = 0; phase < phases; phase++) {
        const diagonal = (senders * phases + phase) * phases + phase;
        bySenders.re[diagonal] += resolved * realPart(factor);
        if (imaginaryPart(factor) !== 0) bySenders.imaginary()[diagonal] += resolved * imaginaryPart(factor);
      }
    }
    return sumProducts(arrivals, batches, bySenders);
  }

  /**
   * Takes what follows a slot with n senders to what follows the start of a slot with k old packets. Unless all slots are
   * marked, what follows must be 0 but for a collision.
   */
  slot(bySenders: Matrix): Matrix {
    return sumProducts(this.chain.arrivals, this.chain.batches, this.markCollisions(bySenders));
  }

  /**
   * The weighted sum, over the groups that a slot with n senders may split into, of a value that each has when its turn comes.
   * `values` is a column by the group's size, or picks such a column by the group's place.
   */
  overGroups(passages: Matrix, weigh: GroupWeight, values: Matrix | ((group: number, rest: number) => Matrix)): Matrix {
    const { phases, order, shares } = this.chain;
    return this.inTurn(passages, (group) => {
      const { count, starts, weights, left, right } = shares[group];
      const own = new Matrix(order, 1);
      for (let packets = 0; packets < count; packets++) {
        const to = packets * phases;
        for (let t = starts[packets]; t < starts[packets + 1]; t++) {
          const weight = weights[t] * weigh(group, left[t], right[t]);
          if (weight === 0) continue;
          const { re, im } = values instanceof Matrix ? values : values(group, right[t]);
          addRun(own.re, to, re, left[t] * phases, phases, weight);
          if (im) addRun(own.imaginary(), to, im, left[t] * phases, phases, weight);
        }
      }
      return own;
    });
  }

  /** `overGroups` with every weight 1, which the kernels can do. */
  overAllGroups(passages: Matrix, values: Matrix): Matrix {
    const { shares, cap, phases, order } = this.chain;
    const rows = values.reshaped(cap + 1, phases);
    return this.inTurn(passages, (group) => sumProducts(shares[group].ofLeft, Matrix.ones(1), rows).reshaped(order, 1));
  }

  /** The matrix of `overGroups`. */
  groupMatrix(passages: Matrix, weigh: GroupWeight): Matrix {
    const { phases, order, shares } = this.chain;
    return this.inTurn(passages, (group) => {
      const { count, starts, weights, left, right } = shares[group];
      const own = new Matrix(order, order);
      for (let packets = 0; packets < count; packets++) {
        for (let t = starts[packets]; t < starts[packets + 1]; t++) {
          const weight = weights[t] * weigh(group, left[t], right[t]);
          for (let i = 0; i < phases; i++) own.re[(packets * phases + i) * order + left[t] * phases + i] = weight;
        }
      }
      return own;
    });
  }

  /** The mean number of groups, by size and phase at their turn, that the first slot of a group gives rise to. */
  offspring(passages: Matrix, weigh: GroupWeight = () => 1): Matrix {
    return this.slot(this.groupMatrix(passages, weigh));
  }

  private factorOf(slot: "idle" | "success" | "collision"): Scalar {
    return this.marking === "all" || this.marking === slot ? this.z : 1;
  }

  private markCollisions(bySenders: Matrix): Matrix {
    const factor = this.factorOf("collision");
    return factor === 1 ? bySenders : scale(bySenders, factor);
  }

  /** Adds up the groups' own parts from the last to the first, each seen through the passages of those before it. */
  private inTurn(passages: Matrix, ownPart: (group: number) => Matrix): Matrix {
    const { shares } = this.chain;
    const last = ownPart(shares.length - 1);
    let fromGroup = last;
    for (let group = shares.length - 2; group >= 0; group--) {
      fromGroup = sumProducts(shares[group], passages, fromGroup, ownPart(group));
    }
    return this.afterSplit(fromGroup, last);
  }

  /**
   * Takes what follows a split of m packets to what follows a slot with n senders, in place. Where the last group is
   * doomed, a new split takes the place of its turn.
   */
  private afterSplit(fromFirst: Matrix, fromLast: Matrix): Matrix {
    if (this.skips) sumProducts(this.skips.sums, this.skips.blocks, subtract(fromFirst, fromLast), fromFirst);
    weighSplits(this.chain, fromFirst.re);
    if (fromFirst.im) weighSplits(this.chain, fromFirst.im);
    return fromFirst;
  }
}

function addRun(target: Float64Array, to: number, source: Float64Array, from: number, count: number, weight: number) {
  for (let i = 0; i < count; i++) target[to + i] += weight * source[from + i];
}

/** Block n becomes the mean, over the outcomes of a slot with n senders, of the block of those that split; 0 if none do. */
function weighSplits({ outcomes }: CappedChain, stack: Float64Array): void {
  const size = stack.length / outcomes.length;
  for (let senders = outcomes.length - 1; senders > 0; senders--) {
    const { allStay, oneCaptured } = outcomes[senders];
    if (allStay === 1 && oneCaptured === 0) continue;
    for (let at = senders * size; at < (senders + 1) * size; at++) {
      stack[at] = allStay * stack[at] + oneCaptured * stack[at - size];
    }
  }
  stack.fill(0, 0, size);
}

/** A column: the mean of a count in a slot that starts with k old packets. */
export function meanInSlot(chain: CappedChain, mean: SlotMean): Matrix {
  return sumProducts(
    chain.arrivals,
    chain.batches,
    columnOf(chain, (senders) => mean(senders, chain.outcomes[senders])),
  );
}
