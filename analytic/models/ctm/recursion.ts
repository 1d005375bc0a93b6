import { complementOf, Matrix, power, type Scalar, scale, subtract } from "../../linalg/index.js";
import { type CappedChain, columnOf } from "./chain.js";
import { BlockSums, blockOf, scaleBlocks, stackOf, sumProducts } from "./stack.js";

/** A set of slots, told by their number of senders. */
export type SlotKind = (senders: number) => boolean;

export const SLOTS = {
  all: () => true,
  idle: (senders) => senders === 0,
  success: (senders) => senders === 1,
  collision: (senders) => senders > 1,
} satisfies Record<string, SlotKind>;

/** A weight for a group of a split, given its number from 0, its size and the packets in the groups after it. */
export type GroupWeight = (group: number, size: number, rest: number) => number;

/**
 * The recursion of the protocol: a group of old packets sends with the slot's new ones, and if they collide they are
 * split into groups that are resolved in turn. Each marked slot counts a factor z. Only blocks of the order l of the
 * arrivals are ever multiplied, so a step costs O(Q d² l³) for Q groups and a cap d.
 *
 * The unknown is the stack of `passages`: its block k is the change of phase while a group of k is resolved.
 */
export class Recursion {
  /**
   * With skipDoomed, block n is E + E² + …, where E is the probability that all n join the last group after idle slots.
   */
  private readonly skips: { sums: BlockSums; blocks: Matrix } | undefined;

  constructor(
    readonly chain: CappedChain,
    private readonly z: Scalar = 1,
    private readonly isMarked: SlotKind = SLOTS.all,
  ) {
    const { skipDoomed, split, batches, phases, cap } = chain;
    if (!skipDoomed) return;
    const silence = power(scale(blockOf(batches, 0, phases), isMarked(0) ? z : 1), split.length - 1);
    const blocks = Array.from({ length: cap + 1 }, (_, senders) => {
      const doomed = scale(silence, senders > 1 ? split[split.length - 1] ** senders : 0);
      return complementOf(doomed).solve(doomed);
    });
    this.skips = { sums: new BlockSums(cap + 1, (n) => [{ weight: 1, left: n, right: n }]), blocks: stackOf(blocks) };
  }

  /** One step of the fixed point that the passages obey. */
  step(passages: Matrix): Matrix {
    const { shares, phases } = this.chain;
    let fromGroup = passages;
    for (let group = shares.length - 2; group >= 0; group--) {
      fromGroup = sumProducts(shares[group], passages, fromGroup);
    }
    const afterSlot = this.afterSplit(fromGroup, passages);
    for (let row = 0; row < 2 * phases; row++) afterSlot.re[row * phases + (row % phases)] = 1;
    return this.slot(afterSlot);
  }

  /** Takes what follows a slot with n senders to what follows the start of a slot with k old packets. */
  slot(bySenders: Matrix): Matrix {
    const { arrivals, batches, phases } = this.chain;
    const { z, isMarked } = this;
    const weighted = z === 1 ? bySenders : scaleBlocks(bySenders, phases, (senders) => (isMarked(senders) ? z : 1));
    return sumProducts(arrivals, batches, weighted);
  }

  /**
   * The weighted sum, over the groups of a collision of n, of a value that each has when its turn comes.
   * `values` is a column by the group's size, or picks such a column by the group's place.
   */
  overGroups(passages: Matrix, weigh: GroupWeight, values: Matrix | ((group: number, rest: number) => Matrix)): Matrix {
    const { phases, order } = this.chain;
    return this.inTurn(passages, (group) => {
      const own = new Matrix(order, 1);
      this.eachShare(group, weigh, (weight, packets, size) => {
        const { re, im } = values instanceof Matrix ? values : values(group, packets - size);
        for (let i = 0; i < phases; i++) own.re[packets * phases + i] += weight * re[size * phases + i];
        if (im)
          for (let i = 0; i < phases; i++) own.imaginary()[packets * phases + i] += weight * im[size * phases + i];
      });
      return own;
    });
  }

  /** The matrix of `overGroups`. */
  groupMatrix(passages: Matrix, weigh: GroupWeight): Matrix {
    const { phases, order } = this.chain;
    return this.inTurn(passages, (group) => {
      const own = new Matrix(order, order);
      this.eachShare(group, weigh, (weight, packets, size) => {
        for (let i = 0; i < phases; i++) own.re[(packets * phases + i) * order + size * phases + i] = weight;
      });
      return own;
    });
  }

  /** The mean number of groups, by size and phase at their turn, that the first slot of a group gives rise to. */
  offspring(passages: Matrix, weigh: GroupWeight = () => 1): Matrix {
    return this.slot(this.groupMatrix(passages, weigh));
  }

  private eachShare(group: number, weigh: GroupWeight, use: (weight: number, packets: number, size: number) => void) {
    const { count, starts, weights, left, right } = this.chain.shares[group];
    for (let packets = 0; packets < count; packets++) {
      for (let t = starts[packets]; t < starts[packets + 1]; t++) {
        const weight = weights[t] * weigh(group, left[t], right[t]);
        if (weight !== 0) use(weight, packets, left[t]);
      }
    }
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

  /** Where the last group is doomed, a new split takes the place of its turn. Fewer than two senders never split. */
  private afterSplit(fromFirst: Matrix, fromLast: Matrix): Matrix {
    if (this.skips) sumProducts(this.skips.sums, this.skips.blocks, subtract(fromFirst, fromLast), fromFirst);
    const unsplit = 2 * this.chain.phases * fromFirst.columns;
    fromFirst.re.fill(0, 0, unsplit);
    fromFirst.im?.fill(0, 0, unsplit);
    return fromFirst;
  }
}

/** A column: the mean of a function of the senders, in a slot that starts with k old packets. */
export function meanInSlot(chain: CappedChain, ofCount: (senders: number) => number | boolean): Matrix {
  return sumProducts(
    chain.arrivals,
    chain.batches,
    columnOf(chain, (senders) => Number(ofCount(senders))),
  );
}
