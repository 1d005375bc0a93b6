// The cells by which splitting tells how near a state is to the rare event.
import type { Copier } from "../simulator.js";

/** What leads up to a large value of a quantity, besides the backlog: nothing else, an old packet, or its own last value. */
export type Lead = "backlog" | "age" | "itself";

/** The quantities whose tails can be reached by splitting. */
export const LEADS: Readonly<Record<string, Lead>> = {
  backlog: "backlog",
  queueLength: "backlog",
  leftBehind: "backlog",
  level: "backlog",
  delay: "age",
  waiting: "age",
  sojourn: "age",
  stackDepth: "itself",
  sets: "itself",
};

/** One quantity, in steady state or at one n. */
export interface Subject {
  quantity: string;
  index?: number;
}

export interface Grid {
  /** The steps between two looks at the cell. */
  epoch: number;
  /** The width of the backlog's first bins. */
  backlogWidth: number;
  /** The same for the age or the quantity itself, which has one bin for all that lies above `leadLimit`. */
  leadWidth: number;
  leadLimit: number;
}

export const EQUAL_BINS = 32;
const BINS_PER_DOUBLING = 8;
const BINS = 256;
const STAGES = 16;
/** The observations that have been made on the way to the n-th are counted in this many parts of n. */
const PARTS = 16;
/** Where the n-th observation has been made. */
export const ENDED = -1;

/** 0 has a bin of its own. Then come bins of one width, and after those bins of one ratio. */
export function binOf(value: number, width: number): number {
  const place = Math.ceil(value / width);
  if (place <= EQUAL_BINS) return Math.max(place, 0);
  return Math.min(BINS - 1, EQUAL_BINS + Math.ceil(BINS_PER_DOUBLING * Math.log2(place / EQUAL_BINS)));
}

const upperEdgeOf = (bin: number, width: number): number =>
  width * (bin <= EQUAL_BINS ? bin : EQUAL_BINS * 2 ** ((bin - EQUAL_BINS) / BINS_PER_DOUBLING));

export const backlogIn = (cell: number, { backlogWidth }: Grid): number => upperEdgeOf(cell % BINS, backlogWidth);
export const phaseIn = (cell: number): number => Math.floor(cell / (BINS * BINS * STAGES * 2));

/** False once the n-th customer has come, or the path has ended: the cell then shows neither the phase nor new packets. */
export const showsArrivals = (cell: number): boolean => cell !== ENDED && Math.floor(cell / (BINS * BINS)) % 2 === 0;

/** The cells that differ from this one by a backlog that is larger by at most so many packets, from the farthest. */
export function cellsAbove(cell: number, packets: number, grid: Grid): number[] {
  const bins = binOf(backlogIn(cell, grid) + packets, grid.backlogWidth) - (cell % BINS);
  return Array.from({ length: bins }, (_, i) => cell + bins - i);
}

/** What a cell is found from: the backlog, and the number and the last of the observations so far. */
export type CellFinder = (backlog: number, seen: number, latest: number) => number;

/**
 * In steady state a cell is the backlog, the phase and the lead. On the way to the n-th observation the progress takes the
 * place of the lead. The wait of the n-th customer has two stages: until it comes, the progress counts the customers
 * that have; then the cell is the number ahead of it, and its own age.
 */
export function cellFinder({ quantity, index }: Subject, grid: Grid, copier: Copier): CellFinder {
  const { backlogWidth, leadWidth, leadLimit } = grid;
  const lead = LEADS[quantity];
  const lastBin = binOf(leadLimit, leadWidth) + 1;
  const leadBin = (value: number): number => Math.min(lastBin, binOf(value, leadWidth), BINS - 1);
  const cellOf = (phase: number, part: number, second: number, backlog: number): number => {
    const stage = (copier.stage?.() ?? 0) % STAGES;
    return (((phase * STAGES + stage) * 2 + part) * BINS + second) * BINS + binOf(backlog, backlogWidth);
  };
  if (index === undefined) {
    if (lead === "age") return (backlog) => cellOf(copier.phase(), 0, leadBin(copier.age(0)), backlog);
    return (backlog, _, latest) => cellOf(copier.phase(), 0, lead === "itself" ? leadBin(latest) : 0, backlog);
  }
  return (backlog, seen, latest) => {
    if (seen >= index) return ENDED;
    if (lead !== "age")
      return cellOf(copier.phase(), 0, Math.floor((PARTS * seen) / index), lead === "itself" ? latest : backlog);
    if (seen + backlog < index)
      return cellOf(copier.phase(), 0, Math.floor((PARTS * (seen + backlog)) / index), backlog);
    return cellOf(0, 1, leadBin(copier.age(index - seen - 1)), index - seen);
  };
}
