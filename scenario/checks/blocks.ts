import type { Warn } from "../definition.js";
import { formatNumber, refuse } from "../errors.js";
import type { Rows } from "../fields.js";
import { separateClasses } from "./classes.js";
import { EXACT, isRounding, NORMALISED, SILENT, scale, sum } from "./probabilities.js";

/** One block of a transition matrix, with the key that it was given under, and the marked part of it, if any. */
export interface Block {
  path: string;
  rows: Rows;
  marked?: Rows;
  /** The key of the marked part, if that is not `marks.` and the path. */
  markedPath?: string;
}

/** What a block holds. A generator has rates, and minus their total on its diagonal. */
export type Entries = "probabilities" | "rates" | "generator";

/** The blocks that hold all the moves out of one kind of state, so that together their rows sum to 1. */
export type Exits = readonly Block[];

export function nameOf(blocks: Exits): string {
  const paths = blocks.map(({ path }) => path);
  return (paths.length > 4 ? [...paths.slice(0, 2), "...", paths.at(-1)] : paths).join(" + ");
}

/** `reason` says where the size comes from, such as "like local". A row becomes a column if one is needed: JSON writes both alike. */
export function checkSize({ path, rows }: Block, height: number, width: number, reason: string): void {
  if (width === 1 && rows.length === 1 && rows[0].length === height)
    rows.splice(0, 1, ...rows[0].map((entry) => [entry]));
  if (rows.length === height && rows[0].length === width) return;
  const problem = `this matrix is ${rows.length} × ${rows[0].length}, but must be ${height} × ${width}, ${reason}`;
  const [extraRows, extraColumns] = [rows.length - height, rows[0].length - width];
  let fix = "Give a row for each phase before the transition, and a column for each phase after it.";
  if (rows.length === width && rows[0].length === height)
    fix = "Transpose it: row i must hold the transitions out of phase i.";
  else if ([extraRows, extraColumns].every((extra) => extra === 0 || extra === 1)) {
    fix += " If the first row or column only numbers the phases, remove it.";
  }
  refuse(path, problem, fix);
}

/**
 * Turns a list that should hold square matrices, if it is an array with three axes of which only two are equally long.
 * The third then counts the matrices. Programs differ in where they put it: MATLAB's JSON has it last.
 */
export function turnToSquares(list: Rows[]): void {
  const [count, height, width] = [list.length, list[0].length, list[0][0].length];
  if (height === width || list.some((rows) => rows.length !== height || rows[0].length !== width)) return;
  const given = list.slice();
  if (count === height)
    list.splice(0, count, ...given[0][0].map((_, k) => given.map((rows) => rows.map((row) => row[k]))));
  else if (count === width)
    list.splice(0, count, ...given[0].map((_, k) => given.map((_, i) => given.map((rows) => rows[k][i]))));
}

/** The order of a block that must be square. */
export function orderOf(block: Block): number {
  const order = Math.min(block.rows.length, block.rows[0].length);
  checkSize(block, order, order, "or a square matrix of another size");
  return order;
}

/**
 * Checks that a marked part lies within its block, and trims any excess that is only rounding. On a generator's diagonal
 * it is the rate of events that change nothing, which has no bound.
 */
export function checkMarks(
  { path, rows, marked, markedPath = `marks.${path}` }: Block,
  holds: Entries = "probabilities",
): void {
  if (marked === undefined) return;
  checkSize({ path: markedPath, rows: marked }, rows.length, rows[0].length, `like ${path}`);
  for (const [i, row] of rows.entries()) {
    for (let j = 0; j < row.length; j++) {
      if (holds === "generator" && i === j) continue;
      if (marked[i][j] > row[j] + SILENT * (holds === "probabilities" ? 1 : row[j])) {
        const problem = `the marked part ${formatNumber(marked[i][j])} is above its entry of ${path}, ${formatNumber(row[j])}`;
        const part = holds === "probabilities" ? "probability that" : "rate at which";
        const fix = `Give the ${part} the transition is made and marked, which lies between 0 and the block's entry.`;
        refuse(`${markedPath}[${i}][${j}]`, problem, fix);
      }
      marked[i][j] = Math.min(marked[i][j], row[j]);
    }
  }
}

export const rowSum = (blocks: Exits, phase: number): number => sum(blocks.map(({ rows }) => sum(rows[phase])));

function columnsSumToOne(blocks: Exits): boolean {
  const order = blocks[0].rows.length;
  if (blocks.some(({ rows }) => rows[0].length !== order)) return false;
  return blocks[0].rows.every((_, j) => {
    const column = blocks.flatMap(({ rows }) => rows.map((row) => row[j]));
    return isRounding(sum(column) - 1, [column]);
  });
}

function refuseRow(blocks: Exits, phase: number): never {
  const row = blocks.length === 1 ? "this row" : `row ${phase} of ${nameOf(blocks)}`;
  const fault = `${row} sums to ${formatNumber(rowSum(blocks, phase))}`;
  const path = `${blocks[0].path}[${phase}]`;
  if (columnsSumToOne(blocks)) {
    const fix = `Transpose ${blocks.length === 1 ? "the matrix" : "each block"}: row i must hold the transitions out of phase i.`;
    refuse(path, `${fault}; the columns sum to 1, but the rows must`, fix);
  }
  const fix = `Change its entries, counting the probability of staying in phase ${phase}.`;
  return refuse(path, `${fault}, but a phase's transitions must sum to 1`, fix);
}

function checkRowSums(blocks: Exits, warn: Warn): void {
  let worst = { phase: 0, total: 1 };
  for (let phase = 0; phase < blocks[0].rows.length; phase++) {
    const total = rowSum(blocks, phase);
    const parts = blocks.map(({ rows }) => rows[phase]);
    if (!isRounding(total - 1, parts)) refuseRow(blocks, phase);
    if (Math.abs(total - 1) > Math.abs(worst.total - 1)) worst = { phase, total };
  }
  if (Math.abs(worst.total - 1) <= SILENT) return;
  const rows = blocks.length === 1 ? "the rows" : `the rows of ${nameOf(blocks)}`;
  warn(
    `${blocks[0].path}[${worst.phase}]`,
    `${rows} have sums as far from 1 as ${formatNumber(worst.total)}, ${NORMALISED}`,
  );
}

/**
 * Kinds of state may share blocks, so each kind scales only those that no earlier one has settled. The kind with the
 * least sum goes first: it may have no mass of its own to scale.
 */
function normaliseRow(kinds: readonly Exits[], phase: number): void {
  const settled = new Set<Block>();
  const bySum = kinds.map((blocks) => ({ blocks, total: rowSum(blocks, phase) })).sort((a, b) => a.total - b.total);
  for (const { blocks } of bySum) {
    const free = blocks.filter((block) => !settled.has(block));
    const [total, freeMass] = [rowSum(blocks, phase), rowSum(free, phase)];
    const factor = Math.abs(total - 1) <= EXACT || freeMass === 0 ? 1 : Math.max(0, 1 - (total - freeMass)) / freeMass;
    for (const block of free) {
      settled.add(block);
      scale(block.rows[phase], factor);
      if (block.marked) scale(block.marked[phase], factor);
    }
  }
}

/** Checks that the rows out of each kind of state sum to 1, and removes any rounding. All have the same phases. */
export function normaliseRows(kinds: readonly Exits[], warn: Warn): void {
  for (const blocks of kinds) checkRowSums(blocks, warn);
  for (let phase = 0; phase < kinds[0][0].rows.length; phase++) normaliseRow(kinds, phase);
}

export function refuseReducible(path: string, chain: string, states: readonly string[]): never {
  const problem = `${chain} is reducible: ${states.join(" and ")} lie in separate recurrent classes, so the steady state depends on the initial state`;
  return refuse(path, problem, "Add transitions between the classes, or study each in a scenario of its own.");
}

/** The phases that square blocks move together must have one recurrent class. Transient phases are fine. */
export function checkOneClass(blocks: Exits): void {
  const apart = separateClasses(blocks[0].rows.length, (from, to) => blocks.some(({ rows }) => rows[from][to] > 0));
  if (apart === undefined) return;
  const phases = apart.map((phase) => `phase ${phase}`);
  refuseReducible(blocks[0].path, blocks.length === 1 ? "this matrix" : nameOf(blocks), phases);
}
