// What one round of the pilot learns about the cells, and the importance that follows from it.
import { backlogIn, cellsAbove, ENDED, type Grid, phaseIn, showsArrivals } from "./cells.js";
import type { Steering } from "./forest.js";

interface Cell {
  key: number;
  /** The weight that has come to it, and that of the epochs that have started there. */
  reached: number;
  started: number;
  scores: Float64Array;
  /** The weight of those epochs by the cell that they ended in. */
  exits: Map<number, number>;
  /** The score that is still to come from here, with each threshold counted in units of its own total. */
  promise: number;
}

/** The probability of scoring in a turn that is looked for while nothing is known of it. */
export const RAREST = 1e-15;
/** Cells that are this much rarer than the event are not explored. */
const TOO_RARE = 1000;
const MOST_CELLS = 2 ** 16;
/** It ends the sums where the survey has seen no way back to the base. */
const DISCOUNT = 0.9999;
/** The part of the copies that goes where the promise is. The rest goes to all cells alike, for routes that were missed. */
const TRUST = 0.75;
/** Fewer entries into a phase may have been luck. */
const LEAST_ENTRIES = 5;
const EPOCHS_PER_TURN = { steady: 8, perPathEpoch: 4 };

/** Steers so that all cells are visited about equally often, and records what happens in each. */
export class Survey implements Steering {
  turns = 0;
  private readonly cells = new Map<number, Cell>();
  /** By phase: the epochs that have ended in it and started in another, whatever their weight. */
  private readonly entries = new Map<number, number>();
  /** By threshold: the weight of the epochs that have scored, and their score. */
  readonly scoring: Float64Array;
  readonly totals: Float64Array;

  /** `rarity` is the weight of the epochs that score at the last threshold, for each turn, as far as that is known. */
  constructor(
    private readonly base: number,
    thresholds: number,
    private readonly rarity: number,
    /** After these nothing is split, so that the tree in hand comes to an end. */
    private epochsLeft: number,
  ) {
    this.scoring = new Float64Array(thresholds);
    this.totals = new Float64Array(thresholds);
  }

  get size(): number {
    return this.cells.size;
  }

  private cellAt(key: number): Cell | undefined {
    const known = this.cells.get(key);
    if (known !== undefined || this.cells.size >= MOST_CELLS) return known;
    const scores = new Float64Array(this.totals.length);
    const cell: Cell = { key, reached: 0, started: 0, scores, exits: new Map(), promise: 0 };
    this.cells.set(key, cell);
    return cell;
  }

  copiesFor(key: number, weight: number): number {
    const cell = this.cellAt(key);
    if (cell === undefined) return 1;
    cell.reached += weight;
    const visits = this.base === ENDED ? 0.25 : Math.min(0.25, 16 / this.cells.size);
    const least = Math.max(this.rarity * this.turns, this.scoring[this.scoring.length - 1]) / TOO_RARE;
    const copies = weight * Math.max(1, (1 + visits * this.turns) / Math.max(cell.reached, least));
    return this.epochsLeft > 0 ? copies : Math.min(1, copies);
  }

  record(from: number, to: number, weight: number, scores: Float64Array): void {
    this.epochsLeft--;
    const cell = this.cellAt(from);
    if (cell === undefined) return;
    cell.started += weight;
    const phase = phaseIn(to);
    if (phase !== phaseIn(from) && showsArrivals(to)) this.entries.set(phase, (this.entries.get(phase) ?? 0) + 1);
    if (to !== this.base) cell.exits.set(to, (cell.exits.get(to) ?? 0) + weight);
    for (let i = 0; i < scores.length && scores[i] > 0; i++) {
      cell.scores[i] += scores[i];
      this.totals[i] += scores[i];
      this.scoring[i] += weight;
    }
  }

  private visited(): Cell[] {
    return [...this.cells.values()].filter(({ key, started }) => started > 0 && key !== this.base);
  }

  /**
   * Solves h = (mean score) + (mean h of the next cell), with h = 0 at the base, by Gauss–Seidel sweeps. It gives the
   * mean number of epochs on a path to the event.
   */
  findPromise(mostWork: number): number {
    const cells = this.visited();
    const scored = this.totals.filter((total) => total > 0).length;
    const rows = cells.map((cell) => {
      const share = DISCOUNT / (cell.started - DISCOUNT * (cell.exits.get(cell.key) ?? 0));
      const exits = [...cell.exits].filter(([key]) => key !== cell.key && this.cells.has(key));
      const own = cell.scores.reduce((sum, score, i) => sum + (score > 0 ? score / this.totals[i] : 0), 0);
      return {
        cell,
        own: own * share,
        next: exits.map(([key]) => this.cells.get(key) as Cell),
        chances: Float64Array.from(exits, ([, weight]) => weight * share),
      };
    });
    const work = rows.reduce((sum, { next }) => sum + next.length + 1, 1);
    let mass = 0;
    for (let sweep = 0, change = 1; change > 1e-4 && sweep < Math.max(64, mostWork / work); sweep++) {
      const before = mass;
      mass = 0;
      for (const { cell, own, next, chances } of rows.reverse()) {
        let promise = own;
        for (let i = 0; i < next.length; i++) promise += chances[i] * next[i].promise;
        cell.promise = promise;
        mass += promise * cell.started;
      }
      change = (mass - before) / mass;
    }
    return scored > 0 ? mass / scored : 0;
  }

  /** By phase: how often copies have entered it in each of the round's steps, where that can be told. */
  entryRates(steps: number): Map<number, number> {
    const entered = [...this.entries].filter(([, count]) => count >= LEAST_ENTRIES);
    return new Map(entered.map(([phase, count]) => [phase, count / steps]));
  }

  /**
   * The part of a tail that a batch of so many packets would add if each epoch brought one: ΣV·(h' − h), where h' is the
   * promise of the cell that the batch leads to, or of the nearest below it that has been visited.
   */
  gainFrom(packets: number, grid: Grid): number {
    let gain = 0;
    for (const { key, started, promise } of this.cells.values()) {
      if (!showsArrivals(key)) continue;
      const landing = cellsAbove(key, packets, grid).find((above) => this.cells.get(above)?.promise);
      if (landing !== undefined) gain += started * ((this.cells.get(landing) as Cell).promise - promise);
    }
    return Math.max(0, gain);
  }

  /** The backlog below which nearly all of the way to the event lies. */
  usualBacklog(grid: Grid): number {
    const cells = this.visited().sort((a, b) => backlogIn(b.key, grid) - backlogIn(a.key, grid));
    let left = 0.003 * cells.reduce((sum, { promise, started }) => sum + promise * started, 0);
    for (const { key, promise, started } of cells) {
      left -= promise * started;
      if (left <= 0) return backlogIn(key, grid);
    }
    return 0;
  }

  /**
   * The number of copies per unit of weight that each cell should have: I = B·T·(¾·h/ΣVh + ¼/(C·max(V, H/100))), for T turns.
   * V is the weight of a cell's epochs, H that of the epochs that scored, and C counts the cells with V > H/100.
   * Then a turn brings about B epochs. `plainEpochs` is how many of those are run with no roulette before them.
   */
  importance(pathEpochs: number): { importance: Map<number, number>; turnEpochs: number; plainEpochs: number } {
    const cells = this.visited();
    const least = (this.scoring.findLast((weight) => weight > 0) ?? 0) / 100;
    const count = Math.max(1, cells.filter(({ started }) => started > least).length);
    const mass = cells.reduce((sum, { promise, started }) => sum + promise * started, 0) || 1;
    const { steady, perPathEpoch } = EPOCHS_PER_TURN;
    const epochs = this.turns * (this.base === ENDED ? perPathEpoch * pathEpochs : steady);
    const importanceOf = ({ promise, started }: Cell): number =>
      epochs * ((TRUST * promise) / mass + (1 - TRUST) / (count * Math.max(started, least)));
    const plain = cells.reduce((sum, cell) => sum + cell.started * Math.min(1, importanceOf(cell)), 0);
    return {
      importance: new Map(cells.map((cell) => [cell.key, importanceOf(cell)])),
      turnEpochs: epochs / this.turns + 1,
      plainEpochs: this.base === ENDED ? plain / this.turns : 1,
    };
  }
}
