// Splitting with Russian roulette: copies of a run are split as they near a rare event, and thinned as they leave it.
import { Random } from "../random.js";
import {
  BacklogOverflow,
  type Copier,
  MAX_BACKLOG,
  type Observer,
  type Process,
  type ProcessContext,
  type Simulator,
} from "../simulator.js";
import type { Tally } from "../tally.js";
import { type CellFinder, cellFinder, ENDED, type Grid, type Subject } from "./cells.js";

/** Decides where copies are split. The estimate is unbiased whatever it says. */
export interface Steering {
  /** How many copies there should be in place of one of this weight. */
  copiesFor(cell: number, weight: number): number;
  /** An epoch of a copy has been run. `scores` holds its weighted observations above each threshold. */
  record?(from: number, to: number, weight: number, scores: Float64Array): void;
}

export interface ForestPlan extends Subject {
  /** Ascending. A tree scores the weight of its observations above each. */
  thresholds: readonly number[];
  grid: Grid;
}

/** A tree has not ended in the epochs allowed. */
export class EndlessTree extends Error {}

const MOST_COPIES = 64;
/** No copy is split while this many states, or states of this size in all, wait their turn. That bounds the memory. */
const MOST_WAITING = { states: 4096, size: 2 ** 21 };

/** Takes the observations of the copy in hand. */
class Scorer implements Observer {
  /** 0 while nothing is to be scored. */
  weight = 0;
  seen = 0;
  latest = 0;
  /** Of the epoch in hand, by threshold. */
  readonly scores: Float64Array;
  private readonly thresholds: Float64Array;
  private readonly index: number;

  constructor(
    { thresholds, index = 0 }: ForestPlan,
    private readonly tally: Tally,
  ) {
    this.thresholds = Float64Array.from(thresholds);
    this.scores = new Float64Array(thresholds.length);
    this.index = index;
  }

  add(value: number, times: number): void {
    const { seen, index, thresholds } = this;
    this.seen = seen + times;
    this.latest = value;
    if (index > 0 && (seen >= index || seen + times < index)) return;
    const weight = index > 0 ? this.weight : this.weight * times;
    if (weight === 0) return;
    this.tally.add(value, weight);
    for (let i = 0; i < thresholds.length && value > thresholds[i]; i++) this.scores[i] += weight;
  }

  addTotal(): never {
    throw new Error("splitting needs each observation by itself");
  }

  addUpTo(): never {
    return this.addTotal();
  }
}

/** A state that more copies are to start from. */
interface Fork {
  memo: unknown;
  seen: number;
  latest: number;
  cell: number;
  weight: number;
  copies: number;
  /** Its packets, and the work of copying the rest. */
  size: number;
}

/**
 * In steady state one plain run, the trunk, counts the observations. It scores only in epochs that start in the base cell.
 * Each time that it leaves the base, a copy of it starts a tree, whose copies end when they are back. For `@n` each tree
 * starts from the empty system, and its copies end at the n-th observation. A turn is an epoch of the trunk, or one such tree.
 */
export class Forest {
  readonly process: Process;
  readonly copier: Copier;
  /** The scores of the last turn, by threshold. */
  readonly scores: Float64Array;
  /** All that have been run, and the observations that the scores are to be divided by. */
  epochs = 0;
  observations = 0;
  /** Of the last copy that was made. */
  copyWork = 0;
  /** Where copies end. */
  base = ENDED;
  private readonly scorer: Scorer;
  private readonly findCell: CellFinder;
  private readonly random: Random;
  /** The first holds the trunk while a tree grows. */
  private readonly forks: Fork[] = [];
  private trunkCell: number | undefined;

  constructor(
    simulator: Simulator,
    private readonly plan: ForestPlan,
    tally: Tally,
    { streams, checked }: Pick<ProcessContext, "streams" | "checked">,
    saved?: { process: unknown; latest: number },
  ) {
    this.scorer = new Scorer(plan, tally);
    this.scorer.latest = saved?.latest ?? 0;
    const context = {
      streams,
      checked,
      observers: { [plan.quantity]: this.scorer },
      transient: plan.index !== undefined,
    };
    this.process = simulator.open(context, saved?.process);
    this.copier = this.process.copier?.() as Copier;
    this.findCell = cellFinder(plan, plan.grid, this.copier);
    this.random = new Random(streams.channel);
    this.scores = new Float64Array(plan.thresholds.length);
  }

  get latest(): number {
    return this.scorer.latest;
  }

  /** From the empty system, without scoring. */
  restart(steps = 0): void {
    this.scorer.seen = this.scorer.latest = this.scorer.weight = 0;
    this.process.restart();
    for (let left = steps; left > 0; left -= 4096) this.copier.advance(Math.min(left, 4096));
    this.trunkCell = undefined;
  }

  cell(): number {
    return this.findCell(this.process.backlog(), this.scorer.seen, this.scorer.latest);
  }

  /** One epoch of the copy in hand. It gives the cell at its end. */
  epoch(weight: number): number {
    const { scorer, scores } = this;
    for (let i = 0; i < scores.length; i++) scorer.scores[i] = 0;
    scorer.weight = weight;
    this.copier.advance(this.plan.grid.epoch);
    for (let i = 0; i < scores.length; i++) scores[i] += scorer.scores[i];
    this.epochs++;
    if (this.process.backlog() > MAX_BACKLOG) throw new BacklogOverflow();
    return this.cell();
  }

  /** Does some work on the state in hand, and then goes back to it. */
  aside(work: () => void): void {
    const fork = this.remember(0);
    work();
    this.recall(fork);
  }

  turn(steering: Steering, mostEpochs: number): void {
    const { scorer, scores, base } = this;
    for (let i = 0; i < scores.length; i++) scores[i] = 0;
    if (this.plan.index !== undefined) {
      this.restart();
      this.observations++;
      const cell = this.cell();
      this.grow(cell, steering.copiesFor(cell, 1), steering, mostEpochs);
      return;
    }
    const from = this.trunkCell ?? this.cell();
    const { seen } = scorer;
    const to = this.epoch(from === base ? 1 : 0);
    this.trunkCell = to;
    this.observations += scorer.seen - seen;
    if (from !== base) return;
    steering.record?.(from, to, 1, scorer.scores);
    if (to !== base) this.grow(to, steering.copiesFor(to, 1), steering, mostEpochs);
  }

  /** Runs a tree, depth first. Most end at their first roulette, so the trunk is put aside only after that. */
  private grow(root: number, firstCopies: number, steering: Steering, mostEpochs: number): void {
    const { forks, base, random } = this;
    const lastEpoch = this.epochs + mostEpochs;
    let [cell, weight, copies] = [root, 1, firstCopies];
    let [waiting, size] = [0, 0];
    let trunk: Fork | undefined;
    for (;;) {
      if (copies < 0.5 && !(copies > 0 && random.chance(copies))) {
        if (waiting === 0) break;
        const fork = forks[waiting];
        this.recall(fork);
        ({ cell, weight } = fork);
        if (--fork.copies === 0) {
          waiting--;
          size -= fork.size;
        }
      } else {
        if (trunk === undefined && base !== ENDED) trunk = this.remember(0);
        if (copies < 0.5) weight /= copies;
        else if (copies >= 2 && waiting < MOST_WAITING.states && size < MOST_WAITING.size) {
          const fork = this.remember(++waiting);
          fork.copies = Math.min(Math.floor(copies), MOST_COPIES) - 1;
          weight /= fork.copies + 1;
          fork.weight = weight;
          fork.cell = cell;
          size += fork.size;
        }
      }
      const next = this.epoch(weight);
      steering.record?.(cell, next, weight, this.scorer.scores);
      if (this.epochs > lastEpoch) throw new EndlessTree();
      cell = next;
      copies = cell === base ? 0 : steering.copiesFor(cell, weight);
    }
    if (trunk !== undefined) this.recall(trunk);
  }

  private remember(place: number): Fork {
    this.forks[place] ??= { memo: undefined, seen: 0, latest: 0, cell: 0, weight: 0.5, copies: 0, size: 0 };
    const fork = this.forks[place];
    fork.memo = this.copier.remember(fork.memo);
    fork.seen = this.scorer.seen;
    fork.latest = this.scorer.latest;
    this.copyWork = this.copier.workOf?.(fork.memo) ?? 0;
    fork.size = this.process.backlog() + this.copyWork;
    return fork;
  }

  private recall({ memo, seen, latest }: Fork): void {
    this.copier.recall(memo);
    this.scorer.seen = seen;
    this.scorer.latest = latest;
  }
}
