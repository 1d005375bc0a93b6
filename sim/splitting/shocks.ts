// One rare draw cannot be split. This finds out how much of a tail is owed to single large batches.
import type { Random } from "../random.js";
import { ENDED } from "./cells.js";
import type { Forest } from "./forest.js";

export interface Shock {
  size: number;
  /** Per step. */
  rate: number;
  /** What it adds to the tail at each threshold when it comes in a typical state. */
  tails: number[];
  /** The part that it adds to a tail by shortening the way there, wherever on that way it comes. */
  shortcut: number;
}

const STATES = { usual: 1000, least: 32 };
const EPOCHS_BETWEEN_STATES = 8;
const PATHS_TO_MEASURE = 32;
/** Any run meets a batch that is commoner than this. */
const COMMON = 1e-3;
/** Of more sizes than this, neighbours are taken together, and the largest stands for them. */
const MOST_SIZES = 12;

export interface ShockTest {
  /** Batches that are less likely cannot matter. */
  leastChance: number;
  epochSteps: number;
  /** A step lasts so many slots of the traffic, and brings so many observations. */
  timePerStep: number;
  observationsPerStep: number;
  /** The part that a batch would add to a tail if each epoch brought one. */
  gainFrom(size: number): number;
  /** About the work allowed. */
  epochs: number;
}

/** Runs plainly to the base, and gives the epochs that it took. A forced batch may come a step late, so it takes two at least. */
function runHome(forest: Forest, most: number): number {
  let epochs = 0;
  for (let cell = 0; epochs < most && cell !== ENDED && (cell !== forest.base || epochs < 2); epochs++)
    cell = forest.epoch(1);
  return epochs;
}

function meanPathEpochs(forest: Forest, most: number): number {
  let epochs = 0;
  for (let path = 0; path < PATHS_TO_MEASURE; path++) {
    forest.restart();
    epochs += runHome(forest, most / PATHS_TO_MEASURE);
  }
  return epochs / PATHS_TO_MEASURE;
}

/**
 * Forces each rare batch on typical states, and runs on plainly. The mean score times the batch's rate is its part of the tail.
 * That finds a batch that is most of the way by itself. One that is only a part of it is weighed by what the pilot has learnt.
 */
export function findShocks(forest: Forest, test: ShockTest, random: Random): Shock[] {
  const { copier, scores } = forest;
  const isTransient = forest.base === ENDED;
  // The states of paths are taken from a span that nearly all paths end within.
  const span = isTransient ? Math.ceil(2 * meanPathEpochs(forest, test.epochs)) : 0;
  const exposure = test.timePerStep * (isTransient ? span * test.epochSteps : 1 / test.observationsPerStep);
  const nextState = (): boolean => {
    if (isTransient) forest.restart();
    for (let left = isTransient ? random.below(span) : EPOCHS_BETWEEN_STATES; left > 0; left--)
      if (forest.epoch(0) === ENDED) return false;
    return true;
  };

  const rareSizes = (chances: readonly number[]): number[] =>
    [...chances.keys()].filter((size) => size > 0 && chances[size] > test.leastChance && chances[size] < COMMON);

  const rates: number[] = [];
  const tails = new Map<number, number[]>();
  const lastEpoch = forest.epochs + test.epochs;
  let [states, live] = [0, 0];
  for (; states < STATES.usual && (states < STATES.least || forest.epochs < lastEpoch); states++) {
    if (!nextState()) continue;
    live++;
    const chances = copier.batchChances();
    for (const [size, chance] of chances.entries()) rates[size] = (rates[size] ?? 0) + chance;
    const sizes = rareSizes(chances);
    const stride = Math.ceil(sizes.length / MOST_SIZES);
    for (let first = 0; first < sizes.length; first += stride) {
      const group = sizes.slice(first, first + stride);
      forest.aside(() => {
        scores.fill(0);
        copier.forceBatch(group[group.length - 1]);
        runHome(forest, test.epochs / STATES.least / MOST_SIZES);
      });
      for (const size of scores[0] > 0 ? group : [])
        tails.set(
          size,
          [...scores].map((score, i) => (tails.get(size)?.[i] ?? 0) + chances[size] * score),
        );
    }
  }
  const chances = rates.map((sum) => sum / live);
  return [...new Set([...tails.keys(), ...rareSizes(chances)])].map((size) => {
    const rate = test.timePerStep * chances[size];
    return {
      size,
      rate,
      tails: [...scores].map((_, i) => (exposure * (tails.get(size)?.[i] ?? 0)) / states),
      shortcut: rate * test.epochSteps * test.gainFrom(size),
    };
  });
}
